#include "update/poll.h"

#define FIRST_PAUSE_MS 50
/* However patient the client is, a silent address must be known as such in good time. */
#define TRY_MAX_MS 5000

static void on_reply(void *arg, sr_exchange *exchange);

static sares_status ask(sr_poll *p)
{
    const sr_goal_question *q = &p->goal->questions[p->question];
    uint8_t question[SR_QUESTION_MAX];
    sr_writer w = sr_writer_over(question, sizeof question);
    if (p->left_over != NULL)
        sr_write(&w, "\1*", 2);
    sr_write_question(&w, p->left_over != NULL ? sr_name_parent(q->name) : q->name, q->type,
                      p->goal->rclass);
    p->request.keyless = p->may_go_unsigned ? &p->keyless : NULL;
    return sr_client_ask(&p->request, (sr_span){question, w.len}, 0, 0, on_reply, p);
}

/* A cancelled poll keeps what it last knew of the server. */
static void end(sr_poll *p, sares_status status)
{
    p->broken = status != SARES_OK && status != SARES_ECANCELLED;
    if (status != SARES_ECANCELLED)
        sr_fail_plain(&p->error, status);
    sares_reply_free(p->left_over);
    p->left_over = NULL;
    p->active = false;
    p->on_news(p);
}

static void go_on(sr_poll *p)
{
    sares_status status = ask(p);
    if (status != SARES_OK)
        end(p, status);
}

static void on_paused(void *arg, sr_exchange *timer)
{
    if (timer->failure.status == SARES_ETIMEOUT)
        go_on(arg);
    else
        end(arg, timer->failure.status);
}

/* Most secondaries follow within a moment, so the pauses start short. */
static void try_later(sr_poll *p)
{
    sares_reply_free(p->left_over);
    p->left_over = NULL;
    p->pause_ms = p->pause_ms > 0 ? 2 * p->pause_ms : FIRST_PAUSE_MS;
    if (p->pause_ms > p->interval_ms)
        p->pause_ms = p->interval_ms;
    sares_status status = sr_request_pause(&p->request, p->pause_ms, on_paused, p);
    if (status == SARES_OK)
        p->on_news(p);
    else
        end(p, status);
}

static void judge(sr_poll *p, sr_exchange *exchange)
{
    const sr_goal_question *q = &p->goal->questions[p->question];
    sr_goal_state state = p->left_over != NULL
                              ? sr_goal_judge(p->goal, q, p->left_over, exchange->reply, &p->error)
                              : sr_goal_judge(p->goal, q, exchange->reply, NULL, &p->error);
    if (state == SR_GOAL_LEFT_OVER && p->left_over == NULL &&
        !sares_name_equal(q->name, p->goal->zone) && q->name[0] != 0 &&
        memcmp(q->name, "\1*", 2) != 0) {
        sr_exchange_result(exchange, &p->left_over, NULL);
        go_on(p);
    } else if (state != SR_GOAL_MET) {
        try_later(p);
    } else if (++p->question == p->goal->count) {
        end(p, SARES_OK);
    } else {
        sares_reply_free(p->left_over);
        p->left_over = NULL;
        go_on(p);
    }
}

static void on_reply(void *arg, sr_exchange *exchange)
{
    sr_poll *p = arg;
    const sares_reply *reply = exchange->reply;
    sares_status status = exchange->failure.status;
    if (reply != NULL) {
        p->verified = reply->verified && (p->verified || !p->answered);
        p->may_go_unsigned &= !reply->verified;
        p->answered = true;
        p->tls = reply->tls;
        judge(p, exchange);
    } else if (status == SARES_ECANCELLED || status == SARES_ENOMEM) {
        end(p, status);
    } else {
        sr_failure_describe(&exchange->failure, &p->error);
        p->tls = p->error.tls;
        try_later(p);
    }
}

sares_status sr_poll_start(sr_poll *p)
{
    if (p->goal->count == 0)
        return SARES_OK;
    p->request.servers = &p->server;
    if (p->request.timeout_ms > TRY_MAX_MS)
        p->request.timeout_ms = TRY_MAX_MS;
    sr_fail_plain(&p->error, SARES_ETIMEOUT);
    sares_status status = ask(p);
    p->active = status == SARES_OK;
    return status;
}
