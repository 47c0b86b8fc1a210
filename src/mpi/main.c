/* sufforge-mpi: the same commands, with MPI as the library's cluster. */
#include "../cli/cli.h"

#include <mpi.h>
#include <stdio.h>
#include <sys/resource.h>
#include <time.h>

/* What MPI's buffers may add to the memory that it holds once it has started. */
#define TRANSPORT_GROWTH ((uint64_t)4 << 20)

/* How long a rank that has failed waits for the others to fail alike. */
#define PATIENCE_SECONDS 1.0

static bool gather(void *user, const void *mine, void *all, size_t bytes) {
    (void)user;
    return MPI_Allgather(mine, (int)bytes, MPI_BYTE, all, (int)bytes, MPI_BYTE, MPI_COMM_WORLD) ==
           MPI_SUCCESS;
}

static bool exchange(void *user, int to, const void *send, size_t send_bytes, int from,
                     void *receive, size_t receive_bytes) {
    (void)user;
    return MPI_Sendrecv(send, (int)send_bytes, MPI_BYTE, send_bytes ? to : MPI_PROC_NULL, 0,
                        receive, (int)receive_bytes, MPI_BYTE, receive_bytes ? from : MPI_PROC_NULL,
                        0, MPI_COMM_WORLD, MPI_STATUS_IGNORE) == MPI_SUCCESS;
}

static bool describe(sufforge_cluster *cluster) {
    struct rusage usage;
    *cluster = (sufforge_cluster){.size = sizeof *cluster, .gather = gather, .exchange = exchange};
    if (getrusage(RUSAGE_SELF, &usage) != 0)
        return false;
    cluster->resident_bytes = (uint64_t)usage.ru_maxrss * 1024 + TRANSPORT_GROWTH;
    return MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN) == MPI_SUCCESS &&
           MPI_Comm_rank(MPI_COMM_WORLD, &cluster->rank) == MPI_SUCCESS &&
           MPI_Comm_size(MPI_COMM_WORLD, &cluster->ranks) == MPI_SUCCESS;
}

/* Finds the worst exit code. False if this rank has failed and the others do not come: they are
 * then waiting for it somewhere in the job. */
static bool agree_on_exit(MPI_Comm farewell, int *code) {
    int mine = *code;
    int worst;
    MPI_Request request;
    double deadline = MPI_Wtime() + PATIENCE_SECONDS;
    if (MPI_Iallreduce(&mine, &worst, 1, MPI_INT, MPI_MAX, farewell, &request) != MPI_SUCCESS)
        return false;
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS;) {
        if (done)
            *code = worst;
        if (done || (mine != CLI_SUCCESS && MPI_Wtime() > deadline))
            return done;
        (void)nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
    }
    return false;
}

static int end_all_ranks(const char *reason) {
    (void)fprintf(stderr, "sufforge: %s\n", reason);
    MPI_Abort(MPI_COMM_WORLD, CLI_FAILURE);
    return CLI_FAILURE;
}

int main(int argc, char **argv) {
    int level = MPI_THREAD_SINGLE;
    sufforge_cluster cluster;
    MPI_Comm farewell; /* its own, so that leaving cannot be taken for a step of the job */
    if (MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &level) != MPI_SUCCESS ||
        level < MPI_THREAD_FUNNELED || MPI_Comm_dup(MPI_COMM_WORLD, &farewell) != MPI_SUCCESS ||
        !describe(&cluster))
        return end_all_ranks("MPI did not start with support for threads; check its installation");
    int code = cli_main(argc, argv, &cluster);
    if (!agree_on_exit(farewell, &code))
        return end_all_ranks("ending all ranks; run the same command again to go on");
    return MPI_Finalize() == MPI_SUCCESS ? code : CLI_FAILURE;
}
