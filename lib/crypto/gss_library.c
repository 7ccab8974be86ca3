#include "crypto/gss_library.h"

#ifdef SARES_HAVE_GSSAPI

#include "base/error.h"

#include <dlfcn.h>
#include <string.h>

#define LIBRARY "libgssapi_krb5.so.2"

/* ISO C has no conversion from dlsym's result to a function pointer, hence the copy. */
static bool find(void *handle, const char *name, void *function)
{
    void *found = dlsym(handle, name);
    memcpy(function, (const void *)&found, sizeof found);
    return found != NULL;
}

#define FIND(name) find(handle, "gss_" #name, (void *)&library->name)

sares_status sr_gss_library_load(sr_gss_library *library, sares_error *error)
{
    void *handle = dlopen(LIBRARY, RTLD_LAZY | RTLD_NODELETE);
    bool ok = handle != NULL && FIND(acquire_cred_from) && FIND(delete_sec_context) &&
              FIND(display_status) && FIND(get_mic) && FIND(import_name) &&
              FIND(init_sec_context) && FIND(release_buffer) && FIND(release_cred) &&
              FIND(release_name) && FIND(set_neg_mechs) && FIND(verify_mic);
    const char *cause = ok ? NULL : dlerror();
    if (!ok)
        sr_error_set(error, SARES_EUNSUPPORTED,
                     "GSS-TSIG needs MIT Kerberos (Debian: libgssapi-krb5-2): %s",
                     cause != NULL ? cause : LIBRARY);
    if (handle != NULL)
        dlclose(handle);
    return ok ? SARES_OK : SARES_EUNSUPPORTED;
}

#endif
