/* Prefix doubling on the ties of the sample. A step sorts each tie by the ranks of the suffixes
 * some periods on. Only then are the ranks renewed, so that no task reads what another writes. */
#include "suffix_sort/blockwise/sample.h"

#include "extsort/words.h"
#include "runtime/hash.h"
#include "runtime/parallel.h"

#include <stdlib.h>

enum { AHEAD = 64, PARTS_PER_WORKER = 32 };

/* Rows that hold whole ties. */
typedef struct part {
    uint32_t from, to;
    bool has_ties;
} part;

typedef struct doubling {
    const sf_sample *sample;
    sf_word_sorter sort_words;
    size_t capacity; /* the rows that are sorted as words */
    uint64_t step;   /* in numbers of the sample */
    part *parts;
    size_t part_count;
} doubling;

/* Suffixes that end before the step come first, the shortest first. */
IO_INLINE uint64_t key_of(const doubling *self, uint32_t number) {
    const sf_sample *sample = self->sample;
    uint64_t next = number + self->step;
    return next < sample->size ? (uint64_t)sample->size + sample->ranks[next]
                               : sample->size - 1 - number;
}

static void sort_as_words(const doubling *self, uint32_t first, uint32_t count, uint64_t *words) {
    const sf_sample *sample = self->sample;
    uint32_t *numbers = sample->numbers + first;
    for (uint32_t i = 0; i < count; i++)
        words[i] = key_of(self, numbers[i]) << 32 | numbers[i];
    self->sort_words(words, words + count, count);
    for (uint32_t i = 0; i < count; i++) {
        numbers[i] = (uint32_t)words[i];
        if (i > 0 && (words[i] ^ words[i - 1]) >> 32)
            sample->lcp[first + i] = SF_ROW_SPLIT;
    }
}

static void swap(uint32_t *numbers, uint32_t a, uint32_t b) {
    uint32_t number = numbers[a];
    numbers[a] = numbers[b];
    numbers[b] = number;
}

/* Ternary quicksort, down to what fits the buffer. A long run leaves most keys equal. */
static void sort_tie(const doubling *self, uint32_t from, uint32_t to, uint64_t *words) {
    const sf_sample *sample = self->sample;
    while (to - from > self->capacity && sf_alive(sample->job)) {
        uint64_t seed[] = {from, to};
        uint64_t fraction = (uint32_t)sf_fingerprint(self->step, seed, sizeof seed);
        uint64_t pivot_row = from + (fraction * (to - from) >> 32);
        uint64_t pivot = key_of(self, sample->numbers[pivot_row]);
        uint32_t less = from;
        uint32_t greater = to;
        for (uint32_t row = from; row < greater;) {
            uint64_t key = key_of(self, sample->numbers[row]);
            if (key < pivot)
                swap(sample->numbers, less++, row++);
            else if (key > pivot)
                swap(sample->numbers, row, --greater);
            else
                row++;
        }
        if (less > from)
            sample->lcp[less] = SF_ROW_SPLIT;
        if (greater < to)
            sample->lcp[greater] = SF_ROW_SPLIT;
        bool left_is_smaller = less - from < to - greater;
        sort_tie(self, left_is_smaller ? from : greater, left_is_smaller ? less : to, words);
        from = left_is_smaller ? greater : from;
        to = left_is_smaller ? to : less;
    }
    if (to - from > 1 && to - from <= self->capacity)
        sort_as_words(self, from, to - from, words);
}

/* The first row from `row` on that is or was tied with the row before it. */
IO_INLINE uint32_t next_tied(const uint32_t *lcp, uint32_t row, uint32_t end) {
    while (row < end && lcp[row] < SF_ROW_SPLIT)
        row++;
    return row;
}

static bool sort_ties(void *state, int worker, uint64_t task, uint8_t *buffer) {
    const doubling *self = state;
    const sf_sample *sample = self->sample;
    part rows = self->parts[task];
    (void)worker;
    uint32_t ahead = rows.from + 1;
    uint32_t lead = 0; /* the tied rows for which ranks have been prefetched */
    for (uint32_t row = rows.from + 1; (row = next_tied(sample->lcp, row, rows.to)) < rows.to;) {
        ahead = (uint32_t)io_max(ahead, row);
        for (; lead < AHEAD && (ahead = next_tied(sample->lcp, ahead, rows.to)) < rows.to; lead++) {
            for (uint32_t at = ahead++ - 1; at < ahead; at++)
                __builtin_prefetch(sample->ranks +
                                   io_min(sample->numbers[at] + self->step, sample->size));
        }
        uint32_t first = row - 1;
        while (row < rows.to && sample->lcp[row] == SF_ROW_TIED)
            row++;
        lead -= (uint32_t)io_min(lead, row - first - 1);
        sort_tie(self, first, row, (uint64_t *)(void *)buffer);
    }
    return true;
}

/* The first piece of a tie keeps its rank. */
static bool renew_ranks(void *state, int worker, uint64_t task) {
    const doubling *self = state;
    const sf_sample *sample = self->sample;
    part *rows = &self->parts[task];
    bool has_ties = false;
    (void)worker;
    for (uint32_t row = rows->from + 1; (row = next_tied(sample->lcp, row, rows->to)) < rows->to;) {
        if (sample->lcp[row] == SF_ROW_TIED) {
            has_ties = true;
            row++;
            continue;
        }
        uint32_t first = row;
        sample->lcp[first] = SF_ROW_RANKED;
        do
            sample->ranks[sample->numbers[row++]] = first;
        while (row < rows->to && sample->lcp[row] == SF_ROW_TIED);
        has_ties |= row - first > 1;
    }
    rows->has_ties = has_ties;
    return true;
}

static bool give_first_ranks(void *state, int worker, uint64_t task) {
    const doubling *self = state;
    const sf_sample *sample = self->sample;
    sf_range rows = sf_part(sample->size, task, self->part_count);
    uint32_t first = (uint32_t)rows.from;
    (void)worker;
    while (first < rows.to && sample->lcp[first] == SF_ROW_TIED)
        first--;
    for (uint32_t row = (uint32_t)rows.from; row < rows.to; row++) {
        __builtin_prefetch(&sample->ranks[sample->numbers[io_min(row + AHEAD, rows.to - 1)]], 1);
        first = sample->lcp[row] == SF_ROW_TIED ? first : row;
        sample->ranks[sample->numbers[row]] = first;
    }
    return true;
}

/* Cuts the rows at the starts of ties, which stay starts. */
static size_t cut_into_parts(const doubling *self, size_t most) {
    const sf_sample *sample = self->sample;
    size_t count = 0;
    for (uint32_t i = 0, from = 0; i < most; i++) {
        uint64_t end = sf_part(sample->size, i, most).to;
        uint32_t to = end < sample->size ? sample->ranks[sample->numbers[end]] : sample->size;
        if (to > from)
            self->parts[count++] = (part){from, to, true};
        from = to;
    }
    return count;
}

static size_t drop_finished_parts(const doubling *self) {
    size_t count = 0;
    for (size_t i = 0; i < self->part_count; i++)
        if (self->parts[i].has_ties)
            self->parts[count++] = self->parts[i];
    return count;
}

bool sf_break_sample_ties(const sf_sample *sample) {
    sf_job *job = sample->job;
    size_t most_parts = (size_t)job->threads * PARTS_PER_WORKER;
    doubling self = {.sample = sample,
                     .sort_words = sf_word_sorter_for(job),
                     .capacity = sample->plan->bucket_capacity,
                     .step = sample->resident->cover.size,
                     .parts = sf_calloc(job, most_parts, sizeof(part)),
                     .part_count = most_parts};
    bool ok =
        self.parts && sf_parallel_local(job, (sf_range){0, most_parts}, give_first_ranks, &self);
    self.part_count = ok ? cut_into_parts(&self, most_parts) : 0;
    for (; ok && self.part_count > 0; self.step *= 2) {
        sf_range parts = {0, self.part_count};
        ok = sf_parallel_buffered(job, parts, (2 * self.capacity + 8) * sizeof(uint64_t), sort_ties,
                                  &self) &&
             sf_parallel_local(job, parts, renew_ranks, &self);
        self.part_count = drop_finished_parts(&self);
    }
    free(self.parts);
    return ok;
}
