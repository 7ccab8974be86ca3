#include <sares/common.h>
#include <string.h>

void sares_wipe(void *data, size_t len)
{
    if (len > 0)
        explicit_bzero(data, len);
}
