#include "cares/ask.h"

#include <ares.h>
#include <stdlib.h>

#define ID_DRAWS 8
#define OPT_FLAGS_AT 7

/* A question that c-ares has. From 1.20 on c-ares gives it an ID of its own, which we learn when it
 * is first sent. */
typedef struct sr_ask {
    sr_seam *seam;
    sr_asking *asking; /* NULL once abandoned */
    sr_list by_id, in_unsent;
    size_t len, question_len;
    uint8_t message[];
} sr_ask;

static sr_list *bucket(sr_seam *seam, uint16_t id)
{
    return &seam->asks[id % SR_ASK_BUCKETS];
}

static sares_status status_of(int result, int timeouts, bool was_sent)
{
    switch (result) {
    case ARES_SUCCESS:
        return SARES_OK;
    case ARES_ENOMEM:
        return SARES_ENOMEM;
    case ARES_ECANCELLED:
    case ARES_EDESTRUCTION:
        return SARES_ECANCELLED;
    case ARES_EBADQUERY:
    case ARES_EBADNAME:
    case ARES_EBADSTR:
    case ARES_EBADRESP:
    case ARES_EFORMERR:
        return was_sent ? SARES_EMALFORMED : SARES_EUNSUPPORTED;
    default:
        return timeouts > 0 ? SARES_ETIMEOUT : SARES_ENETWORK;
    }
}

static void on_done(void *arg, int result, int timeouts, unsigned char *reply, int len)
{
    (void)reply, (void)len;
    sr_ask *ask = arg;
    sr_seam *seam = ask->seam;
    sr_seam_lock(seam);
    sares_status status = status_of(result, timeouts, sr_list_empty(&ask->in_unsent));
    sr_asking *asking = ask->asking;
    sr_list_remove(&ask->by_id);
    sr_list_remove(&ask->in_unsent);
    seam->ask_count--;
    sr_seam_unlock(seam);
    free(ask);
    if (asking == NULL)
        return;
    asking->ask = NULL;
    asking->done(asking, status);
}

static bool is_in_use(sr_seam *seam, uint16_t id)
{
    SR_LIST_EACH (node, bucket(seam, id))
        if (sr_get_u16(SR_CONTAINER(node, sr_ask, by_id)->message) == id)
            return true;
    return false;
}

/* Prefers an ID that is not in use (RFC 7766 6.2.1), though a clash does no harm here. */
static sares_status identify(sr_seam *seam, sr_asking *asking)
{
    asking->serial = SR_ASK_NOBODY + ++seam->ask_serial;
    for (int draw = 0; draw == 0 || (draw < ID_DRAWS && is_in_use(seam, asking->id)); draw++)
        if (sr_policy_draw_id(&seam->policy, &asking->id) != SARES_OK)
            return SARES_ECRYPTO;
    return SARES_OK;
}

static sares_status enrol(sr_ask *ask)
{
    sr_seam *seam = ask->seam;
    sr_asking *asking = ask->asking;
    sr_seam_lock(seam);
    sares_status status = asking->serial == 0 ? identify(seam, asking) : SARES_OK;
    if (status == SARES_OK) {
        asking->ask = ask;
        sr_put_u16(ask->message, asking->id);
        sr_list_append(bucket(seam, asking->id), &ask->by_id);
        sr_list_append(&seam->unsent_asks, &ask->in_unsent);
        seam->ask_count++;
    }
    sr_seam_unlock(seam);
    return status;
}

void sr_ask_start(sr_seam *seam, sr_channel *channel, sr_span message, sr_asking *asking)
{
    sr_ask *ask = malloc(sizeof *ask + message.len);
    sares_status status = SARES_ENOMEM;
    if (ask != NULL) {
        *ask = (sr_ask){seam, asking, .len = message.len,
                        .question_len = sr_message_question(message).len};
        memcpy(ask->message, message.data, message.len);
        sr_put_u16(ask->message + SR_AT_FLAGS, sr_message_flags(message.data) | SR_OPCODE_ASK);
        status = enrol(ask);
    }
    if (status == SARES_OK) {
        ares_send(channel, ask->message, (int)message.len, on_done, ask);
    } else {
        free(ask);
        asking->done(asking, status);
    }
}

void sr_ask_abandon(sr_seam *seam, sr_asking *asking)
{
    if (asking->ask == NULL)
        return;
    sr_seam_lock(seam);
    asking->ask->asking = NULL;
    asking->ask = NULL;
    sr_seam_unlock(seam);
}

/* c-ares may have changed the name's case, added a cookie or dropped the OPT. */
static bool asks_the_same(const sr_ask *ask, sr_span message)
{
    size_t flags_at = SR_HEADER_LEN + ask->question_len + OPT_FLAGS_AT;
    return message.len >= SR_HEADER_LEN + ask->question_len &&
           sr_message_flags(message.data) == sr_message_flags(ask->message) &&
           sr_question_equal((sr_span){ask->message + SR_HEADER_LEN, ask->question_len},
                             sr_message_question(message)) &&
           (flags_at >= ask->len || flags_at >= message.len ||
            ask->message[flags_at] == message.data[flags_at]);
}

static sr_ask *find(sr_seam *seam, sr_span message)
{
    uint16_t id = sr_get_u16(message.data);
    SR_LIST_EACH (node, bucket(seam, id)) {
        sr_ask *ask = SR_CONTAINER(node, sr_ask, by_id);
        if (sr_get_u16(ask->message) == id && asks_the_same(ask, message))
            return ask;
    }
    SR_LIST_EACH (node, &seam->unsent_asks) {
        sr_ask *ask = SR_CONTAINER(node, sr_ask, in_unsent);
        if (!asks_the_same(ask, message))
            continue;
        sr_put_u16(ask->message, id);
        sr_list_remove(&ask->by_id);
        sr_list_append(bucket(seam, id), &ask->by_id);
        return ask;
    }
    return NULL;
}

bool sr_ask_find_sender(sr_seam *seam, sr_span message, sr_asking **asking)
{
    sr_ask *ask = find(seam, message);
    *asking = ask != NULL ? ask->asking : NULL;
    if (ask != NULL)
        sr_list_remove(&ask->in_unsent);
    return ask == NULL || *asking != NULL;
}

sr_asking *sr_ask_find_receiver(sr_seam *seam, const sr_sent *sent)
{
    SR_LIST_EACH (node, bucket(seam, sr_get_u16(sent->message))) {
        sr_asking *asking = SR_CONTAINER(node, sr_ask, by_id)->asking;
        if (asking != NULL && asking->serial == sent->options.tag)
            return asking;
    }
    return NULL;
}

void sr_ask_note_all(sr_seam *seam, const sr_failure *failure)
{
    for (size_t i = 0; i < SR_ASK_BUCKETS; i++) {
        SR_LIST_EACH (node, &seam->asks[i]) {
            sr_asking *asking = SR_CONTAINER(node, sr_ask, by_id)->asking;
            if (asking != NULL)
                asking->note(asking, failure);
        }
    }
}
