#include "dnssec/chain.h"

#include "client/client.h"
#include "dnssec/denial.h"
#include "net/clock.h"
#include "wire/answer.h"

/* Enough for the 34 labels of a name under ip6.arpa. */
#define STEPS_MAX 40
#define KEYS_MAX 32
#define DS_MAX 32

/* How long a failure is remembered, so that it is not fetched again for every lookup. */
#define BOGUS_TTL 10
#define INDETERMINATE_TTL 1

int64_t sr_validator_now(const sr_validator *validator)
{
    return validator->at_time != 0 ? validator->at_time : sr_unix_time();
}

/* Ends the fetch, with its reference. During it, `zone` was the parent's. */
static void settle(sr_trust *trust, sares_dnssec state, sr_trust *zone)
{
    sr_trust *parent = trust->zone;
    uint32_t ttl = state == SARES_DNSSEC_BOGUS           ? BOGUS_TTL
                   : state == SARES_DNSSEC_INDETERMINATE ? INDETERMINATE_TTL
                                                         : trust->ttl;
    sares_reply_free(trust->ds_reply);
    trust->ds_reply = NULL;
    if (zone != trust) {
        sr_keyset_clear(&trust->keyset);
        sares_reply_free(trust->key_reply);
        trust->key_reply = NULL;
    }
    trust->state = trust->why.dnssec = state;
    trust->zone = zone;
    sr_cache_settle(&trust->validator->cache, trust, ttl);
    if (parent != NULL && parent->until_ms < trust->until_ms)
        trust->until_ms = parent->until_ms;
    if (zone != parent)
        sr_trust_release(parent);
    SR_LIST_EACH (node, &trust->waiters)
        sr_exchange_end(SR_CONTAINER(node, sr_exchange, in_queue));
    sr_trust_release(trust);
}

/* With the reason in `why`. */
static void fail(sr_trust *trust)
{
    /* If the DS came with signatures, it is not the path that loses them. */
    const sares_reply *first = trust->ds_reply != NULL ? trust->ds_reply : trust->key_reply;
    if (first != NULL)
        sr_suspect_stripping(first, &trust->why);
    settle(trust,
           trust->why.status == SARES_EBOGUS ? SARES_DNSSEC_BOGUS : SARES_DNSSEC_INDETERMINATE,
           NULL);
}

static void settle_insecure(sr_trust *trust, const char *reason)
{
    sr_error_set(&trust->why, SARES_OK, "%.500s %s", SR_NAME_TEXT(trust->name), reason);
    settle(trust, SARES_DNSSEC_INSECURE, NULL);
}

static void settle_unsigned_child(sr_trust *trust, const char *reason)
{
    trust->is_unsigned_child = true;
    settle_insecure(trust, reason);
}

/* CD asks a validating resolver for the data even if it thinks it bogus (RFC 6840 5.9). */
static sares_status ask(sr_trust *trust, uint16_t type, sr_exchange_fn *done)
{
    uint8_t question[SR_QUESTION_MAX];
    sr_writer w = sr_writer_over(question, sizeof question);
    sr_write_question(&w, trust->name, type, SARES_CLASS_IN);
    return sr_fail_if(sr_client_ask(&trust->request, (sr_span){question, w.len},
                                    SR_FLAG_RD | SR_FLAG_CD, SR_EDNS_DNSSEC, done, trust),
                      &trust->why);
}

static sares_status take_reply(sr_trust *trust, sr_exchange *exchange, uint16_t type,
                               sares_reply **reply)
{
    sares_status status = sr_exchange_result(exchange, reply, &trust->why);
    if (status == SARES_OK && sr_answer_of(*reply, trust->name, type).status == SARES_EREFERRAL)
        status = sr_fail_plain(&trust->why, SARES_EREFERRAL);
    char text[SARES_MNEMONIC_MAX];
    if (status != SARES_OK)
        sr_error_reword(&trust->why, "cannot get %.250s %s: %s", SR_NAME_TEXT(trust->name),
                        sares_type_format(type, text), trust->why.message);
    return status;
}

static sr_rrset ds_of(const sr_trust *trust)
{
    sares_section source = trust->ds_reply != NULL ? trust->ds_reply->answer
                                                   : sr_anchors_all(&trust->validator->anchors);
    return sr_rrset_in(source, trust->name, SARES_TYPE_DS);
}

/* SHA-1 does not count beside a better digest (RFC 4509 3). That rule is for an RRset: anchors are
 * chosen one by one, so there only a digest of the same key displaces it. */
static bool is_displaced(const sr_trust *trust, const sares_ds *sha1,
                         const sares_record *const *better, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        sares_ds other;
        if (trust->ds_reply != NULL ||
            (sares_ds_read(better[i], &other) == SARES_OK && other.key_tag == sha1->key_tag &&
             other.algorithm == sha1->algorithm))
            return true;
    }
    return false;
}

/* Lists the DS records that count, up to the cap. */
static size_t usable_ds(const sr_trust *trust, const sares_record *usable[DS_MAX])
{
    sr_rrset all = ds_of(trust);
    size_t count = 0;
    for (int sha1 = 0; sha1 <= 1; sha1++) {
        size_t better = count;
        for (size_t i = 0; i < all.records.count && count < DS_MAX; i++) {
            const sares_record *record = &all.records.records[i];
            sares_ds ds;
            if (sr_rrset_has(&all, record) && sr_ds_is_usable(record, &ds) &&
                (ds.digest_type == SARES_DIGEST_SHA1) == sha1 &&
                !is_displaced(trust, &ds, usable, better))
                usable[count++] = record;
        }
    }
    return count;
}

/* Moves the keys that a DS refers to to the front, and returns how many they are. */
static size_t sort_entry_keys(sr_keyset *keyset, const sares_record *const *ds, size_t ds_count)
{
    size_t found = 0;
    for (size_t i = 0; i < keyset->count; i++) {
        bool referred = false;
        for (size_t j = 0; j < ds_count && !referred; j++)
            referred = sares_ds_matches(ds[j], keyset->keys[i].record);
        if (referred) {
            sr_zone_key key = keyset->keys[i];
            keyset->keys[i] = keyset->keys[found];
            keyset->keys[found++] = key;
        }
    }
    return found;
}

/* Only what the signature covers may become a key. */
static sares_status load_keys(sr_trust *trust, sr_judge *judge)
{
    sr_keyset *keyset = &trust->keyset;
    if (sr_keyset_init(keyset, trust->name, trust->key_reply->answer) != SARES_OK)
        return sr_fail_plain(judge->error, SARES_ENOMEM);
    for (size_t i = 0; i < keyset->count; i++)
        if (keyset->keys[i].record->rclass != SARES_CLASS_IN)
            return SR_BOGUS(judge, "a DNSKEY of %s is not in class IN", SR_NAME_TEXT(trust->name));
    if (keyset->count > KEYS_MAX)
        return SR_BOGUS(judge, "%s has more than %d keys", SR_NAME_TEXT(trust->name), KEYS_MAX);
    return SARES_OK;
}

static sares_status check_keys(sr_trust *trust)
{
    sr_judge judge = sr_judge_at(sr_validator_now(trust->validator), &trust->why);
    sares_status status = load_keys(trust, &judge);
    if (status != SARES_OK)
        return status;
    const sares_record *ds[DS_MAX];
    size_t ds_count = usable_ds(trust, ds);
    sr_keyset entry_keys = trust->keyset;
    entry_keys.count = sort_entry_keys(&trust->keyset, ds, ds_count);
    if (entry_keys.count == 0)
        return SR_BOGUS(&judge, "no DNSKEY of %s matches its %s, which is for key %u",
                        SR_NAME_TEXT(trust->name), trust->ds_reply != NULL ? "DS" : "trust anchor",
                        ds_count > 0 ? sr_get_u16(ds[0]->rdata) : 0);
    sares_section answer = trust->key_reply->answer;
    sr_rrset keys = sr_rrset_in(answer, trust->name, SARES_TYPE_DNSKEY);
    return sr_verify_exact(&judge, &keys, answer, &entry_keys, &trust->ttl);
}

static void on_keys(void *arg, sr_exchange *exchange)
{
    sr_trust *trust = arg;
    if (take_reply(trust, exchange, SARES_TYPE_DNSKEY, &trust->key_reply) == SARES_OK &&
        check_keys(trust) == SARES_OK)
        settle(trust, SARES_DNSSEC_SECURE, trust);
    else
        fail(trust);
}

static void on_present_ds(sr_trust *trust, sr_judge *judge)
{
    sr_rrset rrset = ds_of(trust);
    const sares_record *usable[DS_MAX];
    sares_status status =
        sr_verify_exact(judge, &rrset, rrset.records, &trust->zone->keyset, &trust->ttl);
    if (status == SARES_OK && usable_ds(trust, usable) == 0)
        settle_unsigned_child(trust,
                              "is signed only with algorithms or digests that are not supported");
    else if (status != SARES_OK || ask(trust, SARES_TYPE_DNSKEY, on_keys) != SARES_OK)
        fail(trust);
}

/* Either absence will do, and some servers say NXDOMAIN for an empty non-terminal. */
static sares_status prove_no_ds(sr_trust *trust, sr_judge *judge, sr_proof *proof)
{
    sr_evidence evidence;
    sr_evidence_init(&evidence, judge, trust->ds_reply->authority);
    sr_claim claim = {SR_NO_NAME, trust->name, SARES_TYPE_DS, NULL};
    sares_status status = SARES_EBOGUS;
    if (trust->ds_reply->rcode == SARES_RCODE_NXDOMAIN)
        status = sr_prove(&evidence, &claim, &trust->zone->keyset, proof, &trust->ttl);
    claim.kind = SR_NO_DATA;
    if (status == SARES_EBOGUS)
        status = sr_prove(&evidence, &claim, &trust->zone->keyset, proof, &trust->ttl);
    return status;
}

static void on_absent_ds(sr_trust *trust, sr_judge *judge)
{
    sr_proof proof;
    if (prove_no_ds(trust, judge, &proof) != SARES_OK)
        fail(trust);
    else if (proof == SR_PROVEN_UNSIGNED_CUT)
        settle_unsigned_child(trust, "is delegated without a DS record");
    else if (sr_proof_weakness(proof) != NULL)
        settle_insecure(trust, sr_proof_weakness(proof));
    else
        settle(trust, SARES_DNSSEC_SECURE, trust->zone);
}

/* An alias is no zone cut. That needs no proof, as it can only make what lies below stricter. */
static void on_ds(void *arg, sr_exchange *exchange)
{
    sr_trust *trust = arg;
    if (take_reply(trust, exchange, SARES_TYPE_DS, &trust->ds_reply) != SARES_OK) {
        fail(trust);
        return;
    }
    sr_judge judge = sr_judge_at(sr_validator_now(trust->validator), &trust->why);
    sr_answer answer = sr_answer_of(trust->ds_reply, trust->name, SARES_TYPE_DS);
    if (answer.aliases > 0) {
        trust->ttl = BOGUS_TTL;
        settle(trust, SARES_DNSSEC_SECURE, trust->zone);
    } else if (answer.status == SARES_OK) {
        on_present_ds(trust, &judge);
    } else {
        on_absent_ds(trust, &judge);
    }
}

/* Returns a reference, or NULL. `parent` is the zone above, or NULL at an anchor. */
static sr_trust *find_or_fetch(sr_validator *validator, const uint8_t *name, sr_trust *parent)
{
    sr_trust *trust = sr_cache_find(&validator->cache, name);
    if (trust != NULL)
        return sr_trust_ref(trust);
    trust = sr_cache_add(&validator->cache, name);
    if (trust == NULL)
        return NULL;
    trust->validator = validator;
    trust->zone = parent != NULL ? sr_trust_ref(parent) : NULL;
    trust->ttl = UINT32_MAX;
    sr_request_init(&trust->request, validator->client);
    sr_trust_ref(trust);
    if ((parent != NULL ? ask(trust, SARES_TYPE_DS, on_ds)
                        : ask(trust, SARES_TYPE_DNSKEY, on_keys)) != SARES_OK)
        fail(trust);
    return trust;
}

static sares_status begin_walk(sr_walk *walk, sr_validator *validator, sares_error *error)
{
    const uint8_t *anchor = sr_anchors_closest(&validator->anchors, walk->name);
    if (anchor == NULL)
        return SR_FAIL(error, SARES_ENOANCHOR, "no trust anchor covers %s",
                       SR_NAME_TEXT(walk->name));
    sr_trust *known = sr_cache_find(&validator->cache, walk->name);
    walk->at = known != NULL ? sr_trust_ref(known) : find_or_fetch(validator, anchor, NULL);
    return sr_fail_if(walk->at != NULL ? SARES_OK : SARES_ENOMEM, error);
}

sares_status sr_walk_advance(sr_walk *walk, sr_validator *validator, sares_request *request,
                             sr_exchange_fn *resume, void *arg, sares_error *error)
{
    sares_status status = walk->at == NULL ? begin_walk(walk, validator, error) : SARES_OK;
    while (status == SARES_OK && walk->at->state == SARES_DNSSEC_SECURE &&
           !sares_name_equal(walk->at->name, walk->name)) {
        size_t labels = sr_name_labels(walk->at->name) + 1;
        if (labels > STEPS_MAX)
            return SR_FAIL(error, SARES_EBOGUS, "the chain of trust to %s is longer than %d labels",
                           SR_NAME_TEXT(walk->name), STEPS_MAX);
        sr_trust *next =
            find_or_fetch(validator, sr_name_suffix(walk->name, labels), walk->at->zone);
        sr_trust_release(walk->at);
        walk->at = next;
        status = sr_fail_if(next != NULL ? SARES_OK : SARES_ENOMEM, error);
    }
    if (status != SARES_OK || walk->at->state != SARES_DNSSEC_UNCHECKED)
        return status;
    sr_exchange *waiting;
    status = sr_exchange_new(request, (sr_span){SR_ROOT, 0}, resume, arg, &waiting);
    if (status != SARES_OK)
        return sr_fail_plain(error, status);
    sr_exchange_enqueue(waiting, &walk->at->waiters);
    return SARES_EPENDING;
}
