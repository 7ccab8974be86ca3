/* The half of the validator target that knows the truth. */
#ifndef TEST_FUZZ_DENIALS_H
#define TEST_FUZZ_DENIALS_H

#include "fuzz/fuzz.h"

/* Returns whether the claim was proven. */
bool fuzz_denial(sr_reader *input, bool nsec3);

#endif
