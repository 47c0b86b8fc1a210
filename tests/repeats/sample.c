#include "sample.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>

static void build(sample_index *self, uint8_t separator) {
    static const char *const names[MOST_RECORDS] = {"0", "1", "2", "3", "4", "5", "6", "7"};
    sufforge_order order;
    memcpy(order.symbols, self->order.symbol, sizeof order.symbols);
    for (size_t r = 0; r < self->records; r++)
        write_file(names[r], self->text + self->starts[r],
                   self->starts[r + 1] - 1 - self->starts[r]);
    self->context = sufforge_context_new();
    sample_limit(self, 1, 0);
    sufforge_build_options options = {.size = sizeof options,
                                      .inputs = names,
                                      .input_count = self->records,
                                      .output = SAMPLE_INDEX,
                                      .format = SUFFORGE_FORMAT_RAW,
                                      .width = self->width,
                                      .separator = separator,
                                      .order = &order};
    expect_ok(self, sufforge_build(self->context, &options));
    expect_ok(self, sufforge_open(self->context, SAMPLE_INDEX, &self->index));
    expect_file(SAMPLE_INDEX "/text", self->text, self->length);
}

sample_index sample_of(const void *text, size_t length) {
    sample_index self = {.text = memcpy(calloc(length + 1, 1), text, length),
                         .length = length,
                         .records = 1,
                         .starts = {0, length + 1},
                         .order = sf_order_of_bytes(),
                         .width = 4};
    build(&self, 0);
    return self;
}

sample_index sample_random(uint64_t seed, size_t longest) {
    uint64_t state = seed;
    sample_index self = {.length = longest / 4 + random_below(&state, longest - longest / 4),
                         .records = 1,
                         .order = random_order(&state),
                         .width = (unsigned[]){4, 5, 8}[seed % 3]};
    self.text = text_of((text_kind)(seed % TEXT_KINDS), self.length, seed);
    /* Mostly a symbol of the text, which then lies inside the records as well as between them. */
    uint8_t separator = random_below(&state, 3) ? self.text[0] : '|';
    size_t wanted = 1 + random_below(&state, MOST_RECORDS);
    size_t gap = 2 * self.length / wanted;
    for (size_t at = random_below(&state, gap); at < self.length && self.records < wanted;
         at += 1 + random_below(&state, gap)) {
        const uint8_t *same = memchr(self.text + at, separator, io_min(self.length - at, 4));
        at = same ? (size_t)(same - self.text) : at;
        self.text[at] = separator;
        self.starts[self.records++] = at + 1;
    }
    self.starts[self.records] = self.length + 1;
    build(&self, separator);
    sample_limit(&self, 1 + (int)random_below(&state, 3), seed % 5 ? 8 << seed % 5 : 0);
    return self;
}

void sample_pick_breaks(sample_index *self, uint64_t seed) {
    uint8_t one = self->text[random_below(&seed, self->length)];
    uint8_t other = random_below(&seed, 3) ? one : self->text[random_below(&seed, self->length)];
    self->is_break[one] = self->is_break[other] = true;
    (void)snprintf(self->break_at, sizeof self->break_at, "\\x%02x\\x%02x", one, other);
}

void sample_limit(sample_index *self, int threads, size_t max_items) {
    sufforge_settings settings = {
        .size = sizeof settings, .memory = (threads > 2 ? 48 : 32) * SF_MIB, .threads = threads};
    expect_ok(self, sufforge_configure(self->context, &settings));
    self->context->tuning = (sf_tuning){.max_items = max_items,
                                        .max_buckets = max_items ? 8 : 0,
                                        .min_bytes = max_items == 32 ? 5 : 0,
                                        .on_disk = max_items >= 128};
}

void sample_free(sample_index *self) {
    sufforge_close(self->index);
    sufforge_context_free(self->context);
    free(self->text);
    remove_tree(SAMPLE_INDEX);
}

uint64_t *sample_array(sample_index *self, const char *name) {
    const sufforge_view *view;
    uint64_t *values = calloc(self->length + 1, sizeof *values);
    expect_ok(self, sufforge_map(self->context, self->index, name, 0, SUFFORGE_END, &view));
    cr_assert_eq(view->count, self->length);
    for (size_t i = 0; i < self->length; i++)
        values[i] = sufforge_view_get(view, i);
    sufforge_unmap(view);
    return values;
}

void sample_add_quasi(sample_index *self, const char *algorithm) {
    sufforge_quasi_options options = {sizeof options, true, SAMPLE_INDEX, algorithm};
    expect_ok(self, sufforge_add_quasi(self->context, &options));
}

uint64_t sample_fact(const sample_index *self, const char *name) {
    json_t *statistics = json_loads(sufforge_statistics(self->context), 0, NULL);
    json_t *fact = json_object_get(json_object_get(statistics, "facts"), name);
    cr_assert_not_null(fact, "no fact '%s'", name);
    uint64_t value = (uint64_t)json_integer_value(fact);
    json_decref(statistics);
    return value;
}

size_t naive_common_prefix(const sample_index *self, size_t i, size_t j) {
    size_t common = 0;
    while (io_max(i, j) + common < self->length &&
           self->text[i + common] == self->text[j + common] &&
           !self->is_break[self->text[i + common]])
        common++;
    return common;
}

void expect_failure(const sample_index *self, sufforge_status status, sufforge_status wanted,
                    const char *words) {
    const char *message = sufforge_message(self->context);
    cr_assert(status == wanted && strstr(message, words), "status %d: %s", status, message);
}

bool table_add(table *self, line values) {
    if (self->count == self->room) {
        self->room = 2 * self->room + 64;
        line *lines = realloc(self->lines, self->room * sizeof *lines);
        cr_assert_not_null(lines);
        self->lines = lines;
    }
    self->lines[self->count++] = values;
    return true;
}

static int compare_lines(const void *one, const void *other) {
    const line *a = one;
    const line *b = other;
    for (size_t i = 0; i < COLUMNS; i++)
        if (a->at[i] != b->at[i])
            return a->at[i] < b->at[i] ? -1 : 1;
    return 0;
}

void table_sort(table *self) {
    if (self->count > 0)
        qsort(self->lines, self->count, sizeof *self->lines, compare_lines);
}

void expect_tables(table *given, table *wanted, uint64_t seed) {
    size_t same = 0;
    while (same < io_min(given->count, wanted->count) &&
           compare_lines(&given->lines[same], &wanted->lines[same]) == 0)
        same++;
    cr_assert(same == given->count && same == wanted->count,
              "seed %zu: %zu lines for %zu, of which the first %zu agree", (size_t)seed,
              given->count, wanted->count, same);
    free(given->lines);
    free(wanted->lines);
}
