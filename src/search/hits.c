#include "search/hits.h"

#include "extsort/words.h"

#define MOST_BUFFERED ((size_t)1 << 20)
#define SMALLEST_WRITE (64 * SF_KIB)
#define NOTABLE_HITS ((uint64_t)1 << 24)

enum { TAG_BYTES = 6, MOST_WINDOWS = 256, HITS_PER_POLL = 4096, AHEAD = 16 };

bool sf_hits_open(sf_hits *hits, sf_job *job, uint64_t positions) {
    size_t affordable = sf_working_memory(job) / 3 / (sizeof(sf_hit) + 2 * sizeof(uint64_t));
    size_t numbers = UINT64_MAX >> io_bits_for(positions); /* that fit a word beside a position */
    size_t capacity = sf_limit(job, io_min(io_min(affordable, MOST_BUFFERED), numbers));
    *hits = (sf_hits){
        .job = job, .capacity = capacity, .text = {.hits = hits, .positions = {0, positions}}};
    hits->buffer = sf_alloc(job, capacity * sizeof *hits->buffer);
    hits->words = sf_alloc(job, 2 * capacity * sizeof *hits->words);
    return sf_alive(job);
}

void sf_hits_close(sf_hits *hits) {
    sf_permute_close(&hits->text.permute);
}

static bool list_buffer(sf_hits *hits) {
    size_t count = hits->count;
    unsigned number_bits = io_bits_for(count);
    for (size_t i = 0; i < count; i++)
        hits->words[i] = hits->buffer[i].position << number_bits | i;
    sf_word_sorter_for(hits->job)(hits->words, hits->words + count, count);
    hits->count = 0;
    uint64_t number = io_low_bits(number_bits);
    for (size_t i = 0; i < count; i++) {
        __builtin_prefetch(hits->buffer + (hits->words[io_min(i + AHEAD, count - 1)] & number));
        if (!hits->receive(hits->state, hits->buffer[hits->words[i] & number]) ||
            (i % HITS_PER_POLL == 0 && !sf_advance(hits->job, io_min(HITS_PER_POLL, count - i))))
            return false;
    }
    return true;
}

/* As many windows as one pass can fill, so that few are crowded. The drain leaves most of the
 * memory to the permutes of those. */
static bool open_permute(sf_hit_range *range) {
    sf_job *job = range->hits->job;
    size_t memory = sf_working_memory(job);
    size_t windows = io_min(sf_bucket_store_fanout(job, memory, SMALLEST_WRITE), MOST_WINDOWS);
    uint64_t positions = range->positions.to - range->positions.from;
    sf_permute_spec spec = {.positions = positions,
                            .records = windows * range->hits->capacity,
                            .payload_bytes = TAG_BYTES,
                            .fill_memory = memory,
                            .drain_memory = memory / 2,
                            /* This is rounded down to a power of two. */
                            .widest_window = 2 * io_div_up(positions, windows) - 1};
    bool ok = sf_permute_open(&range->permute, job, &spec);
    /* Take each bucket whole: splitting it on all workers would mix the hits of a position. */
    range->permute.window_bits = range->permute.bucket_bits;
    return ok;
}

static bool push_buffer(sf_hit_range *range) {
    sf_hits *hits = range->hits;
    if (!range->permute.store.job && !open_permute(range))
        return false;
    sf_permute_producer producer = sf_permute_producer_of(&range->permute, 0);
    for (const sf_hit *hit = hits->buffer; hit < hits->buffer + hits->count; hit++)
        io_store64(sf_permute_push(&producer, hit->position - range->positions.from), hit->tag);
    hits->count = 0;
    return sf_alive(hits->job);
}

IO_INLINE bool add_to_range(sf_hit_range *range, sf_hit hit) {
    sf_hits *hits = range->hits;
    if (hits->count == hits->capacity) {
        bool is_in_order = hits->receive && range->positions.to - range->positions.from == 1;
        if (!(is_in_order ? list_buffer(hits) : push_buffer(range)))
            return false;
    }
    hits->buffer[hits->count++] = hit;
    return true;
}

bool sf_hits_add(sf_hits *hits, sf_hit hit) {
    hits->total++;
    return add_to_range(&hits->text, hit);
}

static bool list_window(void *state, sf_window *window);

static bool list_range(sf_hit_range *range) {
    if (!range->permute.store.job)
        return list_buffer(range->hits);
    return push_buffer(range) && sf_permute_seal(&range->permute) &&
           sf_permute_drain_in_order(&range->permute, 1, list_window, range);
}

static bool list_window(void *state, sf_window *window) {
    const sf_hit_range *outer = state;
    uint64_t first = outer->positions.from + window->positions.from;
    sf_hit_range range = {.hits = outer->hits,
                          .positions = {first, outer->positions.from + window->positions.to}};
    bool ok = true;
    for (sf_batch batch; ok && (batch = sf_window_read(window, 0)).next;)
        for (; ok && batch.next < batch.end; batch.next += batch.record_bytes)
            ok = add_to_range(&range, (sf_hit){first + sf_batch_offset(&batch),
                                               io_load_fast(sf_batch_payload(&batch), TAG_BYTES)});
    ok = ok && sf_alive(range.hits->job) && list_range(&range);
    sf_permute_close(&range.permute);
    return ok;
}

bool sf_hits_drain(sf_hits *hits, sf_hit_fn receive, void *state) {
    hits->receive = receive;
    hits->state = state;
    sf_stage_end(hits->job);
    if (hits->total >= NOTABLE_HITS)
        sf_stage_begin(hits->job, hits->total, "list hits");
    return list_range(&hits->text);
}
