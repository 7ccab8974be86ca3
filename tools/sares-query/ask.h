/* The two ways to ask. Each prints the records and the outcome, whatever that is. */
#ifndef SARES_QUERY_ASK_H
#define SARES_QUERY_ASK_H

#include "sares-query/print.h"

sares_status ask_query(sares_client *client, printer *p, sares_error *error);
sares_status ask_transfer(sares_client *client, printer *p, sares_error *error);

#endif
