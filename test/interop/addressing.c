/* How servers are named and reached: host names, link-local addresses and fixed source ports. */
#include "support/site.h"

static outcome at_site(const char *tool, const char *arguments)
{
    return run("%s %s -k '%s' %s", site_enter(), tool, key_path("sha256"), arguments);
}

TEST(a_link_local_server_is_reached_by_its_interface)
{
    site_configure("nameserver fe80::53%lo\n", "");
    const char *ways[] = {"", "@fe80::53%lo", "--tcp @fe80::53%lo", "'@[fe80::53%lo]:53'"};
    for (size_t i = 0; i < COUNT(ways); i++) {
        outcome got = at_site("sares-query", format("%s ns.example.test A", ways[i]));
        if (CHECK_EXIT(got, 0))
            CHECK_CONTAINS(format("%s%s", got.out, got.err), "verified (server [fe80::53%lo]:53");
    }
    CHECK_CONTAINS(at_site("sares-query", "@fe80::53%absent0 ns.example.test").err,
                   "no such interface");
}

TEST(a_server_name_is_resolved_by_the_systems_means)
{
    site_configure("nameserver 127.0.0.20\n", "127.0.0.10 primary.lan\n");
    const char *servers[] = {"@ns.example.test", "@primary.lan", "@ns.example.test:53"};
    for (size_t i = 0; i < COUNT(servers); i++) {
        outcome got = at_site("sares-query", format("%s ns.example.test A", servers[i]));
        if (CHECK_EXIT(got, 0))
            CHECK_CONTAINS(format("%s%s", got.out, got.err), "verified (server 127.0.0.10:53");
    }
}

static void count_applied(void *count, sares_status status, const sares_update_report *report,
                          const sares_error *error)
{
    CHECK_THAT(status == SARES_OK, "%s", error ? error->message : "");
    *(int *)count += report->outcome == SARES_APPLIED;
}

static void start_update(sares_client *client, const char *zone, unsigned flags, int *applied)
{
    sares_update *update = sares_update_new(zone);
    const char *name = format("n%s.dyn.test", unique_label());
    sares_update_require_no_name(update, name);
    sares_update_add_txt(update, name, 60, "x");
    CHECK_OK(sares_update_send_start(client, update, &(sares_update_options){.flags = flags},
                                     count_applied, applied, NULL, NULL));
    sares_update_free(update);
}

TEST(the_library_takes_server_names)
{
    sares_client *client = client_for(NULL, .servers = format("localhost:%d", port_of("BIND")));
    int applied = 0;
    start_update(client, NULL, 0, &applied);
    start_update(client, "dyn.test", 0, &applied);
    sares_reply *reply;
    REQUIRE_OK(sares_query(client, "www.example.test", SARES_TYPE_A, 0, &reply, NULL));
    CHECK(reply->verified);
    sares_reply_free(reply);
    sares_client_run(client);
    CHECK_INT(applied, 2);
    sares_client_free(client);

    sares_client_options options = {.servers = "bad/name", .key_file = key_path("sha256")};
    CHECK_STATUS(sares_client_new(&options, &client, NULL), SARES_EINVAL);
}

static const char *resolv_conf_for(const char *server)
{
    const char *text = format("nameserver %s\nsearch .\n", address_of(server));
    return write_file(server, text, strlen(text));
}

static void keep_error(void *kept, sares_status status, sares_reply *reply,
                       const sares_error *error)
{
    *(sares_error *)kept = status == SARES_OK ? (sares_error){.authenticated = true} : *error;
    sares_reply_free(reply);
}

/* Asks several questions at once, and cancels the first. Returns the outcome of the others. */
static sares_error ask_by_name(const char *resolver, const char *servers, unsigned flags)
{
    sares_client *client = client_for(NULL, .servers = servers, .flags = flags, .timeout_ms = 2000,
                                      .resolv_conf = resolv_conf_for(resolver));
    sares_error outcomes[5];
    sares_request *requests[COUNT(outcomes)];
    for (size_t i = 0; i < COUNT(outcomes); i++)
        REQUIRE_OK(sares_query_start(client, "www.example.test", SARES_TYPE_A, 0, keep_error,
                                     &outcomes[i], &requests[i], NULL));
    sares_request_cancel(requests[0]);
    sares_client_run(client);
    sares_client_free(client);
    CHECK_STATUS(outcomes[0].status, SARES_ECANCELLED);
    for (size_t i = 2; i < COUNT(outcomes); i++)
        CHECK_TEXT(outcomes[i].message, outcomes[1].message);
    return outcomes[1];
}

TEST(requests_share_the_outcome_of_finding_a_server)
{
    const char *known = format("ns.example.test:%d", port_of("KNOT"));
    CHECK(ask_by_name("KNOT", known, 0).authenticated);
    CHECK(ask_by_name("KNOT", format("absent.example.test,%s", known), 0).authenticated);
    CHECK_CONTAINS(ask_by_name("KNOT", "absent.example.test", 0).message,
                   "cannot find the address of server 'absent.example.test'");

    const char *silent = scripted_name("silent");
    CHECK_STATUS(ask_by_name("SCRIPTED", silent, 0).status, SARES_ETIMEOUT);
    CHECK(ask_by_name("SCRIPTED", format("%s,%s", silent, address_of("KNOT")), 0).authenticated);
}

TEST(an_impatient_program_gets_past_a_name_that_is_slow_to_fail)
{
    sares_client *client =
        client_for(NULL, .servers = format("%s,%s", scripted_name("silent"), address_of("KNOT")),
                   .timeout_ms = 2000, .resolv_conf = resolv_conf_for("SCRIPTED"));
    sares_error outcome = {0};
    for (int tries = 0; tries < 100 && !outcome.authenticated; tries++) {
        sares_request *request;
        outcome.status = SARES_EPENDING;
        REQUIRE_OK(sares_query_start(client, "www.example.test", SARES_TYPE_A, 0, keep_error,
                                     &outcome, &request, NULL));
        for (int turn = 0; turn < 3 && outcome.status == SARES_EPENDING; turn++)
            sares_client_poll(client, 100);
        if (outcome.status == SARES_EPENDING)
            sares_request_cancel(request);
        while (outcome.status == SARES_EPENDING)
            sares_client_poll(client, -1);
    }
    CHECK(outcome.authenticated);
    sares_client_free(client);
}

/* The address that is found is of the other family, so nothing goes to it. */
TEST(a_server_name_is_found_over_tcp_if_need_be)
{
    const char *name = scripted_name("truncated");
    CHECK_CONTAINS(ask_by_name("SCRIPTED", name, SARES_CLIENT_IPV6_ONLY).message,
                   "no server has an address of the family");
    CHECK_CONTAINS(log_lines("SCRIPTED", name), " tcp unsigned ");
}

static void keep_status(void *kept, sares_status status, const sares_update_report *report,
                        const sares_error *error)
{
    (void)report, (void)error;
    *(sares_status *)kept = status;
}

TEST(one_updates_slow_server_name_does_not_hold_up_another)
{
    sares_client *client =
        client_for("BIND", .resolv_conf = resolv_conf_for("SCRIPTED"), .timeout_ms = 60000);
    const char *servers[] = {scripted_name("silent"), format("localhost:%d", port_of("BIND"))};
    sares_status outcomes[] = {SARES_EPENDING, SARES_EPENDING};
    sares_update *update = sares_update_new("dyn.test");
    sares_update_add_txt(update, format("n%s.dyn.test", unique_label()), 60, "x");
    for (size_t i = 0; i < COUNT(servers); i++)
        REQUIRE_OK(sares_update_send_start(client, update,
                                           &(sares_update_options){.servers = servers[i]},
                                           keep_status, &outcomes[i], NULL, NULL));
    while (outcomes[1] == SARES_EPENDING)
        sares_client_poll(client, -1);
    CHECK_OK(outcomes[1]);
    CHECK_STATUS(outcomes[0], SARES_EPENDING);
    sares_client_free(client);
    CHECK_STATUS(outcomes[0], SARES_ECANCELLED);
    sares_update_free(update);
}

/* A port of the test servers' that is free on another loopback address. */
static int fixed_port(void)
{
    return port_of("HONEST");
}

TEST(requests_share_a_fixed_source_port)
{
    for (unsigned flags = 0; flags <= SARES_UPDATE_TCP; flags += SARES_UPDATE_TCP) {
        sares_client *client = client_for("BIND", .source = format("127.0.0.77:%d", fixed_port()));
        int applied = 0;
        for (int i = 0; i < 8; i++)
            start_update(client, i % 2 ? "dyn.test" : NULL, flags, &applied);
        sares_client_run(client);
        CHECK_INT(applied, 8);
        sares_client_free(client);
    }
}

TEST(a_script_with_a_fixed_source_port_goes_past_its_first_update)
{
    for (int tcp = 0; tcp <= 1; tcp++) {
        const char *name = format("n%s.dyn.test", unique_label());
        const char *script = format("server 127.0.0.1 %d\nlocal 127.0.0.77 %d\n"
                                    "add %s 1 TXT a\nsend\nadd %s 1 TXT b\nsend\n",
                                    port_of("BIND"), fixed_port(), name, name);
        CHECK_EXIT(run("sares-update %s -k '%s' %s", tcp ? "-v" : "", key_path("sha256"),
                       write_file("script", script, strlen(script))),
                   0);
        const char *log = log_lines("BIND", format("adding an RR at '%s'", name));
        CHECK_THAT(count_of(log, format("127.0.0.77#%d/", fixed_port())) == 2, "%s", log);
    }
}
