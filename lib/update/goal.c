/* A server shows an update if applying it again would change nothing (RFC 2136 3.4.2). */
#include "update/goal.h"

#include "base/error.h"
#include "wire/reply.h"
#include "wire/serial.h"

#include <stdlib.h>

#define TYPE_HINFO 13
#define TYPE_NSEC3PARAM 51
#define TYPE_CDS 59
#define TYPE_CDNSKEY 60
#define TYPE_SIGNING_STATE 65534 /* BIND's */

static bool is_addition(const sares_record *change)
{
    return change->rclass != SARES_CLASS_ANY && change->rclass != SARES_CLASS_NONE;
}

/* The owners lie in one buffer, in the update's order. */
static int by_owner(const void *left, const void *right)
{
    const sares_record *a = left;
    const sares_record *b = right;
    int order = sares_name_compare(a->owner, b->owner);
    return order != 0 ? order : (a->owner > b->owner) - (a->owner < b->owner);
}

static void add_questions(sr_goal *goal, const sares_record *changes, size_t count)
{
    size_t first = goal->count;
    for (const sares_record *change = changes; change < changes + count; change++) {
        if (change->type == SARES_TYPE_SOA && !is_addition(change))
            continue;
        if (change->type == SARES_TYPE_SOA)
            goal->serial = sr_soa_serial(change);
        size_t at = first;
        while (at < goal->count && goal->questions[at].type != change->type)
            at++;
        if (at == goal->count)
            goal->questions[goal->count++] =
                (sr_goal_question){change->owner, change->type, changes, count};
    }
}

void sr_goal_of_update(sr_goal *goal, const sares_update *update, sr_arena *arena)
{
    const sr_update_section *section = &update->sections[SR_CHANGES];
    sr_name_copy(goal->zone, sr_update_name_in_zone(update));
    goal->rclass = update->rclass;
    if (section->count == 0)
        return;
    const uint8_t *flat = sr_arena_copy(arena, section->records.data, section->records.len);
    sares_record *changes = sr_arena_alloc(arena, section->count * sizeof *changes);
    goal->questions = sr_arena_alloc(arena, section->count * sizeof *goal->questions);
    if (arena->failed)
        return;
    sr_reader r = sr_reader_over(flat, section->records.len);
    for (size_t i = 0; i < section->count; i++) {
        changes[i] = sr_read_flat_record(&r);
        changes[i].ttl &= ~SR_REPLACING;
    }
    qsort(changes, section->count, sizeof *changes, by_owner);
    for (size_t first = 0, end = 0; first < section->count; first = end) {
        while (end < section->count && sares_name_equal(changes[end].owner, changes[first].owner))
            end++;
        add_questions(goal, changes + first, end - first);
    }
}

void sr_goal_of_serial(sr_goal *goal, uint32_t serial, sr_arena *arena)
{
    sr_goal_question question = {.name = goal->zone, .type = SARES_TYPE_SOA};
    goal->rclass = SARES_CLASS_IN;
    goal->serial = serial;
    goal->questions = sr_arena_copy(arena, &question, sizeof question);
    goal->count = 1;
}

static bool same_data(const sares_record *a, const sares_record *b)
{
    sares_record twin = *b;
    twin.owner = a->owner;
    twin.rclass = a->rclass;
    return sares_record_equal(a, &twin);
}

/* What a server keeps, or makes up (RFC 8482 4.2), when a whole name is deleted. */
static bool outlives_name(uint16_t type, bool apex)
{
    return type == SARES_TYPE_RRSIG || type == SARES_TYPE_NSEC || type == TYPE_HINFO ||
           (apex &&
            (type == SARES_TYPE_SOA || type == SARES_TYPE_DNSKEY || type == TYPE_CDS ||
             type == TYPE_CDNSKEY || type == TYPE_NSEC3PARAM || type == TYPE_SIGNING_STATE));
}

static bool removes(const sares_record *change, const sares_record *record, bool apex)
{
    bool same_type = change->type == record->type;
    if (change->rclass == SARES_CLASS_NONE)
        return same_data(change, record);
    if (is_addition(change))
        return same_type && (record->type == SARES_TYPE_CNAME || record->type == SARES_TYPE_DNAME);
    if (apex && record->type == SARES_TYPE_NS)
        return false;
    return same_type || (change->type == SARES_TYPE_ANY && !outlives_name(record->type, apex));
}

/* What the update does to one record. */
typedef struct {
    bool deleted, added_back;
    uint32_t ttl; /* of the last addition to its RRset */
} fate;

static fate fate_of(const sr_goal *goal, const sr_goal_question *q, const sares_record *record)
{
    bool apex = sares_name_equal(q->name, goal->zone);
    fate f = {0};
    for (const sares_record *change = q->changes; change < q->changes + q->change_count; change++) {
        if (is_addition(change) && change->type == record->type)
            f.ttl = change->ttl;
        if (is_addition(change) && same_data(change, record)) {
            f.added_back |= f.deleted;
            f.deleted = false;
        } else if (removes(change, record, apex)) {
            f.deleted = true;
        }
    }
    return f;
}

static const sares_record *find(sares_section section, const uint8_t *owner,
                                const sares_record *like)
{
    for (size_t i = 0; i < section.count; i++)
        if (same_data(&section.records[i], like) &&
            (owner == NULL || sares_name_equal(section.records[i].owner, owner)))
            return &section.records[i];
    return NULL;
}

/* A delegation and its glue show only in a referral. False if the server is no authority. */
static bool choose_section(const sr_goal *goal, const sr_goal_question *q, const sares_reply *reply,
                           sares_section *section)
{
    *section = reply->answer;
    if (reply->flags & SR_FLAG_AA)
        return true;
    const sares_record *cut = sr_section_find(reply->authority, NULL, SARES_TYPE_NS);
    if (reply->answer.count > 0 || cut == NULL || !sr_name_within(q->name, cut->owner) ||
        sr_name_within(goal->zone, cut->owner))
        return false;
    bool glue = q->type == SARES_TYPE_A || q->type == SARES_TYPE_AAAA;
    *section = glue ? reply->additional : reply->authority;
    return true;
}

static sr_goal_state judge_serial(const sr_goal *goal, sares_section answer, sares_error *error)
{
    const sares_record *soa = sr_section_find(answer, goal->zone, SARES_TYPE_SOA);
    if (soa == NULL) {
        sr_error_set(error, SARES_ELAGGING, "has no SOA record for %s", SR_NAME_TEXT(goal->zone));
        return SR_GOAL_MISSING;
    }
    if (!sr_serial_after(goal->serial, sr_soa_serial(soa)))
        return SR_GOAL_MET;
    sr_error_set(error, SARES_ELAGGING, "has serial %u, not yet %u", sr_soa_serial(soa),
                 goal->serial);
    return SR_GOAL_MISSING;
}

static bool lacks_addition(const sr_goal *goal, const sr_goal_question *q, sares_section section)
{
    for (const sares_record *change = q->changes; change < q->changes + q->change_count; change++) {
        if (!is_addition(change) || change->type != q->type)
            continue;
        fate f = fate_of(goal, q, change);
        const sares_record *shown = find(section, q->name, change);
        if (!f.deleted && (shown == NULL || (f.added_back && shown->ttl != f.ttl)))
            return true;
    }
    return false;
}

sr_goal_state sr_goal_judge(const sr_goal *goal, const sr_goal_question *q,
                            const sares_reply *reply, const sares_reply *wildcard,
                            sares_error *error)
{
    char type[SARES_MNEMONIC_MAX];
    sares_section section;
    if (!choose_section(goal, q, reply, &section)) {
        sr_error_set(error, SARES_EREFERRAL, "is not authoritative for %s",
                     SR_NAME_TEXT(goal->zone));
        return SR_GOAL_LAME;
    }
    if (q->type == SARES_TYPE_SOA)
        return judge_serial(goal, section, error);
    if (lacks_addition(goal, q, section)) {
        bool alias = q->type != SARES_TYPE_CNAME &&
                     sr_section_find(section, q->name, SARES_TYPE_CNAME) != NULL;
        sr_error_set(error, SARES_ELAGGING, "lacks the new %s record of %s%s",
                     sares_type_format(q->type, type), SR_NAME_TEXT(q->name),
                     alias ? ", which is an alias" : "");
        return SR_GOAL_MISSING;
    }
    for (size_t i = 0; i < section.count; i++) {
        const sares_record *record = &section.records[i];
        if ((record->type != q->type && q->type != SARES_TYPE_ANY) ||
            !sares_name_equal(record->owner, q->name) || !fate_of(goal, q, record).deleted ||
            (wildcard != NULL && find(wildcard->answer, NULL, record) != NULL))
            continue;
        sr_error_set(error, SARES_ELAGGING, "still has a deleted %s record of %s",
                     sares_type_format(record->type, type), SR_NAME_TEXT(q->name));
        return SR_GOAL_LEFT_OVER;
    }
    return SR_GOAL_MET;
}
