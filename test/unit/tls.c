/* The rules around TLS that need no connection. */
#include "net/padding.h"
#include "net/policy.h"
#include "support/check.h"

static sr_writer message_for(uint16_t flags, uint16_t type)
{
    sr_writer w = sr_writer_over(scratch(1024), 1024);
    sr_write_header(&w, (sr_header){.flags = flags, .qdcount = 1});
    sr_write_question(&w, (const uint8_t *)"\1a\4test", type, SARES_CLASS_IN);
    return w;
}

TEST(a_query_is_padded_once_to_whole_blocks)
{
    for (size_t signature = 0; signature <= SR_PADDING_BLOCK; signature++) {
        sr_writer w = message_for(0, SARES_TYPE_A);
        size_t bare = w.len;
        sr_pad_query(&w, signature, false);
        CHECK_INT(w.len, bare);
        sr_pad_query(&w, signature, true);
        size_t padded = w.len;
        CHECK((padded + signature) % SR_PADDING_BLOCK == 0 && padded - bare < SR_PADDING_MAX);
        CHECK_INT(sr_message_opt((sr_span){w.data, w.len}).len, padded - bare);
        sr_pad_query(&w, signature, true);
        CHECK_INT(w.len, padded);
    }
}

TEST(only_plain_queries_go_to_a_server_chosen_for_clear_text)
{
    const struct {
        uint16_t flags, type;
        bool allowed;
    } cases[] = {{0, SARES_TYPE_SOA, true},   {0, SARES_TYPE_AAAA, true},
                 {0, SARES_TYPE_AXFR, false}, {0, SARES_TYPE_IXFR, false},
                 {0, SARES_TYPE_TKEY, false}, {SR_OPCODE_UPDATE, SARES_TYPE_SOA, false}};
    const sr_policy policy = {.rules.tls_only = true};
    for (size_t i = 0; i < COUNT(cases); i++) {
        sr_writer w = message_for(cases[i].flags, cases[i].type);
        sr_span message = {w.data, w.len};
        CHECK_INT(sr_policy_allows_clear(&policy, &(sr_address){.in_clear = true}, message),
                  cases[i].allowed);
        CHECK(!sr_policy_allows_clear(&policy, &(sr_address){.is_system = true}, message));
    }
}
