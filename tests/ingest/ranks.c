#include "harness.h"

#include "support/workbench.h"

#include <stdio.h>

enum { MOST_RANKS = 4 };

/* What one rank has sent to another. */
typedef struct mailbox {
    bytes sent;
    size_t taken;
} mailbox;

typedef struct network {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    mailbox boxes[MOST_RANKS][MOST_RANKS];
} network;

typedef struct member {
    network *net;
    sufforge_cluster cluster;
    pthread_t thread;
    sf_job job;
    trial run;
} member;

static bool exchange(void *user, int to, const void *send, size_t send_bytes, int from,
                     void *receive, size_t receive_bytes) {
    member *self = user;
    network *net = self->net;
    mailbox *inbox = &net->boxes[from][self->cluster.rank];
    pthread_mutex_lock(&net->lock);
    add_bytes(&net->boxes[self->cluster.rank][to].sent, send, send_bytes);
    pthread_cond_broadcast(&net->changed);
    while (inbox->sent.size - inbox->taken < receive_bytes)
        pthread_cond_wait(&net->changed, &net->lock);
    if (receive_bytes > 0)
        memcpy(receive, inbox->sent.data + inbox->taken, receive_bytes);
    inbox->taken += receive_bytes;
    pthread_mutex_unlock(&net->lock);
    return true;
}

static bool gather(void *user, const void *mine, void *all, size_t size) {
    const sufforge_cluster *cluster = &((member *)user)->cluster;
    for (int step = 0; step < cluster->ranks; step++) {
        int from = (cluster->rank + cluster->ranks - step) % cluster->ranks;
        exchange(user, (cluster->rank + step) % cluster->ranks, mine, size, from,
                 (uint8_t *)all + (size_t)from * size, size);
    }
    return true;
}

static void *play_rank(void *user) {
    member *self = user;
    sf_job *job = &self->job;
    sf_job_config config = {.memory = 32 * SF_MIB,
                            .threads = self->run.threads ? self->run.threads : 1,
                            .scratch_folder = ".",
                            .cluster = &self->cluster,
                            .tuning = self->run.tuning};
    if (sf_job_open(job, &config)) {
        watch(&self->run, job);
        workbench_open(job);
    }
    if (!sf_alive(job) || !sf_ingest(job, &self->run.options, &self->run.result)) {
        (void)fprintf(stderr, "rank %d: %s\n", job->rank, job->message);
        abort(); /* or the others would wait for ever */
    }
    return NULL;
}

uint64_t expect_corpus_from_ranks(const trial *run, int ranks, const corpus *expected) {
    network net = {.lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
    member *members = calloc((size_t)ranks, sizeof *members);
    uint64_t most_read = 0;
    for (int rank = 0; rank < ranks; rank++) {
        member *each = &members[rank];
        each->net = &net;
        each->run = *run;
        each->cluster =
            (sufforge_cluster){sizeof each->cluster, rank, ranks, 0, each, gather, exchange};
        cr_assert_eq(pthread_create(&each->thread, NULL, play_rank, each), 0);
    }
    for (member *each = members; each < members + ranks; each++) {
        cr_assert_eq(pthread_join(each->thread, NULL), 0);
        most_read = io_max(most_read, each->job.io.counters.bytes_read);
    }
    for (member *each = members; each < members + ranks; each++) {
        expect_made(&each->run.result, expected);
        cr_assert_eq(each->run.notice[0] != '\0', each == members);
        workbench_expect_checksums(&each->job);
        workbench_close(&each->job);
        sf_job_close(&each->job);
        for (int to = 0; to < ranks; to++)
            free(net.boxes[each - members][to].sent.data);
    }
    free(members);
    return most_read;
}
