#include "sares-sync/plan.h"

#include "common/report.h"

#include <stdlib.h>
#include <string.h>

/* Sizes are before compression. An update is filled only so far that a server can sign it well
 * within a timeout, but what belongs together may take all that the header, two SOA records and any
 * signature leave. */
#define FILL_OCTETS 32768
#define SPARE_OCTETS 2560
#define ROOM_OCTETS (65535 - SPARE_OCTETS)
#define RECORD_HEADER_OCTETS 10
#define SOA_NUMBERS_OCTETS 20
#define TYPE_NULL 10

static void count_octets(void *octets, sares_update_step step, const sares_record *record)
{
    (void)step;
    *(size_t *)octets += sares_name_len(record->owner) + RECORD_HEADER_OCTETS + record->rdata_len;
}

static void each_step(const turn *t, step_fn *visit, void *arg)
{
    each_prerequisite(t->name, t->strength, visit, arg);
    each_edit(t->name, t->strength, visit, arg);
}

static size_t octets_of(const turn *t)
{
    size_t octets = 0;
    each_step(t, count_octets, &octets);
    return octets;
}

/* Whether the name fits in an update of its own, once compressed. */
static sares_status check_size(const turn *t, const scope *s, sares_error *error)
{
    static const uint8_t spare[SPARE_OCTETS];
    if (octets_of(t) <= ROOM_OCTETS)
        return SARES_OK;
    sares_update *update = sares_update_new(s->name);
    each_step(t, put_step, update);
    put_step(update, SARES_ADD_RECORD,
             &(sares_record){s->apex, spare, .type = TYPE_NULL, .rdata_len = sizeof spare});
    sares_status status = sares_update_check(update, NULL, error);
    sares_update_free(update);
    return status;
}

static sares_status choose_strength(turn *t, const scope *s, sares_error *error)
{
    t->strength = GUARD_EXACTLY;
    sares_status status = check_size(t, s, error);
    if (status == SARES_ETOOBIG) {
        t->strength = GUARD_EXISTENCE;
        status = check_size(t, s, error);
    }
    char name[SARES_NAME_TEXT_MAX];
    if (status == SARES_ETOOBIG)
        set_error(error, status, "the changes at %.500s fit in no message: make them in stages",
                  sares_name_format(t->name->owner, name));
    return status;
}

static void share_out(plan *p)
{
    size_t count = p->difference->name_count, filled = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        size_t octets = octets_of(&p->turns[end++]);
        while (end < count && p->turns[end].joins_previous)
            octets += octets_of(&p->turns[end++]);
        /* Names that need each other, yet fit in no update together, go in their order. */
        size_t units = octets <= ROOM_OCTETS ? 1 : end - first;
        for (turn *t = p->turns + first; t < p->turns + first + units; t++) {
            size_t more = units == 1 ? octets : octets_of(t);
            t->starts_update =
                t == p->turns || filled + more > FILL_OCTETS || (t->waits && !t[-1].waits);
            p->update_count += t->starts_update;
            filled = t->starts_update ? more : filled + more;
        }
    }
    if (count == 0)
        p->update_count = p->difference->changes[CHANGE_SOA];
}

/* RFC 1982. */
static bool is_later(uint32_t serial, uint32_t than)
{
    return serial != than && serial - than < UINT32_C(1) << 31;
}

/* The SOA goes in the first update, where its serial is known to be the later one, as it must be to
 * take effect. Each further update adds one, so it starts that much short of the file's. */
static void choose_soa(plan *p)
{
    const difference *d = p->difference;
    sares_soa live, wanted;
    if (d->wanted_soa == NULL || sares_soa_read(d->before.soa, &live) != SARES_OK ||
        sares_soa_read(d->wanted_soa, &wanted) != SARES_OK)
        return;
    bool reaches_wanted =
        is_later(wanted.serial, live.serial) && wanted.serial - live.serial >= p->update_count;
    if (!reaches_wanted && d->changes[CHANGE_SOA] == 0)
        return;
    uint32_t serial =
        reaches_wanted ? wanted.serial - (uint32_t)(p->update_count - 1) : live.serial + 1;
    serial += serial == 0; /* RFC 2136 7.11 */
    p->soa = *d->wanted_soa;
    p->soa.rdata = memcpy(p->soa_rdata, p->soa.rdata, p->soa.rdata_len);
    uint8_t *field = p->soa_rdata + p->soa.rdata_len - SOA_NUMBERS_OCTETS;
    for (size_t i = 0; i < sizeof serial; i++)
        field[i] = (uint8_t)(serial >> (24 - 8 * i));
}

sares_status plan_make(plan *p, const difference *d, const scope *s, sares_error *error)
{
    /* Signing moves the serial, as do the rightful writers of excluded names. And a server that
     * signs inline compares prerequisites with an SOA that no transfer shows. */
    *p = (plan){.difference = d,
                .turns = order_names(d, s),
                .guards_serial = !d->before.is_signed && s->pattern_count == 0};
    if (p->turns == NULL)
        return set_error(error, SARES_ENOMEM, "out of memory");
    for (size_t i = 0; i < d->name_count; i++)
        if (choose_strength(&p->turns[i], s, error) != SARES_OK)
            return error->status;
    share_out(p);
    if (p->update_count > 0)
        choose_soa(p);
    return SARES_OK;
}

void plan_clear(plan *p)
{
    free(p->turns);
}

void plan_next_update(const plan *p, plan_cursor *cursor, step_fn *visit, void *arg)
{
    const turn *first = p->turns + cursor->turns;
    const turn *end = first, *all_end = p->turns + p->difference->name_count;
    while (end < all_end && (end == first || !end->starts_update))
        end++;
    bool adds_soa = cursor->updates == 0 && p->soa.rdata != NULL;
    if (cursor->updates == 0 && p->guards_serial)
        visit(arg, SARES_REQUIRE_RECORD, p->difference->before.soa);
    else if (adds_soa)
        visit(arg, SARES_REQUIRE_RRSET, &p->soa);
    for (const turn *t = first; t < end; t++)
        each_prerequisite(t->name, t->strength, visit, arg);
    if (adds_soa)
        visit(arg, SARES_ADD_RECORD, &p->soa);
    for (const turn *t = first; t < end; t++)
        each_edit(t->name, t->strength, visit, arg);
    cursor->updates++;
    cursor->turns += (size_t)(end - first);
}
