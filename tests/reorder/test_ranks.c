/* Several ranks, played by threads that talk through socket pairs. */
#include "reorder/trial.h"

#include <criterion/criterion.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

TestSuite(ranks, .init = sandbox_enter, .fini = sandbox_leave, .timeout = 120);

enum { MOST_RANKS = 4 };

typedef struct player {
    const trial *run;
    sufforge_cluster cluster;
    int lines[MOST_RANKS]; /* to each rank */
    sf_job job;
    pthread_t thread;
} player;

static bool exchange(void *user, int to, const void *send_data, size_t send_bytes, int from,
                     void *receive, size_t receive_bytes) {
    const player *own = user;
    for (size_t sent = 0, got = 0; sent < send_bytes || got < receive_bytes;) {
        struct pollfd lines[2] = {{sent < send_bytes ? own->lines[to] : -1, POLLOUT, 0},
                                  {got < receive_bytes ? own->lines[from] : -1, POLLIN, 0}};
        if (poll(lines, 2, -1) <= 0)
            continue;
        bool sends = lines[0].revents != 0;
        ssize_t moved = sends ? send(lines[0].fd, (const char *)send_data + sent, send_bytes - sent,
                                     MSG_DONTWAIT | MSG_NOSIGNAL)
                              : recv(lines[1].fd, (char *)receive + got, receive_bytes - got, 0);
        if (moved <= 0)
            return false;
        *(sends ? &sent : &got) += (size_t)moved;
    }
    return true;
}

static bool gather(void *user, const void *mine, void *all, size_t bytes) {
    const sufforge_cluster *cluster = &((const player *)user)->cluster;
    memmove((char *)all + (size_t)cluster->rank * bytes, mine, bytes);
    for (int step = 1; step < cluster->ranks; step++) {
        int from = (cluster->rank + cluster->ranks - step) % cluster->ranks;
        if (!exchange(user, (cluster->rank + step) % cluster->ranks, mine, bytes, from,
                      (char *)all + (size_t)from * bytes, bytes))
            return false;
    }
    return true;
}

static void *play(void *state) {
    player *own = state;
    sf_job_config config = {.memory = 32 * SF_MIB,
                            .threads = own->run->threads,
                            .scratch_folder = ".",
                            .cluster = &own->cluster,
                            .tuning = own->run->tuning};
    if (sf_job_open(&own->job, &config)) {
        workbench_open(&own->job);
        trial_reorder(&own->job, own->run);
    }
    for (int rank = 0; rank < own->cluster.ranks; rank++)
        if (rank != own->cluster.rank)
            close(own->lines[rank]);
    return NULL;
}

static void expect_reordered_by(int ranks, const trial *run) {
    player *players = calloc((size_t)ranks, sizeof *players);
    write_source(run);
    for (int rank = 0; rank < ranks; rank++) {
        player *own = &players[rank];
        own->run = run;
        own->cluster =
            (sufforge_cluster){sizeof own->cluster, rank, ranks, 0, own, gather, exchange};
        for (int other = 0; other < rank; other++) {
            int ends[2];
            cr_assert_eq(socketpair(AF_UNIX, SOCK_STREAM, 0, ends), 0);
            own->lines[other] = ends[0];
            players[other].lines[rank] = ends[1];
        }
    }
    for (int rank = 0; rank < ranks; rank++)
        cr_assert_eq(pthread_create(&players[rank].thread, NULL, play, &players[rank]), 0);
    for (int rank = 0; rank < ranks; rank++)
        cr_assert_eq(pthread_join(players[rank].thread, NULL), 0);
    for (int rank = 0; rank < ranks; rank++) {
        sf_job *job = &players[rank].job;
        cr_assert_eq(job->status, SUFFORGE_OK, "%s: %s", run->algorithm, job->message);
        expect_sorted(job, run, keeps_lcp(run));
        workbench_close(job);
        sf_job_close(job);
    }
    free(players);
}

Test(ranks, give_the_bytes_of_one_process) {
    static const char *const algorithms[] = {"scan3", "auto", "list3", "scan2", "scan2"};
    uint64_t seed = 10;
    for (unsigned i = 0; i < 5 * TEXT_KINDS; i++) {
        size_t length = i % 7 == 0 ? i % 3 : random_below(&seed, 3000);
        uint8_t *text = text_of(i % TEXT_KINDS, length, seed);
        trial run = {text, length, random_order(&seed), .algorithm = algorithms[i % 5]};
        run.to = i % 5 < 3 ? random_order(&seed) : sf_order_reversed(&run.from);
        run.threads = 1 + (int)random_below(&seed, 2);
        run.no_lcp = i % 5 == 4;
        run.tuning.max_items = 100 * random_below(&seed, 3);
        expect_reordered_by(2 + (int)(i % 3), &run);
        free(text);
    }
}
