/* Every call that uses threads, on three of them and with small blocks. The results must be those
 * of one thread with the usual blocks. tests/matrix/races runs this under ThreadSanitizer. */
#include "support/corpus.h"
#include "support/crew.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
#define OPTIONS(type, ...) (&(type){.size = sizeof(type), __VA_ARGS__})

enum { THREADS = 3, RANKS = 3, PATTERNS = 600, PATTERN_BYTES = 9 };

/* One of the two callers that are compared. */
typedef struct side {
    caller *user;
    sufforge_context *context;
    uint64_t digest; /* of all that its callbacks have received */
} side;

static size_t length;
static uint8_t *text;
static sf_tuning tuning;
static sufforge_io io;
static sf_order order;
static sufforge_order shuffled; /* the same, as calls take it */

static size_t number_in(const char *variable, size_t otherwise) {
    const char *value = getenv(variable);
    return value ? strtoul(value, NULL, 10) : otherwise;
}

/* Bit 0 of the variant sends scratch to disk, in wide fields and few buckets. Bit 1 turns off what
 * ThreadSanitizer cannot see: vector stores, and the kernel's through io_uring. */
static void begin(void) {
    size_t variant = number_in("RACES_VARIANT", 0);
    length = number_in("RACES_LENGTH", 2000);
    tuning = (sf_tuning){.max_items = length / 16,
                         .max_buckets = variant & 1 ? 8 : 0,
                         .min_bytes = variant & 1 ? 5 : 0,
                         .on_disk = variant & 1,
                         .max_tier = variant & 2 ? SF_TIER_PLAIN : SF_TIER_VBMI2};
    io = variant & 2 ? SUFFORGE_IO_SYNC : SUFFORGE_IO_AUTO;
    order = random_order(&(uint64_t){variant});
    shuffled = public_order(&order);
    text = text_of(TEXT_DNA, length, variant);
    sandbox_enter_quick();
}

static void end(void) {
    free(text);
    sandbox_leave();
}

TestSuite(races, .init = begin, .fini = end);

static caller *threaded_caller(void) {
    caller *user = caller_new(THREADS, tuning);
    user->settings.io = io;
    caller_reset(user, NULL);
    return user;
}

static void expect_call(const side *self, sufforge_status status) {
    expect_ok(self->user, status);
}

/* Does `act` in a new folder, and returns its digest. */
static uint64_t act_in(const char *folder, caller *user, void (*act)(side *self)) {
    side self = {user, user->context, 0};
    cr_assert(mkdir(folder, 0777) == 0 && chdir(folder) == 0);
    write_file("input", text, length);
    act(&self);
    cr_assert_eq(chdir(".."), 0);
    caller_free(user);
    return self.digest;
}

static void compare_sides(void (*act)(side *self)) {
    uint64_t expected = act_in("alone", caller_new(1, (sf_tuning){0}), act);
    cr_assert_eq(act_in("threaded", threaded_caller(), act), expected);
    cr_assert_neq(expected, 0);
}

static bool note_bytes(void *user, const void *bytes, size_t count) {
    side *self = user;
    for (size_t i = 0; i < count; i++)
        self->digest = self->digest * 1099511628211U + ((const uint8_t *)bytes)[i] + 1;
    return true;
}

static bool note(void *user, uint64_t a, uint64_t b) {
    return note_bytes(user, (uint64_t[]){a, b}, 2 * sizeof a);
}

static void note_file(side *self, const char *path) {
    size_t bytes;
    uint8_t *data = read_file(path, &bytes);
    note_bytes(self, data, bytes);
    free(data);
}

/* The manifest has every file's checksum, and verifying holds the files to it. */
static void note_index(side *self, const char *index) {
    char path[64];
    (void)snprintf(path, sizeof path, "%s/index.json", index);
    note_file(self, path);
    expect_call(self, sufforge_verify(self->context, OPTIONS(sufforge_verify_options,
                                                             .index = index, .quick = true)));
}

/* Five bytes an entry, so that a wide store overlaps the next one. */
static void build(side *self, const char *algorithm, bool no_lcp) {
    sufforge_build_options options = build_options("x.idx");
    options.algorithm = algorithm;
    options.no_lcp = no_lcp;
    options.width = 5;
    options.force = true;
    expect_call(self, sufforge_build(self->context, &options));
}

static void build_every_way(side *self) {
    static const char *const algorithms[] = {"auto", "dc3",      "dc7",      "dc13",     "dc21",
                                             "sais", "doubling", "external", "blockwise"};
    for (size_t i = 0; i < COUNT_OF(algorithms); i++) {
        build(self, algorithms[i], i % 2);
        note_index(self, "x.idx");
    }
    expect_call(self, sufforge_add_lcp(self->context, OPTIONS(sufforge_lcp_options,
                                                              .index = "x.idx", .force = true)));
    note_index(self, "x.idx");
}

Test(races, build_and_lcp) {
    compare_sides(build_every_way);
}

Test(races, build_and_lcp_of_a_periodic_text) {
    free(text);
    text = text_of(TEXT_PERIODIC, length, 1);
    compare_sides(build_every_way);
}

/* A path that ends in ".gz" is compressed. Every file has the same names. */
static void write_records(const char *path, size_t record_length) {
    gzFile file = gzopen(path, strstr(path, ".gz") ? "w1" : "wT");
    for (size_t i = 0; i < length; i++) {
        if (i % record_length == 0)
            gzprintf(file, "%s>record-that-starts-at-%zu\n", i ? "\n" : "", i);
        gzputc(file, text[i] ? text[i] : 'N');
    }
    cr_assert_eq(gzclose(file), Z_OK);
}

static bool note_span(void *user, const sufforge_span *span) {
    return note(user, span->record_start + span->from, span->to);
}

static void find_duplicates(side *self, const char *strip) {
    note_index(self, "x.idx");
    for (int keep_first = 0; keep_first < 2; keep_first++)
        expect_call(self,
                    sufforge_dups(self->context,
                                  OPTIONS(sufforge_dups_options, .index = "x.idx", .min_length = 12,
                                          .keep_first = keep_first, .force = true, .strip = strip,
                                          .receive = note_span, .user = self),
                                  NULL));
}

static void ingest_and_strip(side *self) {
    static const char *const inputs[] = {"a.fa", "b.fa.gz", "c.fa"};
    sufforge_build_options options = {.size = sizeof options,
                                      .inputs = inputs,
                                      .input_count = COUNT_OF(inputs),
                                      .output = "x.idx",
                                      .force = true};
    for (size_t i = 0; i < COUNT_OF(inputs); i++)
        write_records(inputs[i], (size_t[]){700, 100, 4}[i]);
    expect_call(self, sufforge_build(self->context, &options));
    find_duplicates(self, "stripped.fa");
    note_file(self, "stripped.fa");

    /* Records that hold the separator take another path. */
    options.inputs = (const char *[]){"input", "b.fa.gz"};
    options.input_count = 2;
    options.format = SUFFORGE_FORMAT_RAW;
    options.separator = 'A';
    expect_call(self, sufforge_build(self->context, &options));
    find_duplicates(self, NULL);
}

Test(races, ingest_and_dups) {
    compare_sides(ingest_and_strip);
}

static void reorder(side *self, const char *algorithm, const char *read, bool reverse) {
    expect_call(self, sufforge_reorder(
                          self->context,
                          OPTIONS(sufforge_reorder_options, .source = "x.idx", .output = "y.idx",
                                  .force = true, .algorithm = algorithm, .read = read,
                                  .reverse = reverse, .order = reverse ? NULL : &shuffled)));
    note_index(self, "y.idx");
}

static void reorder_every_way(side *self) {
    build(self, NULL, false);
    for (int mapped = 0; mapped < 2; mapped++) {
        const char *read = mapped ? "mapped" : "direct";
        reorder(self, "scan2", read, true);
        reorder(self, "scan3", read, false);
        reorder(self, "linked3", read, false);
    }
    reorder(self, "list1", NULL, true);
    reorder(self, "list2", NULL, true);
    reorder(self, "list3", NULL, false);
    build(self, NULL, true);
    reorder(self, "scan2", NULL, true);
}

Test(races, reorder) {
    compare_sides(reorder_every_way);
}

Test(races, reorder_of_a_deep_tree) {
    free(text);
    text = text_of(TEXT_FIBONACCI, length, 1);
    compare_sides(reorder_every_way);
}

static void import(side *self, const char *lcp, bool unordered, sufforge_status expected) {
    sufforge_status status = sufforge_import(
        self->context, OPTIONS(sufforge_import_options, .text = "input", .sa = "out.sa5",
                               .lcp = lcp, .output = "y.idx", .force = true, .unordered = unordered,
                               .order = unordered ? &shuffled : NULL));
    cr_assert_eq(status, expected, "%s", sufforge_message(self->context));
    note_index(self, "y.idx");
}

static void export_as(side *self, const char *output, sufforge_layout layout) {
    expect_call(self, sufforge_export(self->context,
                                      OPTIONS(sufforge_export_options, .index = "x.idx",
                                              .output = output, .layout = layout),
                                      NULL));
    note_file(self, output);
}

static void swap_two_rows(const char *path) {
    size_t bytes;
    uint8_t *rows = read_file(path, &bytes);
    uint8_t *middle = rows + length / 2 * 5;
    uint64_t first = io_load(middle, 5);
    io_store(middle, 5, io_load(middle + 5, 5));
    io_store(middle + 5, 5, first);
    write_file(path, rows, bytes);
    free(rows);
}

static void verify_and_exchange(side *self) {
    build(self, NULL, false);
    expect_call(self,
                sufforge_verify(self->context, OPTIONS(sufforge_verify_options, .index = "x.idx")));
    export_as(self, "out.sa5", SUFFORGE_LAYOUT_SA5);
    export_as(self, "out.lcp5", SUFFORGE_LAYOUT_LCP5);
    export_as(self, "out.int32", SUFFORGE_LAYOUT_INT32);
    export_as(self, "out.bwt", SUFFORGE_LAYOUT_BWT);
    for (int way = 0; way < 3; way++)
        import(self, way ? "out.lcp5" : NULL, way == 2, SUFFORGE_OK);
    swap_two_rows("out.sa5");
    import(self, "out.lcp5", false, SUFFORGE_ERROR_INPUT);
}

Test(races, verify_export_and_import) {
    compare_sides(verify_and_exchange);
}

static bool note_count(void *user, const sufforge_pattern *pattern, uint64_t count) {
    return note(user, pattern->length, count);
}

static bool note_hit(void *user, const sufforge_hit *hit) {
    return note(user, hit->position, hit->pattern->length);
}

static bool note_values(void *user, const uint64_t *values, size_t count) {
    return note_bytes(user, values, count * sizeof *values);
}

static bool note_excerpt(void *user, const sufforge_excerpt *excerpt) {
    return note_bytes(user, excerpt->symbols, excerpt->length);
}

static bool note_match(void *user, const sufforge_exact_match *match) {
    return note(user, match->position, match->length);
}

static void search_every_way(side *self) {
    const char *strings[PATTERNS];
    size_t lengths[PATTERNS];
    uint64_t positions[PATTERNS];
    uint64_t seed = 1;
    for (size_t i = 0; i < PATTERNS; i++) {
        positions[i] = random_below(&seed, length - PATTERN_BYTES);
        strings[i] = (const char *)text + positions[i];
        lengths[i] = PATTERN_BYTES - i % 3;
    }
    const sufforge_patterns *patterns =
        OPTIONS(sufforge_patterns, .strings = strings, .lengths = lengths, .count = PATTERNS);
    build(self, NULL, false);
    expect_call(self, sufforge_add_bwt(self->context,
                                       OPTIONS(sufforge_bwt_options, .index = "x.idx"), NULL));
    static const char *const algorithms[] = {"binary", "backward", "sweep"};
    for (int way = 0; way < 3; way++) {
        expect_call(self, sufforge_count(self->context,
                                         OPTIONS(sufforge_count_options, .index = "x.idx",
                                                 .patterns = patterns, .algorithm = algorithms[way],
                                                 .receive = note_count, .user = self)));
        expect_call(
            self, sufforge_locate(self->context, OPTIONS(sufforge_locate_options, .index = "x.idx",
                                                         .patterns = patterns, .most = way ? 2 : 0,
                                                         .receive = note_hit, .user = self)));
    }
    expect_call(self,
                sufforge_match(self->context,
                               OPTIONS(sufforge_match_options, .index = "x.idx",
                                       .patterns = patterns, .min_length = PATTERN_BYTES - 1,
                                       .both_strands = true, .receive = note_match, .user = self)));
    expect_call(self, sufforge_lce(self->context,
                                   OPTIONS(sufforge_lce_options, .index = "x.idx",
                                           .positions = positions, .pair_count = PATTERNS / 2,
                                           .receive = note_values, .user = self)));
    expect_call(self,
                sufforge_extract(self->context,
                                 OPTIONS(sufforge_extract_options, .index = "x.idx",
                                         .regions = (const char *[]){"input"}, .region_count = 1,
                                         .receive = note_excerpt, .user = self)));
    note_index(self, "x.idx");
}

Test(races, bwt_and_searches) {
    compare_sides(search_every_way);
}

static bool note_factor(void *user, const sufforge_factor *factor) {
    return note(user, factor->start, factor->length);
}

static bool note_repeat(void *user, const sufforge_repeat *place) {
    return note(user, place->start, place->end);
}

static bool note_run(void *user, const sufforge_run *run) {
    return note(user, run->start, run->period);
}

static bool note_node(void *user, const sufforge_node *node) {
    return note(user, node->from, node->depth);
}

static void find_repeats_every_way(side *self) {
    static const char *const algorithms[] = {"scan", "dist1", "dist2", "dist3", "dist4"};
    sufforge_context *context = self->context;
    sufforge_index *index;
    const sufforge_profile *profile;
    build(self, NULL, false);
    for (size_t i = 0; i < COUNT_OF(algorithms); i++) {
        expect_call(
            self, sufforge_add_quasi(context, OPTIONS(sufforge_quasi_options, .index = "x.idx",
                                                      .force = true, .algorithm = algorithms[i])));
        note_file(self, "x.idx/lpf");
    }
    expect_call(self, sufforge_open(context, "x.idx", &index));
    expect_call(self, sufforge_lz77(context, index, note_factor, self));
    expect_call(self, sufforge_repeats(context, index,
                                       OPTIONS(sufforge_repeats_options, .min_length = 12),
                                       note_repeat, self));
    expect_call(self, sufforge_runs(context, index, OPTIONS(sufforge_runs_options, .min_length = 4),
                                    note_run, self));
    expect_call(self,
                sufforge_tree(context, index, OPTIONS(sufforge_tree_options, .no_leaves = true),
                              note_node, self));
    expect_call(self, sufforge_profile_new(context, index, &profile));
    note(self, profile->longest_lcp, profile->distinct_low);
    sufforge_profile_free(profile);
    sufforge_close(index);
}

Test(races, quasi_and_repeats) {
    compare_sides(find_repeats_every_way);
}

typedef enum shared_call { BUILD, LCP, REVERSE, REORDER, SHARED_CALLS } shared_call;

typedef struct mpi_ranks {
    shared_call call;
    caller *users[RANKS];
    sufforge_status statuses[RANKS];
} mpi_ranks;

static sufforge_status make_call(sufforge_context *context, shared_call call) {
    sufforge_build_options options = build_options("x.idx");
    if (call == BUILD)
        return sufforge_build(context, &options);
    if (call == LCP)
        return sufforge_add_lcp(context,
                                OPTIONS(sufforge_lcp_options, .index = "x.idx", .force = true));
    return sufforge_reorder(context,
                            OPTIONS(sufforge_reorder_options, .source = "x.idx", .output = "y.idx",
                                    .force = true, .reverse = call == REVERSE,
                                    .order = call == REVERSE ? NULL : &shuffled));
}

static void play_rank(void *state, const sufforge_cluster *cluster) {
    mpi_ranks *all = state;
    const caller *user = all->users[cluster->rank];
    sufforge_settings settings = user->settings;
    settings.cluster = cluster;
    sufforge_status status = sufforge_configure(user->context, &settings);
    all->statuses[cluster->rank] =
        status == SUFFORGE_OK ? make_call(user->context, all->call) : status;
}

/* The MPI ranks are joined after each call. liburing maps its rings behind ThreadSanitizer's back,
 * which would take a new ring at the address of another rank's old one for shared memory. */
Test(races, several_ranks_with_threads_of_their_own) {
    mpi_ranks all;
    write_file("input", text, length);
    for (all.call = BUILD; all.call < SHARED_CALLS; all.call++) {
        for (int rank = 0; rank < RANKS; rank++)
            all.users[rank] = threaded_caller();
        crew_run(RANKS, play_rank, &all);
        for (int rank = 0; rank < RANKS; rank++) {
            expect_ok(all.users[rank], all.statuses[rank]);
            caller_free(all.users[rank]);
        }
    }
    expect_index("x.idx", text, length, NULL, true);
    expect_index("y.idx", text, length, &order, true);
}
