/* The validator. An input that starts with octet 0 or 1 goes to the model in denials.c. The pieces
 * of any other are the trust anchors, the reply to validate, and replies for the chain of trust.
 *
 * No mutation could sign, so here a signature is right if it starts with 'Y'. */
#include "dnssec/chain.h"
#include "dnssec/validate.h"
#include "fuzz/denials.h"
#include "wire/answer.h"
#include "wire/serial.h"

#include <sares/validate.h>

#define NOW 1700000000
#define REPLIES_MAX 16

static sr_span replies[REPLIES_MAX];
static unsigned right_signatures;

static bool is_right(sr_span signature)
{
    return signature.len > 0 && signature.data[0] == 'Y';
}

sares_status __wrap_sr_signature_check(const sr_signature_algorithm *algorithm, sr_pubkey *key,
                                       sr_span data, sr_span signature)
{
    MUST(algorithm != NULL && key != NULL && fuzz_copy(data).len > 0);
    right_signatures += is_right(signature);
    return is_right(signature) ? SARES_OK : SARES_EREPLY_MAC;
}

/* Stands in for the network. */
sares_status __wrap_sr_client_ask(sares_request *request, sr_span question, uint16_t flags,
                                  unsigned edns, sr_exchange_fn *done, void *arg)
{
    sr_exchange *exchange;
    MUST((edns & SR_EDNS_DNSSEC) && (flags & SR_FLAG_CD));
    MUST(sr_exchange_new(request, question, done, arg, &exchange) == SARES_OK);
    for (size_t i = 0; i < REPLIES_MAX && exchange->reply == NULL; i++)
        if (sr_question_equal(question, sr_message_question(replies[i])))
            sr_reply_parse(replies[i], &exchange->reply);
    exchange->failure.status = exchange->reply != NULL ? SARES_OK : SARES_ETIMEOUT;
    sr_exchange_end(exchange);
    return SARES_OK;
}

static bool is_signed(const sares_record *record, sares_section section)
{
    for (const sares_record *r = section.records; r < section.records + section.count; r++) {
        sares_rrsig sig;
        if (sares_rrsig_read(r, &sig) == SARES_OK && sig.type_covered == record->type &&
            sares_name_equal(r->owner, record->owner) && sr_name_within(r->owner, sig.signer) &&
            !sr_serial_after(NOW, sig.expiration) && sr_serial_distance(sig.inception, NOW) <= 0 &&
            record->ttl <= sig.original_ttl &&
            is_right((sr_span){sig.signature, sig.signature_len}))
            return true;
    }
    return false;
}

static bool is_made_from_dname(const sares_record *alias, sares_section answer)
{
    for (const sares_record *r = answer.records; r < answer.records + answer.count; r++) {
        size_t prefix = sares_name_len(alias->owner) - sares_name_len(r->owner);
        if (alias->type == SARES_TYPE_CNAME && r->type == SARES_TYPE_DNAME && r->rdata_len > 0 &&
            sr_name_within(alias->owner, r->owner) && alias->rdata_len == prefix + r->rdata_len &&
            sr_name_within(alias->rdata, r->rdata))
            return true;
    }
    return false;
}

static bool has_denial(sares_section authority)
{
    for (const sares_record *r = authority.records; r < authority.records + authority.count; r++)
        if ((r->type == SARES_TYPE_NSEC || r->type == SARES_TYPE_NSEC3) &&
            is_signed(&(sares_record){r->owner, .type = r->type}, authority))
            return true;
    return false;
}

static void check_secure(const sares_reply *kept, const sares_reply *original, sr_answer answer)
{
    for (size_t i = 0; i < kept->answer.count; i++)
        MUST(is_signed(&kept->answer.records[i], original->answer) ||
             is_made_from_dname(&kept->answer.records[i], kept->answer));
    for (size_t i = 0; i < kept->authority.count; i++)
        MUST(is_signed(&kept->authority.records[i], original->authority));
    MUST(answer.status == SARES_OK || answer.unfinished || has_denial(original->authority));
}

static sr_span canonical(const sares_record *records, size_t count)
{
    size_t capacity = 0;
    for (size_t i = 0; i < count; i++)
        capacity += SARES_NAME_MAX + SR_RECORD_FIXED_LEN + records[i].rdata_len;
    uint8_t *form = fuzz_alloc(capacity);
    size_t len;
    MUST(sares_rrset_canonical(records, count, 0, form, capacity, &len) == SARES_OK);
    return (sr_span){form, len};
}

/* The public calls, on the RRset that a section starts with and the record after it. */
static void check_first_rrset(sares_section section, sares_section keys)
{
    const sares_record *first = section.records;
    size_t count = 0;
    while (count < section.count && first[count].type == first->type &&
           first[count].rclass == first->rclass &&
           sares_name_equal(first[count].owner, first->owner))
        count++;
    if (count == section.count)
        return;
    sares_record *reversed_twice = fuzz_alloc(2 * count * sizeof *first);
    for (size_t i = 0; i < 2 * count; i++)
        reversed_twice[i] = first[count - 1 - i % count];
    MUST(same_bytes(canonical(first, count), canonical(reversed_twice, 2 * count)));

    sares_verification result;
    sares_error error;
    if (!succeeded(sares_rrset_verify(first, count, first + count, keys.records, keys.count, NOW,
                                      &result, &error),
                   &error))
        return;
    MUST(is_signed(&(sares_record){first->owner, .type = first->type, .ttl = result.ttl},
                   (sares_section){first + count, 1}));
    for (size_t i = 0; i < count; i++)
        MUST(result.ttl <= first[i].ttl);
}

static void on_validated(void *arg, const sares_error *error)
{
    sares_status *status = arg;
    MUST(*status == SARES_EPENDING);
    *status = error != NULL ? error->status : SARES_OK;
    MUST(error == NULL || (!succeeded(*status, error) && error->dnssec >= SARES_DNSSEC_BOGUS));
}

static bool validate(sares_client *client, sr_span message)
{
    sr_span question = sr_message_question(message);
    const sares_reply *original = fuzz_reply(message);
    if (original == NULL || question.len == 0)
        return false;
    uint16_t type = sr_get_u16(question.data + question.len - 4);
    sr_answer answer = sr_answer_of(original, question.data, type);
    /* A lookup ends on these before it validates. */
    if (answer.status == SARES_ELIMIT || answer.status == SARES_EREFERRAL)
        return false;

    sares_reply *reply = fuzz_reply(message);
    sares_request request;
    sares_status status = SARES_EPENDING;
    sr_request_init(&request, client);
    sr_validate(&request, reply, question.data, type, false, on_validated, &status);
    while (!sr_list_empty(&client->ended))
        sr_exchanges_deliver(client);
    MUST(status != SARES_EPENDING && client->exchange_count == 0);
    if (status != SARES_OK)
        return false;

    /* Even to be insecure takes a signed proof. */
    MUST(right_signatures > 0 && reply->additional.count == 0);
    MUST(sr_anchors_closest(&client->validator->anchors, question.data) != NULL);
    sr_answer kept = sr_answer_of(reply, question.data, type);
    MUST((kept.status == SARES_OK) == (answer.status == SARES_OK));
    MUST(sares_name_equal(kept.owner, answer.owner));
    if (reply->dnssec == SARES_DNSSEC_SECURE)
        check_secure(reply, original, answer);
    else
        MUST(reply->dnssec == SARES_DNSSEC_INSECURE && is_printable(reply->dnssec_reason, ""));
    return true;
}

bool fuzz_one(sr_reader *input)
{
    if (input->data[0] <= 1)
        return fuzz_denial(input, sr_read_u8(input) == 1);
    static sares_client *client;
    sares_client_options unused_server = {.servers = "127.0.0.1",
                                          .flags = SARES_CLIENT_ALLOW_UNSIGNED};
    MUST(client != NULL || sares_client_new(&unused_server, &client, NULL) == SARES_OK);

    sares_validate_options options = {.anchor_text = fuzz_text(fuzz_piece(input)), .at_time = NOW};
    for (size_t i = 0; i < REPLIES_MAX; i++)
        replies[i] = fuzz_piece(input);
    const sares_reply *answer = fuzz_reply(replies[0]);
    const sares_reply *keys = fuzz_reply(replies[1]);
    if (answer != NULL && keys != NULL)
        check_first_rrset(answer->answer, keys->answer);
    right_signatures = 0;
    sares_error error;
    if (!succeeded(sares_validate_enable(client, &options, &error), &error))
        return false;
    bool valid = validate(client, replies[0]);
    MUST(validate(client, replies[0]) || !valid); /* now from the cache */
    client->free_validator(client->validator);
    client->validator = NULL;
    return valid;
}
