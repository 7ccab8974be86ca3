/* TSIG, SIG(0) and TKEY. The first octet of the input chooses one. */
#include "fuzz/auth.h"

bool fuzz_one(sr_reader *input)
{
    uint8_t kind = sr_read_u8(input);
    return kind == 'K' ? fuzz_tkey(input) : fuzz_signatures(input, kind == 'S');
}
