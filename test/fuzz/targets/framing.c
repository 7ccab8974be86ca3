/* TCP framing. The input is one octet, the sizes of the chunks as a piece, and then the rest.
 *
 * After 'C', c-ares asks through the seam's hooks over loopback, and each further piece is a
 * reply: signed, forged or junk. Otherwise the rest is a raw stream, which a socket reads, and
 * then reads again through TLS, with each chunk as one record. */
#include "fuzz/fuzz.h"
#include "fuzz/tls_server.h"
#include "support/signer.h"

#include <ares.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sares/attach.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#define QUERIES 4
#define WAIT_MS 30000

static const uint8_t secret[] = "the secret";

typedef struct {
    sr_span sizes;
    size_t turn;
} chunker;

static sr_span next_chunk(chunker *c, sr_reader *stream)
{
    size_t left = sr_reader_left(stream);
    size_t size = c->sizes.len > 0 ? 1U + c->sizes.data[c->turn++ % c->sizes.len] : left;
    return sr_read_span(stream, size < left ? size : left);
}

static sr_span next_frame(sr_reader *stream)
{
    return sr_read_span(stream, sr_read_u16(stream));
}

static bool is_readable(int fd, int wait_ms)
{
    return poll(&(struct pollfd){fd, POLLIN, 0}, 1, wait_ms) == 1;
}

static void send_all(int fd, sr_span data)
{
    MUST(send(fd, data.data, data.len, MSG_NOSIGNAL) == (ssize_t)data.len);
}

static bool check_receiving(chunker chunks, sr_span bytes, bool tls)
{
    int pair[2];
    sr_socket s;
    MUST(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, pair) == 0);
    MUST(sr_socket_open(&s, AF_UNIX, true, &(sr_address){0}) && dup2(pair[0], s.fd) == s.fd &&
         close(pair[0]) == 0);
    s.stays_readable = true;
    SSL *server = tls ? fuzz_tls_accept(&s, pair[1]) : NULL;
    sr_reader expected = sr_reader_over(bytes.data, bytes.len);
    sr_io io = SR_IO_WAIT;
    for (sr_reader stream = expected; sr_reader_left(&stream) > 0 && io == SR_IO_WAIT;) {
        sr_span chunk = next_chunk(&chunks, &stream);
        if (tls)
            MUST(SSL_write(server, chunk.data, (int)chunk.len) == (int)chunk.len);
        else
            send_all(pair[1], chunk);
        uint8_t *message;
        size_t len;
        while ((io = sr_socket_receive(&s, &message, &len)) == SR_IO_DONE) {
            MUST(len >= SR_HEADER_LEN &&
                 same_bytes(next_frame(&expected), (sr_span){message, len}));
            MUST(is_readable(s.fd, 0));
        }
    }
    bool whole = sr_reader_done(&expected);
    if (io == SR_IO_FAILED)
        MUST(sr_read_u16(&expected) < SR_HEADER_LEN && !expected.failed);
    else
        MUST(next_frame(&expected).len == 0 && expected.failed);
    sr_socket_close(&s);
    SSL_free(server);
    close(pair[1]);
    return whole;
}

typedef struct {
    sr_span request; /* as the server got it */
    uint8_t address[4];
    bool signed_reply; /* was sent, with `address` */
    int calls, status;
} query;

typedef struct {
    ares_channel channel;
    sares_attachment *attachment;
    int client_fd, server_fd;
    query queries[QUERIES];
} connection;

static void on_answer(void *arg, int status, int timeouts, unsigned char *answer, int len)
{
    (void)timeouts;
    query *q = arg;
    q->calls++;
    q->status = status;
    if (status != ARES_SUCCESS)
        return;
    const sares_reply *reply = fuzz_reply((sr_span){answer, (size_t)len});
    MUST(reply != NULL && q->signed_reply && reply->answer.count == 1);
    MUST(same_bytes(data_of(reply->answer.records), (sr_span){q->address, sizeof q->address}));
    MUST(reply->additional.count == 0);
}

static void on_socket(void *arg, ares_socket_t fd, int readable, int writable)
{
    ((connection *)arg)->client_fd = readable || writable ? fd : -1;
}

static int listen_on_loopback(char text[SARES_ADDRESS_TEXT_MAX])
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    int fd = socket(AF_INET, SOCK_STREAM, 0);
    MUST(bind(fd, (struct sockaddr *)&address, sizeof address) == 0 && listen(fd, 1) == 0);
    MUST(getsockname(fd, (struct sockaddr *)&address, &(socklen_t){sizeof address}) == 0);
    snprintf(text, SARES_ADDRESS_TEXT_MAX, "127.0.0.1:%u", ntohs(address.sin_port));
    return fd;
}

static void open_channel(connection *c, const char *server)
{
    struct ares_options options = {.flags = ARES_FLAG_USEVC | ARES_FLAG_STAYOPEN,
                                   .timeout = 10 * WAIT_MS,
                                   .tries = 1,
                                   .sock_state_cb = on_socket,
                                   .sock_state_cb_data = c};
    MUST(ares_init_options(&c->channel, &options,
                           ARES_OPT_FLAGS | ARES_OPT_TIMEOUTMS | ARES_OPT_TRIES |
                               ARES_OPT_SOCK_STATE_CB) == ARES_SUCCESS);
    MUST(ares_set_servers_ports_csv(c->channel, server) == ARES_SUCCESS);
    sares_attach_options attach = {0};
    MUST(sares_key_new(SIGNER_KEY_NAME, NULL, secret, sizeof secret, &attach.key, NULL) ==
         SARES_OK);
    MUST(sares_attach(c->channel, &attach, &c->attachment, NULL) == SARES_OK);
    sares_key_free(attach.key);
}

static sr_span receive_exactly(int fd, size_t len)
{
    uint8_t *data = fuzz_alloc(len);
    MUST(is_readable(fd, WAIT_MS) && recv(fd, data, len, MSG_WAITALL) == (ssize_t)len);
    return (sr_span){data, len};
}

static void ask(connection *c)
{
    static char server[SARES_ADDRESS_TEXT_MAX];
    static int listener = -1;
    if (listener < 0)
        listener = listen_on_loopback(server);
    open_channel(c, server);
    for (int i = 0; i < QUERIES; i++)
        ares_query(c->channel, (char[]){(char)('a' + i), 0}, SARES_CLASS_IN, SARES_TYPE_A,
                   on_answer, &c->queries[i]);
    MUST(is_readable(listener, WAIT_MS) && (c->server_fd = accept(listener, NULL, NULL)) >= 0);
    /* Closing with a reset leaves no port in TIME-WAIT. */
    setsockopt(c->server_fd, SOL_SOCKET, SO_LINGER, &(struct linger){1, 0}, sizeof(struct linger));
    setsockopt(c->server_fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    ares_process_fd(c->channel, ARES_SOCKET_BAD, c->client_fd);
    for (int i = 0; i < QUERIES; i++) {
        size_t len = sr_get_u16(receive_exactly(c->server_fd, 2).data);
        sr_span request = c->queries[i].request = receive_exactly(c->server_fd, len);
        sr_outline outline;
        MUST(sr_message_outline(request, &outline) && outline.last_type == SARES_TYPE_TSIG);
        MUST(sr_message_question(request).data[1] == 'a' + i);
    }
}

static void write_reply(query *q, sr_span address, bool forged, sr_writer *out)
{
    uint8_t message[64];
    sr_writer w = sr_writer_over(message, sizeof message);
    sr_span question = sr_message_question(q->request);
    sr_write_header(&w, (sr_header){sr_get_u16(q->request.data), SR_FLAG_QR, 1, 1, 0, 0});
    sr_write(&w, question.data, question.len);
    sr_write_record(&w, &(sares_record){question.data, address.data, 0, SARES_TYPE_A,
                                        SARES_CLASS_IN, (uint16_t)address.len});
    signer_sign(&(signer){.secret = {secret, sizeof secret},
                          .prior_mac = signer_mac_of(q->request, SIGNER_MAC_LEN),
                          .time = time(NULL),
                          .mac_len = SIGNER_MAC_LEN},
                (sr_span){message, w.len}, out);
    *(uint8_t *)signer_mac_of((sr_span){out->data, out->len}, SIGNER_MAC_LEN).data ^= forged;
    if (!forged && !q->signed_reply)
        memcpy(q->address, address.data, address.len);
    q->signed_reply |= !forged;
}

/* A piece is 'S' or 'F', the query and an address; or any other octet, the query whose ID it takes,
 * and the rest of a message. Returns whether it was signed. */
static bool write_frame(connection *c, sr_span piece, sr_writer *out)
{
    sr_reader r = sr_reader_over(piece.data, piece.len);
    uint8_t kind = sr_read_u8(&r);
    query *q = &c->queries[sr_read_u8(&r) % QUERIES];
    size_t start = out->len;
    sr_write_u16(out, 0);
    bool is_reply = (kind == 'S' || kind == 'F') && sr_reader_left(&r) >= sizeof q->address;
    if (is_reply) {
        write_reply(q, sr_read_span(&r, sizeof q->address), kind == 'F', out);
    } else {
        sr_span rest = sr_read_rest(&r);
        sr_write(out, q->request.data, 2);
        sr_write(out, rest.data, rest.len);
    }
    sr_put_u16(out->data + start, (uint16_t)(out->len - start - 2));
    return is_reply && kind == 'S';
}

static bool check_hooks(chunker chunks, sr_reader *input)
{
    connection c = {0};
    ask(&c);
    sr_writer replies = {0};
    bool all_signed = true;
    while (sr_reader_left(input) > 0)
        all_signed &= write_frame(&c, fuzz_piece(input), &replies);
    sr_reader stream = sr_reader_over(replies.data, replies.len);
    while (sr_reader_left(&stream) > 0 && c.client_fd >= 0) {
        send_all(c.server_fd, next_chunk(&chunks, &stream));
        MUST(is_readable(c.client_fd, WAIT_MS));
        while (c.client_fd >= 0 && is_readable(c.client_fd, 0))
            ares_process_fd(c.channel, c.client_fd, ARES_SOCKET_BAD);
    }
    close(c.server_fd);
    ares_destroy(c.channel);
    sares_attachment_free(c.attachment);
    sr_writer_clear(&replies);
    bool answered = false;
    for (const query *q = c.queries; q < c.queries + QUERIES; q++) {
        MUST(q->calls == 1 && (!all_signed || q->signed_reply == (q->status == ARES_SUCCESS)));
        answered |= q->status == ARES_SUCCESS;
    }
    return answered;
}

bool fuzz_one(sr_reader *input)
{
    uint8_t kind = sr_read_u8(input);
    chunker chunks = {fuzz_piece(input), 0};
    if (kind == 'C')
        return check_hooks(chunks, input);
    sr_span bytes = sr_read_rest(input);
    bool whole = check_receiving(chunks, bytes, false);
    MUST(check_receiving(chunks, bytes, true) == whole);
    return whole;
}
