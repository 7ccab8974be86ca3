/* Signs a 45-octet query and verifies a 250-octet reply with sares, libknot and ldns, in turns.
 * Prints "WORK SIDE NANOSECONDS OWN-ALLOCATIONS OPENSSL-ALLOCATIONS" for each turn. */
#define HAVE_STDBOOL_H /* or ldns defines its own bool */
#include <ldns/ldns.h>
#include <libknot/libknot.h>
#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <sares/sares.h>
#include <time.h>

#define KEY_NAME "bench.key.test."
#define SECRET "MDEyMzQ1Njc4OWFiY2RlZjAxMjM0NTY3ODlhYmNkZWY="
#define ROUNDS 15
#define REPLY_LEN 250
#define CAPACITY 512

static const uint8_t query[45] =
    "\x12\x34\1\0\0\1\0\0\0\0\0\0\016host-000000001\7example\4test\0\0\1\0\1";
static uint8_t request[CAPACITY], reply[CAPACITY], request_mac[64];
static size_t request_len, reply_len, request_mac_len;

static sares_tsig *signer, *verifier;
static knot_tsig_key_t knot_key;
static ldns_rdf *ldns_mac;
static ldns_pkt *ldns_query;
static EVP_MAC_CTX *prepared;

/* Every allocation in the process is counted, and OpenSSL's once more on their own. */
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);
static size_t allocations, openssl_allocations;

void *malloc(size_t size)
{
    allocations++;
    return __libc_malloc(size);
}

void *calloc(size_t nmemb, size_t size)
{
    allocations++;
    return __libc_calloc(nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
    allocations++;
    return __libc_realloc(ptr, size);
}

static void *openssl_realloc(void *block, size_t size, const char *file, int line)
{
    (void)file, (void)line;
    openssl_allocations++;
    allocations++;
    return block ? __libc_realloc(block, size) : __libc_malloc(size);
}

static void *openssl_malloc(size_t size, const char *file, int line)
{
    return openssl_realloc(NULL, size, file, line);
}

static void openssl_free(void *block, const char *file, int line)
{
    (void)file, (void)line;
    free(block);
}

static void require(bool condition, const char *what)
{
    if (!condition) {
        fprintf(stderr, "bench-sign: %s failed\n", what);
        exit(1);
    }
}

static bool sign_sares(void)
{
    uint8_t message[CAPACITY];
    size_t len = sizeof query;
    memcpy(message, query, len);
    return !sares_tsig_sign(signer, message, &len, sizeof message, time(NULL)) &&
           len == request_len;
}

static bool sign_knot(void)
{
    uint8_t message[CAPACITY], mac[64];
    size_t len = sizeof query, mac_len = sizeof mac;
    memcpy(message, query, len);
    return !knot_tsig_sign(message, &len, sizeof message, NULL, 0, mac, &mac_len, &knot_key, 0,
                           0) &&
           len == request_len;
}

/* ldns signs only its own packet type, so this includes writing it out. */
static bool sign_ldns(void)
{
    uint8_t *wire = NULL;
    size_t len = 0;
    bool ok = !ldns_pkt_tsig_sign(ldns_query, KEY_NAME, SECRET, 300, "hmac-sha256.", NULL) &&
              !ldns_pkt2wire(&wire, ldns_query, &len);
    free(wire);
    ldns_rr_free(ldns_pkt_tsig(ldns_query));
    ldns_pkt_set_tsig(ldns_query, NULL);
    return ok && len > sizeof query;
}

static bool hmac_of(size_t len)
{
    uint8_t mac[64];
    size_t mac_len;
    return EVP_MAC_init(prepared, NULL, 0, NULL) && EVP_MAC_update(prepared, reply, len) &&
           EVP_MAC_final(prepared, mac, &mac_len, sizeof mac);
}

/* The lengths are those of the data that TSIG digests. */
static bool sign_hmac(void)
{
    return hmac_of(request_len - 40);
}

static bool verify_hmac(void)
{
    return hmac_of(reply_len - 6);
}

static bool verify_sares(void)
{
    return !sares_tsig_verify(verifier, reply, reply_len, time(NULL), NULL);
}

/* libknot cuts the TSIG out as it parses, so it needs a copy. */
static bool verify_knot(void)
{
    uint8_t message[CAPACITY];
    memcpy(message, reply, reply_len);
    knot_pkt_t *packet = knot_pkt_new(message, (uint16_t)reply_len, NULL);
    bool ok = packet && !knot_pkt_parse(packet, 0) &&
              !knot_tsig_client_check(packet->tsig_rr, packet->wire, packet->size, request_mac,
                                      request_mac_len, &knot_key, 0);
    knot_pkt_free(packet);
    return ok;
}

static bool verify_ldns(void)
{
    ldns_pkt *packet = NULL;
    bool ok = !ldns_wire2pkt(&packet, reply, reply_len) &&
              ldns_pkt_tsig_verify(packet, reply, reply_len, KEY_NAME, SECRET, ldns_mac);
    ldns_pkt_free(packet);
    return ok;
}

/* sares signs the request, which libknot checks; libknot signs the reply, which all three verify.
 */
static void make_exchange(void)
{
    request_len = sizeof query;
    memcpy(request, query, request_len);
    require(!sares_tsig_sign(verifier, request, &request_len, CAPACITY, time(NULL)), "signing");
    uint8_t copy[CAPACITY];
    knot_pkt_t *packet =
        knot_pkt_new(memcpy(copy, request, request_len), (uint16_t)request_len, NULL);
    require(!knot_pkt_parse(packet, 0) &&
                !knot_tsig_server_check(packet->tsig_rr, packet->wire, packet->size, &knot_key),
            "libknot's check of our request");
    request_mac_len = knot_tsig_rdata_mac_length(packet->tsig_rr);
    memcpy(request_mac, knot_tsig_rdata_mac(packet->tsig_rr), request_mac_len);
    knot_pkt_free(packet);
    uint8_t sized_mac[2 + sizeof request_mac] = {0, (uint8_t)request_mac_len};
    memcpy(sized_mac + 2, request_mac, request_mac_len);
    ldns_mac = ldns_rdf_new_frm_data(LDNS_RDF_TYPE_INT16_DATA, 2 + request_mac_len, sized_mac);

    /* Five addresses, and a TXT record that brings it to length. */
    memcpy(reply, query, sizeof query);
    reply[2] |= 0x80;
    reply[7] = 6;
    reply_len = sizeof query;
    for (uint8_t i = 0; i < 5; i++, reply_len += 16)
        memcpy(reply + reply_len,
               (uint8_t[]){0xC0, 12, 0, 1, 0, 1, 0, 0, 1, 44, 0, 4, 192, 0, 2, i}, 16);
    uint8_t text_len = (uint8_t)(REPLY_LEN - (request_len - sizeof query) - reply_len - 13);
    memcpy(reply + reply_len,
           (uint8_t[]){0xC0, 12, 0, 16, 0, 1, 0, 0, 1, 44, 0, text_len + 1, text_len}, 13);
    memset(reply + reply_len + 13, 'x', text_len);
    reply_len += 13 + text_len;
    uint8_t mac[64];
    require(!knot_tsig_sign(reply, &reply_len, CAPACITY, request_mac, request_mac_len, mac,
                            &(size_t){sizeof mac}, &knot_key, 0, 0) &&
                reply_len == REPLY_LEN,
            "signing the reply");
}

static void prepare(void)
{
    require(CRYPTO_set_mem_functions(openssl_malloc, openssl_realloc, openssl_free), "counting");
    sares_key *key;
    const char text[] = KEY_NAME ":" SECRET;
    require(!sares_key_parse(text, sizeof text - 1, NULL, &key, NULL) &&
                !sares_tsig_new(key, &signer) && !sares_tsig_new(key, &verifier) &&
                !knot_tsig_key_init(&knot_key, "hmac-sha256", KEY_NAME, SECRET) &&
                !ldns_wire2pkt(&ldns_query, query, sizeof query),
            "loading the key");
    prepared = EVP_MAC_CTX_new(EVP_MAC_fetch(NULL, "HMAC", NULL));
    const OSSL_PARAM params[] = {OSSL_PARAM_utf8_string(OSSL_MAC_PARAM_DIGEST, "SHA256", 6),
                                 OSSL_PARAM_END};
    require(EVP_MAC_init(prepared, query, 32, params), "preparing the HMAC");
    make_exchange();
}

static double cpu_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

int main(void)
{
    static const struct {
        const char *name;
        bool (*once)(void);
        size_t count;
    } turns[] = {{"sign sares", sign_sares, 100000},     {"sign libknot", sign_knot, 50000},
                 {"sign ldns", sign_ldns, 5000},         {"sign HMAC", sign_hmac, 100000},
                 {"verify sares", verify_sares, 100000}, {"verify libknot", verify_knot, 20000},
                 {"verify ldns", verify_ldns, 5000},     {"verify HMAC", verify_hmac, 100000}};
    prepare();
    for (int round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < sizeof turns / sizeof turns[0]; i++) {
            allocations = openssl_allocations = 0;
            double start = cpu_ns();
            for (size_t n = 0; n < turns[i].count; n++)
                require(turns[i].once(), turns[i].name);
            double count = (double)turns[i].count;
            printf("%s %.1f %.1f %.1f\n", turns[i].name, (cpu_ns() - start) / count,
                   (double)(allocations - openssl_allocations) / count,
                   (double)openssl_allocations / count);
        }
    }
    return 0;
}
