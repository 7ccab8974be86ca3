/* Replies and streams under TSIG or SIG(0). Each piece of the input is a `treatment` and a message.
 * What a server has signed must verify, and nothing else may. */
#include "auth/key.h"
#include "fuzz/auth.h"
#include "support/signer.h"
#include "wire/tkey.h"

#include <openssl/evp.h>
#include <sares/tsig.h>

#define NOW 1700000000
#define ED25519 15
#define ED25519_LEN 32
#define SHORTEST_MAC 20
#define UNSIGNED_RUN_MAX 99

static const uint8_t secret[ED25519_LEN] = "the secret, and the private key";

typedef struct {
    uint8_t unsigned_copies; /* 0: it is sent once, signed */
    int16_t skew_s;
    uint8_t error, mac_cut;
    uint16_t change_at;
    uint8_t change; /* XORed in after signing */
} treatment;

typedef struct {
    sares_key *key;
    EVP_PKEY *private_key; /* for SIG(0) */
    sares_tsig *tsig;
    sr_span prior;        /* the last signed message, or for TSIG its MAC */
    sr_writer in_between; /* unsigned messages since */
    unsigned unsigned_count;
    bool later;
    bool spoiled; /* a signed message was changed to look unsigned */
    sares_status status;
} stream;

static void make_pair(stream *s)
{
    s->private_key = EVP_PKEY_new_raw_private_key(EVP_PKEY_ED25519, NULL, secret, sizeof secret);
    uint8_t rdata[SR_KEY_RECORD_HEAD + ED25519_LEN] = {2, 0, SR_KEY_PROTOCOL, ED25519};
    MUST(EVP_PKEY_get_raw_public_key(s->private_key, rdata + SR_KEY_RECORD_HEAD,
                                     &(size_t){ED25519_LEN}) == 1);
    MUST(sr_key_new_pair((const uint8_t *)"\1k", (sr_span){rdata, sizeof rdata}, &s->key, NULL) ==
         SARES_OK);
    MUST(sr_key_add_private(s->key, &(sr_span){secret, sizeof secret}, NULL) == SARES_OK);
    MUST(sares_key_set_server_key(s->key, s->key, NULL) == SARES_OK);
}

static stream after_request(bool sig0)
{
    static stream models[2];
    static uint8_t requests[2][256];
    static size_t lens[2] = {SR_HEADER_LEN, SR_HEADER_LEN};
    stream *model = &models[sig0];
    if (model->key == NULL) {
        if (sig0)
            make_pair(model);
        else
            MUST(sares_key_new(SIGNER_KEY_NAME, NULL, secret, sizeof secret, &model->key, NULL) ==
                     SARES_OK &&
                 sares_key_set_truncation(model->key, SIGNER_MAC_LEN, SHORTEST_MAC) == SARES_OK);
        MUST(sares_tsig_new(model->key, &model->tsig) == SARES_OK);
        MUST(sares_tsig_sign(model->tsig, requests[sig0], &lens[sig0], sizeof requests[0], NOW) ==
             SARES_OK);
    }
    sr_span request = {requests[sig0], lens[sig0]};
    MUST(sares_tsig_resume(model->tsig, request.data, request.len) == SARES_OK);
    model->prior = sig0 ? request : signer_mac_of(request, SIGNER_MAC_LEN);
    return *model;
}

/* RFC 2931 3.1. */
static void sign_sig0(const stream *s, int64_t time, sr_span message, sr_writer *out)
{
    sr_writer data = {0};
    sr_write_u32(&data, ED25519 << 8);
    sr_write_u32(&data, 0);
    sr_write_u32(&data, (uint32_t)(time + SIGNER_FUDGE_S));
    sr_write_u32(&data, (uint32_t)(time - SIGNER_FUDGE_S));
    sr_write_u16(&data, s->key->pair->tag);
    sr_write_name(&data, s->key->name);
    uint8_t rdata[128];
    size_t len = data.len;
    memcpy(rdata, data.data, len);
    sr_write(&data, s->prior.data, s->later ? 0 : s->prior.len);
    sr_write(&data, message.data, message.len);
    sr_write(&data, s->prior.data, s->later ? s->prior.len : 0);
    size_t signature_len = sizeof rdata - len;
    EVP_MD_CTX *context = EVP_MD_CTX_new();
    MUST(EVP_DigestSignInit(context, NULL, NULL, NULL, s->private_key) == 1);
    MUST(EVP_DigestSign(context, rdata + len, &signature_len, data.data, data.len) == 1);
    EVP_MD_CTX_free(context);
    sr_writer_clear(&data);
    sr_write(out, message.data, message.len);
    sr_message_count_additional(out->data, +1);
    sr_write_record(out, &(sares_record){SR_ROOT, rdata, 0, SARES_TYPE_SIG, SARES_CLASS_ANY,
                                         (uint16_t)(len + signature_len)});
}

static sr_span sign(const stream *s, const treatment *t, sr_span message)
{
    sr_writer w = {0};
    if (s->private_key != NULL)
        sign_sig0(s, NOW + t->skew_s, message, &w);
    else
        signer_sign(&(signer){.secret = {secret, sizeof secret},
                              .prior_mac = s->prior,
                              .later = s->later,
                              .in_between = {s->in_between.data, s->in_between.len},
                              .time = NOW + t->skew_s,
                              .error = t->error,
                              .mac_len = SIGNER_MAC_LEN - t->mac_cut},
                    message, &w);
    w.data[t->change_at % w.len] ^= t->change;
    sr_span result = fuzz_copy((sr_span){w.data, w.len});
    sr_writer_clear(&w);
    return result;
}

static void verify(stream *s, sr_span message, sares_tsig_info *info)
{
    sares_status before = s->status;
    s->status = (s->later ? sares_tsig_verify_next : sares_tsig_verify)(s->tsig, message.data,
                                                                        message.len, NOW, info);
    sares_kind kind = sares_status_kind(s->status);
    MUST(s->status == SARES_OK
             ? info->authenticated
             : kind == SARES_KIND_SERVER_REJECTED || kind == SARES_KIND_REPLY_REJECTED);
    MUST(!s->later || before == SARES_OK || before == SARES_EPENDING || s->status == before);
    MUST((sares_tsig_finish(s->tsig) == SARES_OK) == (s->status == SARES_OK));
    if (s->status == SARES_EPENDING)
        MUST(s->later && s->private_key == NULL && ++s->unsigned_count <= UNSIGNED_RUN_MAX);
}

static void send_unsigned(stream *s, sr_span message)
{
    sares_tsig_info info;
    verify(s, message, &info);
    MUST(s->status != SARES_OK && !info.authenticated);
    if (s->status == SARES_EPENDING)
        sr_write(&s->in_between, message.data, message.len);
}

static void send_signed(stream *s, const treatment *t, sr_span message)
{
    sr_outline outline;
    bool alive = !s->later || s->status == SARES_OK || s->status == SARES_EPENDING;
    bool sound = alive && !s->spoiled && sr_message_outline(message, &outline) &&
                 outline.tsig_count == 0 && t->error == 0 && abs(t->skew_s) <= SIGNER_FUDGE_S &&
                 SIGNER_MAC_LEN - t->mac_cut >= SHORTEST_MAC;
    sr_span sent = sign(s, t, message);
    sares_tsig_info info;
    verify(s, sent, &info);
    MUST(!sound || t->change != 0 || s->status == SARES_OK);
    s->spoiled |= s->status == SARES_EPENDING;
    if (info.authenticated) {
        /* TSIG covers the Original ID in place of the ID. */
        size_t from = s->private_key != NULL ? 0 : 2;
        uint8_t *copy = (uint8_t *)fuzz_copy(sent).data;
        MUST(!s->spoiled && sares_tsig_strip(copy, sent.len, &info) == message.len);
        MUST(memcmp(copy + from, message.data + from, message.len - from) == 0);
    }
    if (s->status != SARES_OK)
        return;
    /* A later MAC leaves out the Error field, so a change can clear it. */
    MUST(sound || (s->later && t->error != 0 && t->change == t->error));
    s->prior = s->private_key != NULL ? sent : signer_mac_of(sent, SIGNER_MAC_LEN - t->mac_cut);
    s->in_between.len = s->unsigned_count = 0;
    s->later = true;
}

static treatment read_treatment(sr_reader *r, bool sig0)
{
    treatment t;
    t.unsigned_copies = sr_read_u8(r) % (UNSIGNED_RUN_MAX + 2);
    t.skew_s = (int16_t)sr_read_u16(r);
    t.error = sr_read_u8(r);
    t.mac_cut = sr_read_u8(r) % (SIGNER_MAC_LEN + 1);
    t.change_at = sr_read_u16(r);
    t.change = sr_read_u8(r);
    if (sig0)
        t.error = t.mac_cut = 0;
    return t;
}

bool fuzz_signatures(sr_reader *input, bool sig0)
{
    stream s = after_request(sig0);
    while (sr_reader_left(input) > 0) {
        sr_span piece = fuzz_piece(input);
        sr_reader r = sr_reader_over(piece.data, piece.len);
        treatment t = read_treatment(&r, sig0);
        sr_span message = fuzz_copy(sr_read_rest(&r));
        for (unsigned i = 0; i < t.unsigned_copies; i++)
            send_unsigned(&s, message);
        if (t.unsigned_copies == 0 && message.len >= SR_HEADER_LEN)
            send_signed(&s, &t, message);
    }
    sr_writer_clear(&s.in_between);
    return sares_tsig_finish(s.tsig) == SARES_OK;
}
