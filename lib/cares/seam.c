#include "cares/seam.h"

#include <errno.h>
#include <stdlib.h>

sares_status sr_seam_new(const sares_client_options *options, sr_seam **seam, sares_error *error)
{
    *seam = NULL;
    sr_seam *made = calloc(1, sizeof *made);
    if (made == NULL || pthread_mutex_init(&made->lock, NULL) != 0) {
        free(made);
        return sr_fail_plain(error, SARES_ENOMEM);
    }
    sr_list_init(&made->sockets);
    sr_list_init(&made->unsent_asks);
    for (size_t i = 0; i < SR_ASK_BUCKETS; i++)
        sr_list_init(&made->asks[i]);
    sares_status status = sr_policy_init(&made->policy, options, error);
    if (status == SARES_OK)
        *seam = made;
    else
        sares_attachment_free(made);
    return status;
}

void sares_attachment_free(sares_attachment *attachment)
{
    if (attachment == NULL)
        return;
    sr_failure_clear(&attachment->latest);
    sr_policy_clear(&attachment->policy);
    pthread_mutex_destroy(&attachment->lock);
    free(attachment);
}

void sr_seam_lock(sr_seam *seam)
{
    if (seam->is_programs)
        pthread_mutex_lock(&seam->lock);
}

void sr_seam_unlock(sr_seam *seam)
{
    if (!seam->is_programs)
        return;
    int saved = errno;
    pthread_mutex_unlock(&seam->lock);
    errno = saved;
}
