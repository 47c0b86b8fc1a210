#include "search/requests.h"

#include "extsort/words.h"

/* Skipping less than this is slower than reading it. */
#define LEAST_GAP (16 * SF_KIB)

enum { RUNS_PER_BUFFER = 4, SHORTEST_RUN = 64, MOST_SPANS = IO_DEPTH / 2 - 1 };

bool sf_requests_open(sf_requests *requests, sf_job *job, size_t bytes, size_t memory) {
    bytes = io_align_up(io_max(bytes, SF_REQUEST_BUFFER_BYTES));
    size_t count = io_min((size_t)job->threads, io_max(memory / bytes, 1));
    *requests = (sf_requests){job, sf_alloc(job, count * bytes), bytes, .buffer_count = count};
    return requests->buffers != NULL;
}

typedef struct sharing {
    const sf_requests *requests;
    sf_requests_fn take;
    void *state;
    uint64_t runs;
    _Atomic uint64_t next;
} sharing;

static bool take_runs(void *state, int worker, uint64_t buffer) {
    sharing *all = state;
    const sf_requests *requests = all->requests;
    for (uint64_t run;
         (run = atomic_fetch_add_explicit(&all->next, 1, memory_order_relaxed)) < all->runs;) {
        sf_range part = sf_part(requests->count, run, all->runs);
        if (!all->take(all->state, &requests->job->queues[worker],
                       requests->buffers + buffer * requests->buffer_bytes,
                       requests->words + part.from, part.to - part.from))
            return false;
    }
    return true;
}

bool sf_requests_share(sf_requests *requests, sf_requests_fn take, void *state) {
    size_t kept = 0;
    for (size_t i = 0; i < requests->count; i++)
        if (requests->words[i] != SF_NO_REQUEST)
            requests->words[kept++] = requests->words[i];
    requests->count = kept;
    if (kept == 0)
        return true;
    sf_word_sorter_for(requests->job)(requests->words, requests->spare, kept);
    uint64_t runs = io_min(io_div_up(kept, SHORTEST_RUN), RUNS_PER_BUFFER * requests->buffer_count);
    sharing all = {requests, take, state, .runs = runs};
    return sf_parallel_local(requests->job, (sf_range){0, io_min(runs, requests->buffer_count)},
                             take_runs, &all);
}

typedef struct reading {
    const sf_requests *requests;
    io_file *file;
    unsigned width;
    size_t reach;
    sf_span_fn receive;
    void *state;
} reading;

/* Half of a worker's buffer: one is read into while the other's spans are received. */
typedef struct half {
    uint8_t *buffer;
    sf_span spans[MOST_SPANS];
    size_t count;
    io_ticket ticket;
} half;

typedef struct run_reader {
    const reading *all;
    io_queue *queue;
    uint64_t *next, *end; /* the requests that are in no span yet */
    uint8_t *spare;
    size_t half_bytes;
} run_reader;

IO_INLINE sf_range bytes_of(const reading *all, uint64_t word) {
    uint64_t offset = sf_request_index(all->requests, word) * all->width;
    return (sf_range){offset, io_min(offset + all->reach, all->file->size)};
}

/* Takes the next request, and those after it that are close and end within `most` bytes. */
static sf_range take_span(run_reader *reader, size_t most) {
    sf_range span = bytes_of(reader->all, *reader->next++);
    for (; reader->next < reader->end; reader->next++) {
        sf_range wanted = bytes_of(reader->all, *reader->next);
        if (wanted.from >= span.to + LEAST_GAP || wanted.to - span.from > most)
            break;
        span.to = wanted.to;
    }
    return span;
}

static void start_reads(run_reader *reader, half *into) {
    size_t used = 0;
    for (into->count = 0; into->count < MOST_SPANS && reader->next < reader->end &&
                          used + io_read_room(SF_LONGEST_REQUEST) <= reader->half_bytes;) {
        uint64_t *words = reader->next;
        size_t room = reader->half_bytes - used - io_read_room(0);
        sf_range span = take_span(reader, sf_limit(reader->all->requests->job, room));
        const uint8_t *bytes = io_queue_read(reader->queue, &into->ticket, reader->all->file,
                                             into->buffer + used, span.to - span.from, span.from);
        into->spans[into->count++] = (sf_span){
            words, (size_t)(reader->next - words), bytes, span.from, reader->queue, reader->spare};
        used += io_read_room(span.to - span.from);
    }
}

static bool read_run(void *state, io_queue *queue, uint8_t *buffer, uint64_t *words, size_t count) {
    const reading *all = state;
    size_t spare_bytes = io_read_room(SF_SPAN_SPARE_BYTES);
    size_t half_bytes = io_align_down((all->requests->buffer_bytes - spare_bytes) / 2);
    run_reader reader = {all, queue, .spare = buffer + 2 * half_bytes, .half_bytes = half_bytes};
    reader.next = words;
    reader.end = words + count;
    half halves[2] = {{.buffer = buffer}, {.buffer = buffer + half_bytes}};
    bool ok = true;
    start_reads(&reader, &halves[0]);
    for (unsigned turn = 0; ok && halves[turn].count > 0; turn = !turn) {
        start_reads(&reader, &halves[!turn]);
        ok = io_queue_wait(queue, &halves[turn].ticket) && sf_alive(all->requests->job);
        for (size_t i = 0; ok && i < halves[turn].count; i++)
            ok = all->receive(all->state, &halves[turn].spans[i]);
    }
    ok &= io_queue_wait(queue, &halves[0].ticket);
    return io_queue_wait(queue, &halves[1].ticket) && ok;
}

bool sf_requests_read(sf_requests *requests, io_file *file, unsigned width, size_t reach,
                      sf_span_fn receive, void *state) {
    return sf_requests_share(requests, read_run,
                             &(reading){requests, file, width, reach, receive, state});
}

uint64_t sf_requests_cost(const io_file *file, uint64_t count) {
    return io_min(file->size, count * SF_SCATTERED_READ_COST);
}
