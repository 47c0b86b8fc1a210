/* Each LCP value by a galloping search over Karp and Rabin's fingerprints, in logarithmic time. A
 * collision, which is most unlikely, gives a result that sf_verify rejects. */
#include "reorder/family.h"
#include "reorder/rows.h"
#include "reorder/unordered.h"
#include "runtime/in_memory.h"
#include "runtime/work.h"

#define PRIME (((uint64_t)1 << 61) - 1)
#define BASE UINT64_C(0x0b7e151628aed2a7)
#define WINDOW ((size_t)1 << 16)

typedef struct fingerprints {
    sf_job *job;
    const sf_arrays *source;
    uint64_t *prefixes;  /* of each length */
    uint64_t powers[64]; /* BASE to each power of two */
    uint8_t *buffers;    /* for each worker */
    size_t buffer_bytes;
    io_file lcp;
} fingerprints;

static uint64_t reduce(uint64_t value) {
    return value >= PRIME ? value - PRIME : value;
}

static uint64_t times(uint64_t a, uint64_t b) {
    __uint128_t product = (__uint128_t)a * b;
    return reduce((uint64_t)(product & PRIME) + (uint64_t)(product >> 61));
}

static bool hash_prefixes(fingerprints *all) {
    uint64_t length = all->source->length;
    all->powers[0] = BASE;
    for (unsigned bit = 1; bit < 64; bit++)
        all->powers[bit] = times(all->powers[bit - 1], all->powers[bit - 1]);
    all->prefixes[0] = 0;
    for (uint64_t from = 0; from < length; from += WINDOW) {
        size_t count = io_min(WINDOW, length - from);
        const uint8_t *text =
            io_read(&all->job->queues[0], all->source->text, all->buffers, count, from);
        if (!text || !sf_alive(all->job))
            return false;
        for (size_t i = 0; i < count; i++)
            all->prefixes[from + i + 1] = reduce(times(all->prefixes[from + i], BASE) + text[i]);
    }
    return true;
}

/* Whether 2^bit symbols match at both places. */
static bool match(const fingerprints *all, uint64_t a, uint64_t b, unsigned bit) {
    const uint64_t *prefixes = all->prefixes;
    uint64_t size = (uint64_t)1 << bit;
    return io_max(a, b) + size <= all->source->length &&
           times(reduce(prefixes[a] + PRIME - prefixes[b]), all->powers[bit]) ==
               reduce(prefixes[a + size] + PRIME - prefixes[b + size]);
}

static uint64_t common_prefix(const fingerprints *all, uint64_t a, uint64_t b) {
    uint64_t length = 0;
    unsigned bit = 0;
    for (; match(all, a + length, b + length, bit); bit++)
        length += (uint64_t)1 << bit;
    while (bit-- > 0)
        if (match(all, a + length, b + length, bit))
            length += (uint64_t)1 << bit;
    return length;
}

static bool measure_window(void *state, int worker, uint64_t number) {
    fingerprints *all = state;
    const sf_arrays *source = all->source;
    unsigned width = source->width;
    io_queue *queue = &all->job->queues[worker];
    uint64_t from = number * sf_limit(all->job, WINDOW);
    uint64_t to = io_min(from + sf_limit(all->job, WINDOW), source->length);
    uint64_t before = from > 0 ? from - 1 : 0;
    uint8_t *cell = io_read(queue, source->sa, all->buffers + (size_t)worker * all->buffer_bytes,
                            (to - before) * width, before * width);
    if (!cell)
        return false;
    uint64_t previous = io_load(cell, width);
    uint8_t *first = cell += (from - before) * width;
    for (uint64_t row = from; row < to; row++, cell += width) {
        uint64_t suffix = io_load(cell, width);
        if (io_max(previous, suffix) >= source->length)
            return sf_fail_no_tree(all->job, source);
        io_store(cell, width, row > 0 ? common_prefix(all, previous, suffix) : 0);
        previous = suffix;
    }
    return io_write(queue, &all->lcp, first, (to - from) * width, from * width) &&
           sf_advance(all->job, to - from);
}

bool sf_unordered_lcp(sf_job *job, const sf_arrays *source, const char *name) {
    fingerprints all = {job, source, .buffer_bytes = io_read_room((WINDOW + 1) * source->width)};
    uint64_t table_bytes = (source->length + 1) * sizeof *all.prefixes;
    size_t buffers_bytes = (size_t)job->threads * all.buffer_bytes;
    if (!sf_require_memory(job, table_bytes + buffers_bytes + 4 * IO_ALIGN,
                           "an unordered import with no LCP array",
                           "with --lcp it works in any budget"))
        return false;
    size_t mark = sf_mark(job);
    all.prefixes = sf_alloc(job, table_bytes);
    all.buffers = sf_alloc(job, buffers_bytes);
    sf_stage_begin(job, source->length, "measure joints");
    bool ok =
        all.prefixes && all.buffers && hash_prefixes(&all) &&
        sf_work_create(job, name, SF_TEMPORARY, source->length * source->width, &all.lcp) &&
        sf_parallel(job, io_div_up(source->length, sf_limit(job, WINDOW)), measure_window, &all) &&
        sf_work_keep(job, &all.lcp);
    sf_release(job, mark);
    return io_file_close(&all.lcp) && ok && sf_work_commit(job);
}
