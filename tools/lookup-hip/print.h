/* Printing the result of one lookup. */
#ifndef LOOKUP_HIP_PRINT_H
#define LOOKUP_HIP_PRINT_H

#include <sares/sares.h>

/* Returns the exit code that the result calls for. */
int print_result(const sares_hip_result *result, bool json);

#endif
