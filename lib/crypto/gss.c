#include "crypto/gss.h"

#include "base/error.h"
#include "crypto/gss_library.h"

#ifdef SARES_HAVE_GSSAPI

#include <krb5.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

/* RFC 3645 3.1.1 also asks for delegation, which would hand the server our credentials, and for
 * sequencing, under which one lost or overtaken datagram fails the next. BIND's client omits both.
 */
#define REQUIRED_FLAGS (GSS_C_MUTUAL_FLAG | GSS_C_REPLAY_FLAG | GSS_C_INTEG_FLAG)

#define OID(octets) ((gss_OID_desc){sizeof(octets) - 1, (void *)(octets)})
#define KERBEROS OID("\x2a\x86\x48\x86\xf7\x12\x01\x02\x02")           /* 1.2.840.113554.1.2.2 */
#define PRINCIPAL_NAME OID("\x2a\x86\x48\x86\xf7\x12\x01\x02\x02\x01") /* the same, then 1 */
#define SPNEGO OID("\x2b\x06\x01\x05\x05\x02")                         /* 1.3.6.1.5.5.2 */

struct sr_gss {
    sr_gss_library library;
    pthread_mutex_t lock;
    gss_OID_desc mechanism;
    gss_name_t service;
    gss_cred_id_t credential;
    gss_ctx_id_t context;
    char service_text[];
};

sares_status sr_gss_check_support(sares_error *error)
{
    return sr_gss_library_load(&(sr_gss_library){0}, error);
}

static gss_buffer_desc buffer_of(const void *data, size_t len)
{
    return (gss_buffer_desc){len, (void *)data};
}

/* The mechanism's own words say more than the general ones, where it has any. */
static sares_status explain(const sr_gss *gss, sares_error *error, const char *what,
                            const char *subject, OM_uint32 major, OM_uint32 minor)
{
    OM_uint32 ignored;
    OM_uint32 more = 0;
    gss_buffer_desc text = GSS_C_EMPTY_BUFFER;
    bool specific = minor != 0 && (GSS_ROUTINE_ERROR(major) == GSS_S_FAILURE ||
                                   GSS_ROUTINE_ERROR(major) == GSS_S_NO_CRED);
    gss->library.display_status(&ignored, specific ? minor : major,
                                specific ? GSS_C_MECH_CODE : GSS_C_GSS_CODE, GSS_C_NO_OID, &more,
                                &text);
    sr_error_set(error, SARES_EGSS, "Kerberos: %s %s: %.*s", what, subject, (int)text.length,
                 text.value != NULL ? (const char *)text.value : "");
    gss->library.release_buffer(&ignored, &text);
    return SARES_EGSS;
}

static sares_status import_name(const sr_gss *gss, const char *text, gss_name_t *name,
                                sares_error *error)
{
    OM_uint32 minor;
    gss_buffer_desc buffer = buffer_of(text, strlen(text));
    OM_uint32 major = gss->library.import_name(&minor, &buffer, &PRINCIPAL_NAME, name);
    return GSS_ERROR(major) ? explain(gss, error, "bad principal name", text, major, minor)
                            : SARES_OK;
}

static OM_uint32 acquire(const sr_gss *gss, OM_uint32 *minor, const sr_gss_target *target,
                         gss_name_t name, gss_OID mechanism, gss_cred_id_t *credential)
{
    /* Tickets from a keytab go in a cache of their own, to leave the user's alone. */
    char own_cache[1024];
    gss_key_value_element_desc items[2];
    gss_key_value_set_desc store = {0, items};
    if (target->keytab != NULL) {
        snprintf(own_cache, sizeof own_cache, "MEMORY:sares %.400s %.600s",
                 target->principal != NULL ? target->principal : "", target->keytab);
        items[store.count++] = (gss_key_value_element_desc){"client_keytab", target->keytab};
    }
    if (target->keytab != NULL || target->ccache != NULL)
        items[store.count++] =
            (gss_key_value_element_desc){"ccache", target->ccache ? target->ccache : own_cache};
    return gss->library.acquire_cred_from(
        minor, name, GSS_C_INDEFINITE, &(gss_OID_set_desc){1, mechanism}, GSS_C_INITIATE,
        store.count > 0 ? &store : GSS_C_NO_CRED_STORE, credential, NULL, &(OM_uint32){0});
}

/* Of a keytab that is of no use, Kerberos says only that the cache is empty. */
static sares_status explain_no_ticket(const sr_gss *gss, const sr_gss_target *target,
                                      OM_uint32 major, OM_uint32 minor, sares_error *error)
{
    if (target->keytab == NULL)
        return explain(gss, error, "no usable ticket (run kinit) in",
                       target->ccache != NULL ? target->ccache : "the default cache", major, minor);
    if (minor != (OM_uint32)KRB5_FCC_NOFILE)
        return explain(gss, error, "no ticket from keytab", target->keytab, major, minor);
    return SR_FAIL(error, SARES_EGSS, "Kerberos: keytab %s cannot be read, or has no key for %s",
                   target->keytab, target->principal != NULL ? target->principal : "any principal");
}

/* Kerberos itself is asked first, since SPNEGO hides why it has no credentials. SPNEGO is then held
 * to Kerberos, so that a server cannot talk it down to something weaker. */
static sares_status get_credential(sr_gss *gss, const sr_gss_target *target, sares_error *error)
{
    gss_name_t name = GSS_C_NO_NAME;
    if (target->principal != NULL && import_name(gss, target->principal, &name, error) != SARES_OK)
        return SARES_EGSS;
    OM_uint32 minor;
    OM_uint32 ignored;
    OM_uint32 major = acquire(gss, &minor, target, name, &KERBEROS, &gss->credential);
    if (!GSS_ERROR(major) && target->spnego) {
        gss->library.release_cred(&ignored, &gss->credential);
        major = acquire(gss, &minor, target, name, &gss->mechanism, &gss->credential);
        if (!GSS_ERROR(major))
            major = gss->library.set_neg_mechs(&minor, gss->credential,
                                               &(gss_OID_set_desc){1, &KERBEROS});
    }
    sares_status status =
        GSS_ERROR(major) ? explain_no_ticket(gss, target, major, minor, error) : SARES_OK;
    gss->library.release_name(&ignored, &name);
    return status;
}

sares_status sr_gss_new(const sr_gss_target *target, sr_gss **gss, sares_error *error)
{
    sr_gss_library library;
    sares_status status = sr_gss_library_load(&library, error);
    if (status != SARES_OK)
        return status;
    size_t len = strlen(target->service);
    sr_gss *made = calloc(1, sizeof *made + len + 1);
    if (made == NULL || pthread_mutex_init(&made->lock, NULL) != 0) {
        free(made);
        return sr_fail_plain(error, SARES_ENOMEM);
    }
    made->library = library;
    bool empty_realm = len > 0 && target->service[len - 1] == '@';
    memcpy(made->service_text, target->service, len - empty_realm);
    made->mechanism = target->spnego ? SPNEGO : KERBEROS;
    status = import_name(made, target->service, &made->service, error);
    if (status == SARES_OK)
        status = get_credential(made, target, error);
    if (status == SARES_OK)
        *gss = made;
    else
        sr_gss_free(made);
    return status;
}

void sr_gss_free(sr_gss *gss)
{
    if (gss == NULL)
        return;
    OM_uint32 ignored;
    gss->library.delete_sec_context(&ignored, &gss->context, GSS_C_NO_BUFFER);
    gss->library.release_cred(&ignored, &gss->credential);
    gss->library.release_name(&ignored, &gss->service);
    pthread_mutex_destroy(&gss->lock);
    free(gss);
}

sares_status sr_gss_step(sr_gss *gss, sr_span input, sr_writer *output, uint32_t *lifetime_s,
                         sares_error *error)
{
    bool first = gss->context == GSS_C_NO_CONTEXT;
    gss_buffer_desc theirs = buffer_of(input.data, input.len);
    gss_buffer_desc ours = GSS_C_EMPTY_BUFFER;
    OM_uint32 minor;
    OM_uint32 flags = 0;
    OM_uint32 lifetime = 0;
    OM_uint32 major = gss->library.init_sec_context(
        &minor, gss->credential, &gss->context, gss->service, &gss->mechanism, REQUIRED_FLAGS, 0,
        GSS_C_NO_CHANNEL_BINDINGS, first ? GSS_C_NO_BUFFER : &theirs, NULL, &ours, &flags,
        &lifetime);
    sr_write(output, ours.value, ours.length);
    gss->library.release_buffer(&(OM_uint32){0}, &ours);
    *lifetime_s = 0;
    if (GSS_ERROR(major))
        return explain(gss, error, first ? "no ticket for service" : "refused the token of service",
                       gss->service_text, major, minor);
    if (major & GSS_S_CONTINUE_NEEDED)
        return SARES_OK;
    if ((flags & REQUIRED_FLAGS) != REQUIRED_FLAGS)
        return SR_FAIL(error, SARES_EGSS,
                       "Kerberos: the context lacks mutual authentication or replay detection");
    *lifetime_s = lifetime > 0 ? lifetime : 1;
    return SARES_OK;
}

sares_status sr_gss_sign(sr_gss *gss, sr_span data, sr_writer *mic)
{
    OM_uint32 minor;
    gss_buffer_desc message = buffer_of(data.data, data.len);
    gss_buffer_desc token = GSS_C_EMPTY_BUFFER;
    pthread_mutex_lock(&gss->lock);
    OM_uint32 major =
        gss->library.get_mic(&minor, gss->context, GSS_C_QOP_DEFAULT, &message, &token);
    pthread_mutex_unlock(&gss->lock);
    sr_write(mic, token.value, token.length);
    gss->library.release_buffer(&minor, &token);
    return GSS_ERROR(major) || mic->failed ? SARES_EGSS : SARES_OK;
}

/* A token that is merely old or out of order is good: the MAC ties it to its request. */
sares_status sr_gss_verify(sr_gss *gss, sr_span data, sr_span mic)
{
    OM_uint32 minor;
    gss_buffer_desc message = buffer_of(data.data, data.len);
    gss_buffer_desc token = buffer_of(mic.data, mic.len);
    pthread_mutex_lock(&gss->lock);
    OM_uint32 major = gss->library.verify_mic(&minor, gss->context, &message, &token, NULL);
    pthread_mutex_unlock(&gss->lock);
    return GSS_ERROR(major) ? SARES_EREPLY_MAC : SARES_OK;
}

#else

sares_status sr_gss_check_support(sares_error *error)
{
    return SR_FAIL(error, SARES_EUNSUPPORTED, "this sares was built without GSS-API");
}

sares_status sr_gss_new(const sr_gss_target *target, sr_gss **gss, sares_error *error)
{
    (void)target, (void)gss;
    return sr_gss_check_support(error);
}

void sr_gss_free(sr_gss *gss)
{
    (void)gss;
}

sares_status sr_gss_step(sr_gss *gss, sr_span input, sr_writer *output, uint32_t *lifetime_s,
                         sares_error *error)
{
    (void)gss, (void)input, (void)output, (void)lifetime_s;
    return sr_gss_check_support(error);
}

sares_status sr_gss_sign(sr_gss *gss, sr_span data, sr_writer *mic)
{
    (void)gss, (void)data, (void)mic;
    return SARES_EUNSUPPORTED;
}

sares_status sr_gss_verify(sr_gss *gss, sr_span data, sr_span mic)
{
    (void)gss, (void)data, (void)mic;
    return SARES_EUNSUPPORTED;
}

#endif
