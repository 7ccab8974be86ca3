/* Fields that hold IP addresses. */
#include "wire/field.h"
#include "wire/ip_text.h"

#include <arpa/inet.h>

void sr_token_address(sr_scanner *s, sr_token token, size_t size, sr_writer *rdata)
{
    char text[INET6_ADDRSTRLEN] = "";
    uint8_t address[16];
    if (token.len < sizeof text)
        memcpy(text, token.text, token.len);
    if (strlen(text) == token.len && inet_pton(size == 4 ? AF_INET : AF_INET6, text, address) == 1)
        sr_write(rdata, address, size);
    else
        sr_scan_refuse(s, token, "an IPv%d address", size == 4 ? 4 : 6);
}

static void parse_ipv4(sr_scanner *s, sr_writer *rdata)
{
    sr_token_address(s, sr_scan_word(s), 4, rdata);
}

static void print_address(sr_span address, sr_writer *text)
{
    char made[SR_IP_TEXT_MAX];
    if (address.len > 0)
        sr_write(text, made, sr_ip_to_text(address, made));
}

static void print_ipv4(sr_reader *r, sr_writer *text)
{
    print_address(sr_read_span(r, 4), text);
}

const sr_codec sr_field_ipv4 = {parse_ipv4, print_ipv4, .size = 4};

static void parse_ipv6(sr_scanner *s, sr_writer *rdata)
{
    sr_token_address(s, sr_scan_word(s), 16, rdata);
}

static void print_ipv6(sr_reader *r, sr_writer *text)
{
    print_address(sr_read_span(r, 16), text);
}

const sr_codec sr_field_ipv6 = {parse_ipv6, print_ipv6, .size = 16};

/* IPSECKEY (RFC 4025 2.3): the second octet of the data tells the gateway's form. */

static void parse_no_gateway(sr_scanner *s, sr_writer *rdata)
{
    (void)rdata;
    if (!sr_scan_accept(s, "."))
        sr_scan_refuse(s, sr_scan_token(s), "'.', which gateway type 0 calls for");
}

static void print_no_gateway(sr_reader *r, sr_writer *text)
{
    (void)r;
    sr_write_u8(text, '.');
}

static const sr_codec no_gateway = {parse_no_gateway, print_no_gateway, .size = 0};
static const sr_codec *const gateways[] = {&no_gateway, &sr_field_ipv4, &sr_field_ipv6,
                                           &sr_field_name};

static void parse_gateway_type(sr_scanner *s, sr_writer *rdata)
{
    sr_write_u8(rdata, (uint8_t)sr_scan_number(s, SR_COUNT(gateways) - 1));
}

static const char *check_gateway_type(sr_reader *r)
{
    return sr_read_u8(r) < SR_COUNT(gateways) ? NULL : "it must be from 0 to 3";
}

const sr_codec sr_field_gateway_type = {parse_gateway_type, sr_print_u8,
                                        .check = check_gateway_type};

static void parse_gateway(sr_scanner *s, sr_writer *rdata)
{
    gateways[rdata->data[1]]->parse(s, rdata);
}

static void print_gateway(sr_reader *r, sr_writer *text)
{
    gateways[r->data[1]]->print(r, text);
}

static const char *check_gateway(sr_reader *r)
{
    return sr_codec_check(gateways[r->data[1]], r);
}

const sr_codec sr_field_gateway = {parse_gateway, print_gateway, .check = check_gateway};

/* A6 (RFC 2874) is historic and has no text form here. Its layout is known because DNSSEC lowers
 * the name, which is there unless the prefix length in the first octet is 0. */

static const char *check_a6_suffix(sr_reader *r)
{
    size_t prefix_bits = sr_read_u8(r);
    if (prefix_bits > 128)
        return "the prefix length must be from 0 to 128";
    sr_read_span(r, 16 - prefix_bits / 8);
    return NULL;
}

const sr_codec sr_field_a6_suffix = {.check = check_a6_suffix};

static const char *check_a6_prefix(sr_reader *r)
{
    return r->data[0] > 0 ? sr_field_name.check(r) : NULL;
}

const sr_codec sr_field_a6_prefix = {.check = check_a6_prefix, .is_name = true};
