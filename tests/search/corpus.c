#include "search/corpus.h"

#include <stdio.h>
#include <stdlib.h>

static caller *caller_for(uint64_t seed) {
    switch (seed % 3) {
    case 0:
        return caller_new(2, (sf_tuning){0});
    case 1:
        return caller_new(1, (sf_tuning){.max_items = 32, .max_buckets = 4, .on_disk = true});
    default:
        return caller_new(3,
                          (sf_tuning){.max_items = 100, .min_bytes = 5, .max_tier = SF_TIER_PLAIN});
    }
}

static void build(corpus *self, unsigned width) {
    char names[MOST_RECORDS][24];
    const char *inputs[MOST_RECORDS];
    sufforge_order order;
    for (size_t i = 0; i < self->records; i++) {
        (void)snprintf(names[i], sizeof names[i], "r%zu", i);
        inputs[i] = names[i];
        write_file(names[i], self->text + self->starts[i],
                   self->starts[i + 1] - 1 - self->starts[i]);
    }
    memcpy(order.symbols, self->order.symbol, sizeof order.symbols);
    sufforge_build_options options = build_options(INDEX);
    options.inputs = inputs;
    options.input_count = self->records;
    options.order = &order;
    options.width = width;
    caller *builder = caller_new(1, (sf_tuning){0});
    expect_ok(builder, sufforge_build(builder->context, &options));
    caller_free(builder);
}

static corpus cut_and_build(corpus self) {
    static const unsigned widths[] = {4, 5, 8};
    self.order = random_order(&self.random);
    size_t wanted = 1 + random_below(&self.random, MOST_RECORDS);
    for (self.records = 1; self.records < wanted; self.records++) {
        size_t start = self.starts[self.records - 1];
        size_t end = start + random_below(&self.random, 3) * (self.length / wanted);
        if (end >= self.length)
            break;
        self.text[end] = 0;
        self.starts[self.records] = end + 1;
    }
    self.starts[self.records] = self.length + 1;
    build(&self, widths[random_below(&self.random, 3)]);
    return self;
}

corpus corpus_new(uint64_t seed, size_t length) {
    corpus self = {.random = seed, .caller = caller_for(seed)};
    self.length = length + random_below(&self.random, length);
    self.text = text_of((text_kind)(seed % TEXT_KINDS), self.length, seed);
    return cut_and_build(self);
}

corpus corpus_of(uint64_t seed, uint8_t *text, size_t length) {
    return cut_and_build(
        (corpus){.text = text, .length = length, .random = seed, .caller = caller_for(seed)});
}

void corpus_free(corpus *self) {
    remove_tree(INDEX);
    caller_free(self->caller);
    free(self->text);
}

bool occurs_at(const corpus *self, size_t position, const void *pattern, size_t length) {
    const uint8_t *symbols = pattern;
    size_t same = 0;
    while (same < length && position + same < self->length &&
           self->text[position + same] == symbols[same])
        same++;
    return same == length;
}

size_t record_at(const corpus *self, size_t position) {
    size_t record = 0;
    while (self->starts[record + 1] <= position)
        record++;
    return record;
}

void draw_patterns(corpus *self, pattern_set *set) {
    uint64_t *random = &self->random;
    for (size_t i = 0; i < PATTERNS; i++) {
        size_t length = 1 + random_below(random, i % 2 ? LONGEST_PATTERN : 10);
        size_t from = i % 5 ? random_below(random, self->length)
                            : self->length - io_min(self->length, length - i % 2);
        for (size_t at = 0; at < length; at++)
            set->bytes[i][at] = (char)self->text[(from + at) % self->length];
        if (i % 3 == 0)
            set->bytes[i][random_below(random, length)] =
                (char)(i % 4 ? self->text[random_below(random, self->length)]
                             : random_next(random));
        set->strings[i] = set->bytes[i];
        set->lengths[i] = length;
    }
    set->source = (sufforge_patterns){.size = sizeof set->source,
                                      .strings = set->strings,
                                      .lengths = set->lengths,
                                      .count = PATTERNS};
}
