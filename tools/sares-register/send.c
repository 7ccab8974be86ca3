#include "sares-register/send.h"

/* RFC 4703 5.3 asks for a limit. */
#define UPDATES_MAX 4

static sares_status send_plan(const place *p, const plan *needed, sares_update_report *report,
                              sares_error *error)
{
    const settings *s = p->account->settings;
    sares_update *update = sares_update_new(p->zone);
    plan_each_step(needed, p->name, put_step, update);
    sares_status status = s->dry_run ? sares_update_check(update, s->options.client.key, error)
                                     : sares_update_send(p->client, update, NULL, report, error);
    sares_update_free(update);
    if (status == SARES_OK && !s->dry_run)
        account_reply(p->account, report->verified);
    if (status == SARES_OK)
        account_update(p->account, needed, p->name, p->zone);
    return status;
}

/* After an unknown outcome, the name itself tells. If it cannot, the outcome stays unknown. */
static bool was_applied(const place *p, plan_fn *make_plan, void *arg)
{
    plan rest = {0};
    sares_error ignored;
    bool applied = make_plan(arg, p, false, &rest, &ignored) == SARES_OK &&
                   plan_check(&rest, &ignored) == SARES_OK && plan_is_empty(&rest);
    plan_clear(&rest);
    return applied;
}

sares_status send_needed(const place *p, plan_fn *make_plan, void *arg, sares_error *error)
{
    bool name_in_use = false;
    for (int updates = 1;; updates++) {
        plan needed = {0};
        sares_update_report report = {0};
        sares_status status = make_plan(arg, p, name_in_use, &needed, error);
        if (status == SARES_OK)
            status = plan_check(&needed, error);
        if (status == SARES_OK && !plan_is_empty(&needed))
            status = send_plan(p, &needed, &report, error);
        if (status == SARES_EUNKNOWN && was_applied(p, make_plan, arg)) {
            account_update(p->account, &needed, p->name, p->zone);
            status = SARES_OK;
        }
        plan_clear(&needed);
        bool overtaken = report.replied && is_failed_prerequisite(report.rcode);
        if (status == SARES_OK || !overtaken || updates == UPDATES_MAX)
            return status;
        name_in_use = report.outcome == SARES_REJECTED && report.rcode == SARES_RCODE_YXDOMAIN;
    }
}
