/* MIT's GSS-API, loaded when it is first needed. Most programs never use it, and linking it would
 * add seven libraries to each one's start. For gss.c only. */
#ifndef SR_GSS_LIBRARY_H
#define SR_GSS_LIBRARY_H

#include <sares/status.h>

#ifdef SARES_HAVE_GSSAPI

#include <gssapi/gssapi_ext.h>

typedef struct {
    __typeof__(gss_acquire_cred_from) *acquire_cred_from;
    __typeof__(gss_delete_sec_context) *delete_sec_context;
    __typeof__(gss_display_status) *display_status;
    __typeof__(gss_get_mic) *get_mic;
    __typeof__(gss_import_name) *import_name;
    __typeof__(gss_init_sec_context) *init_sec_context;
    __typeof__(gss_release_buffer) *release_buffer;
    __typeof__(gss_release_cred) *release_cred;
    __typeof__(gss_release_name) *release_name;
    __typeof__(gss_set_neg_mechs) *set_neg_mechs;
    __typeof__(gss_verify_mic) *verify_mic;
} sr_gss_library;

/* SARES_EUNSUPPORTED if it is not installed. Once loaded, it stays. */
sares_status sr_gss_library_load(sr_gss_library *library, sares_error *error);

#endif
#endif
