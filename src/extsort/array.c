#include "extsort/array.h"

sf_permute_spec sf_array_permute(uint64_t length, unsigned width, size_t fill_memory,
                                 size_t drain_memory) {
    return (sf_permute_spec){.positions = length,
                             .records = length,
                             .payload_bytes = width,
                             .fill_memory = fill_memory,
                             .drain_memory = drain_memory,
                             .slot_bytes = width};
}

typedef struct array {
    sf_job *job;
    io_file *file;
    unsigned width;
} array;

IO_INLINE void scatter(sf_window *window, unsigned width) {
    uint8_t *slots = window->slots;
    for (sf_batch batch; (batch = sf_window_read(window, 0)).next;)
        for (; batch.next < batch.end; batch.next += batch.record_bytes)
            io_store(slots + sf_batch_offset(&batch) * width, width,
                     io_load64(sf_batch_payload(&batch)));
}

static bool write_window(void *state, sf_window *window) {
    const array *out = state;
    uint64_t count = window->positions.to - window->positions.from;
    if (out->width == 4)
        scatter(window, 4);
    else
        scatter(window, out->width);
    return sf_advance(out->job, count) &&
           io_write(&out->job->queues[window->worker], out->file, window->slots, count * out->width,
                    window->positions.from * out->width);
}

bool sf_drain_to_array(sf_permute *permute, io_file *file) {
    array out = {permute->spool.job, file, (unsigned)permute->spec.payload_bytes};
    return sf_permute_drain(permute, 1, write_window, &out);
}
