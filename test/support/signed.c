#include "support/signed.h"

char *signed_path(const char *file)
{
    return format("%s/signed/%s", setting("SARES_TEST_DIR"), file);
}

void forge(const char *script)
{
    FILE *file = fopen(format("%s/forger/script", setting("SARES_TEST_DIR")), "w");
    REQUIRE(file != NULL);
    fputs(script, file);
    REQUIRE(fclose(file) == 0);
}

sares_client *validating_client(const char *server, sares_client_options options)
{
    sares_client *client = client_with(server, options);
    REQUIRE_OK(sares_validate_enable(
        client, &(sares_validate_options){.anchor_file = signed_path("root.keys")}, NULL));
    return client;
}

verdict verdict_on(sares_client *client, const char *name, const char *type, unsigned flags)
{
    uint16_t number;
    REQUIRE_OK(sares_type_parse(type, &number));
    sares_reply *reply;
    sares_error error;
    sares_status status = sares_query(client, name, number, flags, &reply, &error);
    CHECK((reply != NULL) == (status == SARES_OK));
    if (reply == NULL)
        return (verdict){status, error.dnssec, format("%s", error.message), "", 0};
    sares_section answer = reply->answer;
    verdict found = {reply->status, reply->dnssec,
                     format("%s", reply->dnssec_reason ? reply->dnssec_reason : ""),
                     section_text(answer),
                     answer.count > 0 ? answer.records[answer.count - 1].ttl : 0};
    sares_reply_free(reply);
    return found;
}
