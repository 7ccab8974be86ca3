#include "support/signer.h"

#include <openssl/hmac.h>
#include <stdlib.h>

#define AT_ARCOUNT 10
#define AFTER_MAC_LEN 6

static const char key_name[] = "\6oracle\4test";
static const char algorithm[] = "\13hmac-sha256";
static const uint8_t class_and_ttl[] = {0, 255, 0, 0, 0, 0};

static void write_times(const signer *s, sr_writer *w)
{
    sr_write_u16(w, (uint16_t)((uint64_t)s->time >> 32));
    sr_write_u32(w, (uint32_t)(uint64_t)s->time);
    sr_write_u16(w, SIGNER_FUDGE_S);
}

static void compute_mac(const signer *s, sr_span message, uint8_t mac[SIGNER_MAC_LEN])
{
    sr_writer data = {0};
    if (s->prior_mac.len > 0)
        sr_write_u16(&data, (uint16_t)s->prior_mac.len);
    sr_write(&data, s->prior_mac.data, s->prior_mac.len);
    sr_write(&data, s->in_between.data, s->in_between.len);
    sr_write(&data, message.data, message.len);
    if (s->later) {
        write_times(s, &data);
    } else {
        sr_write(&data, key_name, sizeof key_name);
        sr_write(&data, class_and_ttl, sizeof class_and_ttl);
        sr_write(&data, algorithm, sizeof algorithm);
        write_times(s, &data);
        sr_write_u32(&data, (uint32_t)s->error << 16);
    }
    if (data.failed ||
        !HMAC(EVP_sha256(), s->secret.data, (int)s->secret.len, data.data, data.len, mac, NULL))
        abort();
    sr_writer_clear(&data);
}

void signer_sign(const signer *s, sr_span message, sr_writer *out)
{
    uint8_t mac[SIGNER_MAC_LEN];
    compute_mac(s, message, mac);
    sr_write(out, message.data, AT_ARCOUNT);
    sr_write_u16(out, (uint16_t)(sr_get_u16(message.data + AT_ARCOUNT) + 1));
    sr_write(out, message.data + AT_ARCOUNT + 2, message.len - AT_ARCOUNT - 2);
    sr_write(out, key_name, sizeof key_name);
    sr_write_u16(out, 250);
    sr_write(out, class_and_ttl, sizeof class_and_ttl);
    sr_write_u16(out, (uint16_t)(sizeof algorithm + 10 + s->mac_len + AFTER_MAC_LEN));
    sr_write(out, algorithm, sizeof algorithm);
    write_times(s, out);
    sr_write_u16(out, (uint16_t)s->mac_len);
    sr_write(out, mac, s->mac_len);
    sr_write(out, message.data, 2);
    sr_write_u32(out, (uint32_t)s->error << 16);
}

sr_span signer_mac_of(sr_span message, size_t mac_len)
{
    return (sr_span){message.data + message.len - AFTER_MAC_LEN - mac_len, mac_len};
}
