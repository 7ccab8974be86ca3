/* Copying and comparing records. */
#include "wire/message.h"
#include "wire/rdata.h"

#include <stdlib.h>

/* Every name that canonical form lowers ends within this much data; NAPTR's comes last. */
#define NAMES_END_MAX 1280

sares_status sares_record_copy(const sares_record *record, sares_record **copy)
{
    size_t owner_len = sares_name_len(record->owner);
    sares_record *made = *copy = malloc(sizeof *made + owner_len + record->rdata_len);
    if (made == NULL)
        return SARES_ENOMEM;
    sr_writer w = sr_writer_over(made + 1, owner_len + record->rdata_len);
    sr_write(&w, record->owner, owner_len);
    sr_write(&w, record->rdata, record->rdata_len);
    *made = *record;
    made->owner = w.data;
    made->rdata = w.data + owner_len;
    return SARES_OK;
}

void sares_record_free(sares_record *record)
{
    free(record);
}

bool sares_record_equal(const sares_record *a, const sares_record *b)
{
    if (a->type != b->type || a->rclass != b->rclass || a->rdata_len != b->rdata_len ||
        !sares_name_equal(a->owner, b->owner))
        return false;
    if (a->rdata_len == 0)
        return true;
    size_t head = a->rdata_len < NAMES_END_MAX ? a->rdata_len : NAMES_END_MAX;
    uint8_t canonical[2][NAMES_END_MAX];
    sr_rdata_lower(a->type, memcpy(canonical[0], a->rdata, head), head);
    sr_rdata_lower(b->type, memcpy(canonical[1], b->rdata, head), head);
    return memcmp(canonical[0], canonical[1], head) == 0 &&
           memcmp(a->rdata + head, b->rdata + head, a->rdata_len - head) == 0;
}
