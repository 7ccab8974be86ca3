/* Private keys, and RSA encryption. A private key has the same type as a public one. */
#ifndef SR_PRIVKEY_H
#define SR_PRIVKEY_H

#include "crypto/pubkey.h"

/* In PKCS #1's order: n, e, d, p, q, d mod (p-1), d mod (q-1), q^-1 mod p. */
#define SR_RSA_PARTS 8

/* An RSA key has SR_RSA_PARTS big-endian parts, and the others one. SARES_EMALFORMED if they do
 * not make a key. */
sares_status sr_privkey_from_parts(sr_pubkey_kind kind, size_t public_len, const sr_span *parts,
                                   sr_pubkey **key);

sares_status sr_rsa_generate(unsigned bits, sr_pubkey **key);

/* RSAES-PKCS1-v1_5, in as many blocks as it takes (RFC 2930 6). Its padding errors are an oracle,
 * so decrypt only what has been authenticated. */
sares_status sr_rsa_encrypt(sr_pubkey *key, sr_span plain, sr_writer *out);
sares_status sr_rsa_decrypt(sr_pubkey *key, sr_span blocks, sr_writer *out);

#endif
