#include "search/probe.h"

#include "index/manifest.h"
#include "runtime/resources.h"

#include <sys/mman.h>

#define AMPLE_BUFFERS (48 * SF_MIB)

/* Reading this much in sequence takes about as long as one read at random. */
#define SEEK_BYTES (64 * SF_KIB)

size_t sf_probe_reserve(const sf_job *job) {
    size_t available = sf_available(job);
    return io_max(available / 8, io_min(available / 2, AMPLE_BUFFERS));
}

/* Under ulimit -v the arena has taken most of the address space, and threads need the rest. */
static bool may_map(const sf_job *job, uint64_t bytes, size_t reserve) {
    return !job->config.tuning.on_disk && bytes + reserve <= sf_available(job) &&
           bytes <= sf_free_address_space() / 4;
}

bool sf_probe_open(sf_probe *probe, sf_job *job, io_file *file, size_t reserve) {
    *probe = (sf_probe){.job = job, .file = file};
    size_t room = io_window_room(file, file->size);
    if (!may_map(job, room, reserve))
        return true;
    probe->mapped = io_window_map(&probe->window, file, 0, file->size, IO_PROBE);
    return probe->mapped && sf_set_aside(job, room);
}

void sf_probe_close(sf_probe *probe) {
    io_window_close(&probe->window);
    probe->mapped = NULL;
}

void sf_probe_expect(const sf_probe *probe, uint64_t reads) {
    if (probe->window.base && reads >= probe->file->size / SEEK_BYTES)
        (void)madvise(probe->window.base, probe->window.mapped, MADV_NORMAL);
}

const uint8_t *sf_probe_fetch(const sf_probe *probe, uint64_t offset, size_t bytes,
                              uint8_t *spare) {
    if (!sf_alive(probe->job) || !io_read_small(probe->file, spare, bytes, offset))
        memset(spare, 0, bytes);
    return spare;
}

bool sf_probe_fail(const sf_probe *probe) {
    return sf_fail(probe->job, SUFFORGE_ERROR_INDEX,
                   "'%s' is damaged: it holds an impossible value" SF_INDEX_REMEDY,
                   probe->file->path);
}
