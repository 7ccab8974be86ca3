#include "client/exchange.h"

#include "net/clock.h"

#include <stdlib.h>

void sr_request_init(sares_request *request, sares_client *client)
{
    *request = (sares_request){.client = client, .timeout_ms = client->timeout_ms};
    sr_list_init(&request->exchanges);
}

void sr_request_reset(sares_request *request)
{
    bool cancelled = request->cancelled;
    sr_request_init(request, request->client);
    request->cancelled = cancelled;
}

bool sr_request_is_cancelled(const sares_request *request)
{
    return request->cancelled || request->client->closing;
}

sares_status sr_exchange_new(sares_request *request, sr_span message, sr_exchange_fn *done,
                             void *arg, sr_exchange **exchange)
{
    if (sr_request_is_cancelled(request))
        return SARES_ECANCELLED;
    sr_exchange *made = malloc(sizeof *made + message.len);
    if (made == NULL)
        return SARES_ENOMEM;
    *made = (sr_exchange){.request = request,
                          .done = done,
                          .arg = arg,
                          .timeout_ms = request->timeout_ms,
                          .grace_ms = request->client->grace_ms,
                          .end_ms = SR_NEVER,
                          .len = message.len};
    memcpy(made->message, message.data, message.len);
    sr_list_init(&made->in_queue);
    sr_list_append(&request->exchanges, &made->in_request);
    request->client->exchange_count++;
    *exchange = made;
    return SARES_OK;
}

sares_status sr_request_pause(sares_request *request, int64_t delay_ms, sr_exchange_fn *done,
                              void *arg)
{
    sr_exchange *exchange;
    sares_status status = sr_exchange_new(request, (sr_span){SR_ROOT, 0}, done, arg, &exchange);
    if (status == SARES_OK) {
        exchange->timeout_ms = delay_ms;
        sr_exchange_submit(exchange, &request->client->lanes[SR_LANE_PAUSES]);
    }
    return status;
}

void sr_exchange_enqueue(sr_exchange *exchange, sr_list *queue)
{
    sr_lane *lane = exchange->lane;
    if (lane != NULL && lane->stop != NULL)
        lane->stop(exchange);
    if (lane != NULL)
        lane->active_count--;
    exchange->lane = NULL;
    exchange->wake_ms = SR_NEVER;
    sr_list_remove(&exchange->in_queue);
    sr_list_append(queue, &exchange->in_queue);
}

void sr_exchange_submit(sr_exchange *exchange, sr_lane *lane)
{
    sr_exchange_enqueue(exchange, &lane->waiting);
    sr_exchanges_start(exchange->request->client, lane);
}

void sr_exchanges_set_alarm(sares_client *client, int64_t at_ms)
{
    if (at_ms < client->alarm_ms)
        client->alarm_ms = at_ms;
}

void sr_exchange_wake_at(sr_exchange *exchange, int64_t wake_ms)
{
    exchange->wake_ms = wake_ms;
    sr_exchanges_set_alarm(exchange->request->client, wake_ms);
}

void sr_exchange_set_deadline(sr_exchange *exchange, int64_t deadline_ms)
{
    exchange->deadline_ms = deadline_ms < exchange->end_ms ? deadline_ms : exchange->end_ms;
    sr_exchanges_set_alarm(exchange->request->client, exchange->deadline_ms);
}

void sr_exchange_extend(sr_exchange *exchange)
{
    sr_exchange_set_deadline(exchange, sr_monotonic_ms() + exchange->timeout_ms);
}

void sr_exchange_cut_short(sr_exchange *exchange, int64_t wait_ms)
{
    int64_t end_ms = sr_monotonic_ms() + wait_ms;
    if (end_ms < exchange->deadline_ms)
        sr_exchange_set_deadline(exchange, end_ms);
}

void sr_exchanges_start(sares_client *client, sr_lane *lane)
{
    while (lane->active_count < lane->capacity && !sr_list_empty(&lane->waiting) &&
           (lane->is_held == NULL || !lane->is_held(client))) {
        sr_exchange *exchange = SR_CONTAINER(lane->waiting.next, sr_exchange, in_queue);
        if (sr_request_is_cancelled(exchange->request)) {
            sr_exchange_abort(exchange, SARES_ECANCELLED);
            continue;
        }
        sr_exchange_enqueue(exchange, &lane->active);
        exchange->lane = lane;
        lane->active_count++;
        sr_exchange_extend(exchange);
        if (lane->start != NULL)
            lane->start(exchange);
    }
}

void sr_exchange_end(sr_exchange *exchange)
{
    sr_exchange_enqueue(exchange, &exchange->request->client->ended);
    exchange->has_ended = true;
}

void sr_exchange_abort(sr_exchange *exchange, sares_status status)
{
    sr_failure_clear(&exchange->failure);
    exchange->failure.status = status;
    sr_exchange_end(exchange);
}

/* An active exchange may be in use further up the stack, so the event loop ends it. */
void sares_request_cancel(sares_request *request)
{
    if (request == NULL)
        return;
    request->cancelled = true;
    SR_LIST_EACH (node, &request->exchanges) {
        sr_exchange *exchange = SR_CONTAINER(node, sr_exchange, in_request);
        if (exchange->lane == NULL && !exchange->has_ended)
            sr_exchange_abort(exchange, SARES_ECANCELLED);
        sr_ask_abandon(request->client->seam, &exchange->asking);
    }
    sr_exchanges_set_alarm(request->client, 0);
}

static void attend(sr_exchange *exchange, int64_t now_ms)
{
    sares_client *client = exchange->request->client;
    if (sr_request_is_cancelled(exchange->request)) {
        sr_exchange_abort(exchange, SARES_ECANCELLED);
    } else if (client->watch.missed_socket) {
        sr_exchange_abort(exchange, SARES_ENOMEM);
    } else if (now_ms >= exchange->deadline_ms) {
        if (exchange->failure.status == SARES_OK)
            exchange->failure.status = SARES_ETIMEOUT;
        sr_exchange_end(exchange);
    } else {
        if (now_ms >= exchange->wake_ms) {
            exchange->wake_ms = SR_NEVER;
            exchange->lane->wake(exchange);
        }
        sr_exchanges_set_alarm(client, exchange->deadline_ms);
        sr_exchanges_set_alarm(client, exchange->wake_ms);
    }
}

void sr_exchanges_expire(sares_client *client)
{
    int64_t now_ms = sr_monotonic_ms();
    bool blind = client->watch.missed_socket;
    if (now_ms < client->alarm_ms && !blind)
        return;
    client->alarm_ms = SR_NEVER;
    for (size_t i = 0; i < SR_LANE_COUNT; i++)
        SR_LIST_EACH (node, &client->lanes[i].active)
            attend(SR_CONTAINER(node, sr_exchange, in_queue), now_ms);
    client->watch.missed_socket &= !blind;
}

/* Only those that had ended beforehand, so that callbacks whose new requests fail at once cannot
 * keep the event loop from returning. */
void sr_exchanges_deliver(sares_client *client)
{
    const sr_list *last = client->ended.prev;
    for (bool more = !sr_list_empty(&client->ended); more;) {
        sr_list *node = sr_list_shift(&client->ended);
        more = node != last;
        sr_exchange *exchange = SR_CONTAINER(node, sr_exchange, in_queue);
        sr_list_remove(&exchange->in_request);
        client->exchange_count--;
        exchange->done(exchange->arg, exchange);
        sares_reply_free(exchange->reply);
        sr_failure_clear(&exchange->failure);
        if (exchange->owns_route)
            free(exchange->route);
        free(exchange);
    }
}

sares_status sr_exchange_result(sr_exchange *exchange, sares_reply **reply, sares_error *error)
{
    *reply = exchange->reply;
    exchange->reply = NULL;
    return *reply != NULL ? SARES_OK : sr_failure_describe(&exchange->failure, error);
}
