/* The end of an update. */
#ifndef UPDATE_SEND_H
#define UPDATE_SEND_H

#include "sares-update/script.h"

/* Sends the draft, reports the outcome, sets the exit code and starts a new draft. */
void send_draft(script *s);

#endif
