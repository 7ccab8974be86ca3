/* The two halves of the auth target. */
#ifndef TEST_FUZZ_AUTH_H
#define TEST_FUZZ_AUTH_H

#include "fuzz/fuzz.h"

bool fuzz_signatures(sr_reader *input, bool sig0);
bool fuzz_tkey(sr_reader *input);

#endif
