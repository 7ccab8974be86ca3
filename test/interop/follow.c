/* sares-update with aliases, --wait and keys by zone. */
#include "support/pki.h"

/* No test here may reach the system's resolvers, so the server stands in for them. */
static outcome update_at(const char *server, const char *options, const char *lines)
{
    const char *script = format("server 127.0.0.1 %d\n%s\nsend\n", port_of(server), lines);
    const char *resolvers = format("nameserver %s\n", address_of(server));
    return run("sares-update -C '%s' %s '%s'", write_file("resolv", resolvers, strlen(resolvers)),
               options, write_file("script", script, strlen(script)));
}

static outcome update(const char *options, const char *lines)
{
    return update_at("BIND", format("-k '%s' %s", key_path("sha256"), options), lines);
}

static char *data_at(const char *server, const char *name, const char *type)
{
    return run("dig -r @127.0.0.1 -p %d +short %s %s | sort", port_of(server), name, type).out;
}

static char *fresh(const char *zone)
{
    return format("%s.%s.", unique_label(), zone);
}

static void make_alias(const char *name, const char *target)
{
    CHECK_EXIT(update("", format("add %s 60 CNAME %s", name, target)), 0);
}

TEST(changes_go_to_the_end_of_the_aliases_in_one_update_for_each_zone)
{
    const char *first = fresh("dyn.test"), *second = fresh("dyn.test");
    const char *end = fresh("sig0.test"), *plain = fresh("dyn.test");
    make_alias(first, second);
    make_alias(second, end);
    const char *both = format("add %s 60 TXT far\nadd %s 60 TXT near", first, plain);
    outcome got = update("--follow-cname", format("nxdomain %s\n%s", plain, both));
    CHECK_EXIT(got, 2);
    CHECK_CONTAINS(got.err, "a prerequisite guards only one zone");
    CHECK_TEXT(data_at("BIND", plain, "TXT"), "");

    got = update("--follow-cname --signed-only --wait --json", format("zone dyn.test\n%s", both));
    CHECK_EXIT(got, 0);
    CHECK_TEXT(got.err, "");
    CHECK_TEXT(json_at(got.out, 0, "zone"), "sig0.test.");
    CHECK_TEXT(json_at(got.out, 0, "wait.verified"), "true");
    CHECK_TEXT(json_at(got.out, 1, "zone"), "dyn.test.");
    CHECK_TEXT(data_at("BIND", end, "TXT"), "\"far\"\n");
    CHECK_TEXT(data_at("BIND", plain, "TXT"), "\"near\"\n");

    CHECK_EXIT(update("--follow-cname", format("yxrrset %s TXT far\ndel %s TXT", first, first)), 0);
    CHECK_TEXT(data_at("BIND", end, "TXT"), "");
    CHECK_EXIT(update("--follow-cname", format("del %s CNAME\nadd %s 60 TXT here", first, first)),
               0);
    CHECK_TEXT(data_at("BIND", first, "TXT"), "\"here\"\n");
}

TEST(a_dname_is_followed_and_a_loop_changes_nothing)
{
    const char *from = fresh("dyn.test"), *to = fresh("sig0.test"), *loop = fresh("dyn.test");
    CHECK_EXIT(update("", format("add %s 60 DNAME %s\nadd %s 60 CNAME %s", from, to, loop, loop)),
               0);
    outcome got =
        update("--follow-cname", format("add a.%s 60 TXT x\nadd %s 60 TXT x", from, loop));
    CHECK_EXIT(got, 2);
    CHECK_CONTAINS(got.err, "loop");
    CHECK_TEXT(data_at("BIND", format("a.%s", to), "TXT"), "");
    CHECK_EXIT(update("--follow-cname", format("add a.%s 60 TXT x", from)), 0);
    CHECK_TEXT(data_at("BIND", format("a.%s", to), "TXT"), "\"x\"\n");
}

TEST(a_failure_in_one_zone_is_the_answer)
{
    const char *name = fresh("dyn.test");
    make_alias(name, "new.open.test.");
    outcome got = update("--follow-cname", format("add %s 60 TXT x\nadd %s 60 TXT x\nsend\nanswer",
                                                  name, fresh("dyn.test")));
    CHECK_EXIT(got, 2);
    CHECK_CONTAINS(got.out, "status: REFUSED");
}

TEST(data_beside_an_alias_gets_a_warning)
{
    const char *name = fresh("dyn.test"), *other = fresh("dyn.test");
    make_alias(name, "ns.dyn.test.");
    outcome got = update("--json", format("del %s A\nadd %s 60 TXT lost", name, name));
    CHECK_EXIT(got, 0);
    CHECK_CONTAINS(got.err,
                   format("warning: %s is an alias, so the server drops its new TXT", name));
    CHECK_TEXT(json_at(got.out, 0, "beside_alias"), "true");
    got = update("",
                 format("zone dyn.test\nadd %s 60 CNAME %s\nadd %s 60 TXT x", other, name, other));
    CHECK_CONTAINS(got.err, format("warning: %s is an alias", other));

    CHECK_TEXT(update("", format("del %s\nadd %s 60 TXT kept", name, name)).err, "");
    make_alias(format("*.%s", name), "ns.dyn.test.");
    CHECK_TEXT(update("", format("add a.%s 60 TXT kept", name)).err, "");
    CHECK_TEXT(data_at("BIND", format("a.%s", name), "TXT"), "\"kept\"\n");
}

TEST(a_wait_names_the_server_that_lags)
{
    const char *servers =
        format("--wait-for %s --wait-for %s", address_of("BIND"), address_of("NSD"));
    outcome got;
    double seconds = 0.1; /* doubled until the servers have been found, however busy the machine */
    do
        got = update(format("--json --wait=%g %s", seconds *= 2, servers),
                     format("add %s 60 TXT x", fresh("dyn.test")));
    while (strstr(got.err, "cannot wait") != NULL && seconds < 60);
    CHECK_EXIT(got, 3);
    CHECK_CONTAINS(got.err, format("%s lags: ", address_of("NSD")));
    CHECK_TEXT(json_at(got.out, 0, "outcome"), "applied");
    CHECK_TEXT(json_at(got.out, 0, "wait.status"), "ELAGGING");
    CHECK_TEXT(json_at(got.out, 0, "wait.servers.1.lags"), "true");
    got = update(format("--wait=0.1 --wait-for %s", address_of("NSD")),
                 format("add %s 60 TXT x\nsend\nadd x.open.test 60 TXT x", fresh("dyn.test")));
    CHECK_EXIT(got, 2);
    CHECK_EXIT(update("--wait=soon", ""), 1);
}

TEST(following_and_waiting_work_with_gss_and_tls)
{
    const char *ways[][3] = {
        {"KEYED", "KEYED", "-g"},
        {"BIND_TLS", "BIND", format("-k '%s' -A '%s'", key_path("sha256"), pki_path("ca.pem"))}};
    for (size_t i = 0; i < COUNT(ways); i++) {
        const char *name = fresh("dyn.test"), *end = fresh("dyn.test");
        outcome got =
            update_at(ways[i][0], format("%s --follow-cname --wait --json", ways[i][2]),
                      format("add %s 60 CNAME %s\nsend\nadd %s 60 TXT x", name, end, name));
        CHECK_EXIT(got, 0);
        CHECK_TEXT(got.err, "");
        CHECK_TEXT(json_at(got.out, 1, "wait.verified"), "true");
        CHECK_TEXT(data_at(ways[i][1], end, "TXT"), "\"x\"\n");
    }
}

TEST(with_gss_a_primary_that_was_found_is_polled_signed)
{
    outcome got = run("echo nameserver 127.0.0.1 >resolv; printf 'add %s 60 TXT x\\nsend\\n' | "
                      "sares-update -g -C resolv -p %d --follow-cname --wait --json",
                      fresh("dyn.test"), port_of("KEYED"));
    CHECK_EXIT(got, 0);
    CHECK_TEXT(json_at(got.out, 0, "wait.servers.0.tsig"), "verified");
    CHECK_TEXT(json_at(got.out, 0, "wait.verified"), "false");
}

static char *signer_of(const char *name)
{
    char *line = log_lines("BIND", format("adding an RR at '%.*s'", (int)strlen(name) - 1, name));
    char *key = strstr(line, "/key ");
    return key ? format("%.*s", (int)strcspn(key + 5, "."), key + 5) : "";
}

TEST(each_zone_gets_its_own_key)
{
    CHECK_EXIT(run("cat '%s' '%s' >both", key_path("sha1"), key_path("sha512")), 0);
    const char *ways[] = {
        format("-k '%s' --zone-key 'SIG0.test.=%s'", key_path("sha1"), key_path("sha512")),
        "-k both --zone-key-name test=sha1.key.test --zone-key-name sig0.test=sha512.key.test"};
    for (size_t i = 0; i < COUNT(ways); i++) {
        const char *one = fresh("dyn.test"), *other = fresh("sig0.test");
        CHECK_EXIT(update_at("BIND", format("--signed-only %s", ways[i]),
                             format("add %s 60 TXT x\nsend\nadd %s 60 TXT x", one, other)),
                   0);
        CHECK_TEXT(signer_of(one), "sha1");
        CHECK_TEXT(signer_of(other), "sha512");
    }
}

TEST(a_zone_without_a_key_gets_nothing)
{
    CHECK_EXIT(run("cat '%s' '%s' >both", key_path("sha1"), key_path("sha512")), 0);
    const char *name = fresh("dyn.test");
    outcome got = update_at("BIND", "-k both", format("zone dyn.test\nadd %s 60 TXT x", name));
    CHECK_EXIT(got, 1);
    CHECK_CONTAINS(got.err, "name one: sha1.key.test., sha512.key.test.");

    CHECK_CONTAINS(run("sares-query %s -k both %s", tool_options("BIND", NULL), name).err,
                   "without --key-name");

    const char *query = format("sares-query %s --zone-key 'example.test=%s'",
                               tool_options("BIND", NULL), key_path("sha256"));
    got = run("%s --json www.example.test %s", query, name);
    CHECK_TEXT(json_at(got.out, 0, "tsig"), "verified");
    CHECK_CONTAINS(got.err, "no key for this server or zone");
    CHECK_TEXT(log_lines("BIND", format("%.*s", (int)strcspn(name, "."), name)), "");
    CHECK_EXIT(run("%s --tcp -t AXFR example.test", query), 0);

    const char *bad[] = {
        "--zone-key dyn.test",
        "--zone-key =both",
        "--zone-key a=both",
        "--zone-key-name a=b",
        "--zone-key a=absent",
        "-g --zone-key a=both",
        "-k both --zone-key-name a=sha1.key.test --zone-key-name A.=sha1.key.test"};
    for (size_t i = 0; i < COUNT(bad); i++)
        CHECK_EXIT(update_at("BIND", bad[i], ""), 1);
    CHECK_EXIT(run("sares-key convert both"), 2);
}
