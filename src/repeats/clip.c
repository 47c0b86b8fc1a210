/* The rows with a long match go to text order, where the text and the table of records pass by,
 * and come back with their left symbols and the distances to their records' ends. */
#include "repeats/clip.h"

#include "index/records.h"
#include "index/text_order.h"
#include "io/stream.h"
#include "repeats/tree/leaves.h"

#define TEXT_BYTES SF_MIB

/* A position's surroundings are one word: the distance, then the left symbol in these bits. */
enum { LEFT_BITS = 9 };

typedef struct clipping {
    sf_job *job;
    const sf_index *index;
    uint64_t min_length;
    uint8_t *buffer; /* of the rows or the text */
    sf_leaves leaves;
    io_reader text;
    sf_records records;
    sf_break_cursor breaks;
    unsigned previous; /* the symbol before the text's cursor */
    sf_permute by_position, by_row;
    sf_leaf_heap waiting;
} clipping;

static bool is_long(const clipping *self, const sf_leaf *leaf) {
    return io_max(leaf->before, leaf->after) >= self->min_length;
}

static void open_leaves(clipping *self, const char *stage) {
    const sf_arrays *arrays = &self->index->arrays;
    sf_stage_begin(self->job, arrays->length, "repeats: %s", stage);
    sf_leaves_open(&self->leaves, self->job, 0, arrays, (sf_range){0, arrays->length},
                   self->buffer);
}

static bool open_permute(const clipping *self, sf_permute *permute, uint64_t records,
                         uint64_t largest, size_t fill_memory, size_t drain_memory) {
    return sf_permute_open(permute, self->job,
                           &(sf_permute_spec){.positions = self->index->arrays.length,
                                              .records = records,
                                              .payload_bytes = sf_field_bytes(self->job, largest),
                                              .fill_memory = fill_memory,
                                              .drain_memory = drain_memory,
                                              .slot_bytes = sizeof(uint64_t)});
}

static bool send_long_rows(clipping *self, size_t memory) {
    uint64_t length = self->index->arrays.length;
    if (!open_permute(self, &self->by_position, length, length, memory, memory / 2))
        return false;
    const sf_permute_producer producer = sf_permute_producer_of(&self->by_position, 0);
    open_leaves(self, "collect long rows");
    sf_leaf leaf;
    for (uint64_t row = 0; sf_leaves_next(&self->leaves, &leaf); row++)
        if (is_long(self, &leaf))
            io_store64(sf_permute_push(&producer, leaf.position), row);
    sf_leaves_close(&self->leaves);
    return sf_alive(self->job) && sf_permute_seal(&self->by_position);
}

static bool read_surroundings(clipping *self, sf_range positions, uint64_t *surroundings) {
    for (uint64_t at = positions.from; at < positions.to; at++) {
        const sf_record *record = sf_records_at(&self->records, at);
        const uint8_t *symbol = io_reader_take(&self->text, 1);
        if (!record || !symbol)
            return false;
        uint64_t end = io_min(record->start + record->length, sf_next_break(&self->breaks, at));
        *surroundings++ =
            (end - at) << LEFT_BITS | (at == record->start ? SF_NO_SYMBOL : self->previous);
        self->previous = self->breaks.breaks->has[*symbol] ? SF_NO_SYMBOL : *symbol;
    }
    return true;
}

static bool answer_window(void *state, sf_window *window) {
    clipping *self = state;
    uint64_t *surroundings = (uint64_t *)window->slots;
    unsigned bytes = (unsigned)self->by_position.spec.payload_bytes;
    const sf_permute_producer producer = sf_permute_producer_of(&self->by_row, 0);
    if (!read_surroundings(self, window->positions, surroundings))
        return false;
    for (sf_batch batch; (batch = sf_window_read(window, 0)).next;)
        for (; batch.next < batch.end; batch.next += batch.record_bytes)
            io_store64(sf_permute_push(&producer, io_load_fast(sf_batch_payload(&batch), bytes)),
                       surroundings[sf_batch_offset(&batch)]);
    return sf_advance(self->job, window->positions.to - window->positions.from);
}

static bool answer_rows(clipping *self, size_t memory) {
    const sf_arrays *arrays = &self->index->arrays;
    const sf_bucket_store *asked = &self->by_position.store;
    sf_stage_begin(self->job, arrays->length, "repeats: find record ends");
    io_reader_open(&self->text, self->job->queues, arrays->text, 0, arrays->length, self->buffer,
                   TEXT_BYTES);
    bool ok = open_permute(self, &self->by_row, asked->starts[asked->bucket_count],
                           (arrays->length + 1) << LEFT_BITS, memory / 2, memory) &&
              sf_permute_drain_in_order(&self->by_position, 1, answer_window, self) &&
              sf_permute_seal(&self->by_row);
    io_reader_close(&self->text);
    return ok;
}

static bool clip_window(void *state, sf_window *window) {
    clipping *self = state;
    const uint64_t *surroundings = sf_scatter_words(&self->by_row, window);
    bool ok = sf_alive(self->job);
    for (size_t i = 0; ok && i < window->positions.to - window->positions.from; i++) {
        sf_leaf leaf;
        ok = sf_leaves_next(&self->leaves, &leaf);
        if (!ok || !is_long(self, &leaf))
            continue;
        sf_clipped clipped = {leaf.position, surroundings[i] >> LEFT_BITS,
                              (unsigned)(surroundings[i] & io_low_bits(LEFT_BITS))};
        ok = sf_leaf_heap_add(&self->waiting, clipped.length < self->min_length ? NULL : &clipped,
                              leaf.after < self->min_length ? 0 : leaf.after);
    }
    return ok;
}

bool sf_clip_leaves(sf_job *job, const sf_index *index, const sf_breaks *breaks,
                    uint64_t min_length, sf_clipped_fn take, void *state) {
    size_t mark = sf_mark(job);
    clipping self = {.job = job, .index = index, .min_length = min_length};
    self.buffer = sf_alloc(job, SF_LEAVES_BYTES);
    bool ok = self.buffer && sf_records_open(job, index, &self.records) &&
              sf_break_cursor_open(&self.breaks, job, &index->arrays, breaks) &&
              sf_leaf_heap_open(&self.waiting, job, &index->manifest, take, state);
    size_t memory = sf_working_memory(job);
    ok = ok && send_long_rows(&self, memory) && answer_rows(&self, memory);
    if (ok)
        open_leaves(&self, "walk the tree");
    ok = ok && sf_permute_drain_in_order(&self.by_row, 1, clip_window, &self);
    sf_leaves_close(&self.leaves);
    sf_permute_close(&self.by_row);
    sf_permute_close(&self.by_position);
    sf_break_cursor_close(&self.breaks);
    sf_records_close(&self.records);
    sf_release(job, mark);
    return ok;
}
