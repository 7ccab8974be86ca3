/* A Kerberos security context, on the system's GSS-API. Without one, every call fails with
 * SARES_EUNSUPPORTED. */
#ifndef SR_GSS_H
#define SR_GSS_H

#include "wire/reader.h"
#include "wire/writer.h"

#include <sares/status.h>

typedef struct sr_gss sr_gss;

/* All but `service` may be NULL. */
typedef struct {
    const char *service; /* a principal; an empty realm is found by referral */
    const char *ccache, *keytab, *principal;
    bool spnego;
} sr_gss_target;

sares_status sr_gss_check_support(sares_error *error);

/* May block on the KDC. */
sares_status sr_gss_new(const sr_gss_target *target, sr_gss **gss, sares_error *error);
void sr_gss_free(sr_gss *gss);

/* Takes the server's token, empty at first, and appends ours, if any, to `output`. Sets
 * `*lifetime_s` once the context is complete, mutually authenticated and proof against replay, and
 * to 0 before that. May block on the KDC. */
sares_status sr_gss_step(sr_gss *gss, sr_span input, sr_writer *output, uint32_t *lifetime_s,
                         sares_error *error);

/* These two are thread-safe. */
sares_status sr_gss_sign(sr_gss *gss, sr_span data, sr_writer *mic);
sares_status sr_gss_verify(sr_gss *gss, sr_span data, sr_span mic);

#endif
