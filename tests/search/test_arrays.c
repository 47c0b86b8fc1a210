/* bwt, lce and extract, against their definitions. */
#include "search/corpus.h"

#include "api/call.h"

#include <divsufsort.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

TestSuite(arrays, .init = sandbox_enter_quick, .fini = sandbox_leave);

/* libdivsufsort knows only byte order, so it gets the symbols' codes. */
static uint8_t *oracle_bwt(const corpus *source, uint64_t *primary) {
    uint8_t *bwt = malloc(source->length);
    for (size_t i = 0; i < source->length; i++)
        bwt[i] = source->order.code[source->text[i]];
    *primary = (uint64_t)divbwt(bwt, bwt, NULL, (saidx_t)source->length);
    for (size_t i = 0; i < source->length; i++)
        bwt[i] = source->order.symbol[bwt[i]];
    return bwt;
}

Test(arrays, the_bwt_is_that_of_libdivsufsort) {
    for (uint64_t seed = 0; seed < 2 * CORPUS_SEEDS; seed++) {
        corpus self = corpus_new(seed, seed < CORPUS_SEEDS ? 5000 : 1 + seed % 5);
        sufforge_bwt_options options = {.size = sizeof options, .index = INDEX};
        sufforge_bwt_summary summary = {.size = sizeof summary};
        sufforge_verify_options verify = {.size = sizeof verify, .index = INDEX, .quick = true};
        uint64_t primary;
        uint64_t runs = 1;
        uint8_t *bwt = oracle_bwt(&self, &primary);
        for (size_t i = 1; i < self.length; i++)
            runs += bwt[i] != bwt[i - 1];
        expect_ok(self.caller, sufforge_add_bwt(self.caller->context, &options, &summary));
        expect_file(INDEX "/bwt", bwt, self.length);
        cr_assert_eq(summary.primary, primary);
        cr_assert_eq(summary.runs, runs);
        expect_ok(self.caller, sufforge_verify(self.caller->context, &verify));
        free(bwt);
        corpus_free(&self);
    }
}

Test(arrays, a_stopped_bwt_leaves_the_index_as_it_was_and_resumes) {
    corpus self = corpus_new(TEXT_DNA, 2000);
    sufforge_bwt_options options = {.size = sizeof options, .index = INDEX};
    sufforge_bwt_summary summary = {.size = sizeof summary};
    uint64_t primary;
    uint8_t *bwt = oracle_bwt(&self, &primary);
    caller_reset(self.caller, "bwt: rank table");
    expect_failure(self.caller, sufforge_add_bwt(self.caller->context, &options, NULL),
                   SUFFORGE_ERROR_CANCELLED, "stopped");
    expect_index(INDEX, self.text, self.length, &self.order, true);
    caller_reset(self.caller, "bwt: transform");
    expect_ok(self.caller, sufforge_add_bwt(self.caller->context, &options, &summary));
    expect_file(INDEX "/bwt", bwt, self.length);
    cr_assert_eq(summary.primary, primary);
    free(bwt);
    corpus_free(&self);
}

enum { PAIRS = 300 };

typedef struct pairs {
    const corpus *corpus;
    uint64_t positions[2 * PAIRS];
    size_t received;
} pairs;

static bool check_lengths(void *user, const uint64_t *lengths, size_t count) {
    pairs *asked = user;
    const uint8_t *text = asked->corpus->text;
    for (size_t i = 0; i < count; i++) {
        const uint64_t *pair = asked->positions + 2 * asked->received++;
        size_t same = 0;
        while (io_max(pair[0], pair[1]) + same < asked->corpus->length &&
               text[pair[0] + same] == text[pair[1] + same])
            same++;
        if (lengths[i] != same)
            cr_assert_fail("lce(%zu, %zu) is %zu, not %zu", pair[0], pair[1], same, lengths[i]);
    }
    return true;
}

/* Half of the pairs come from a file. */
static void expect_extensions(corpus *self) {
    pairs asked = {.corpus = self};
    FILE *file = fopen("pairs", "w");
    for (size_t i = 0; i < PAIRS; i++) {
        uint64_t *pair = asked.positions + 2 * i;
        pair[0] = random_below(&self->random, self->length);
        pair[1] = i % 50 ? random_below(&self->random, self->length) : pair[0];
        if (i >= PAIRS / 2)
            (void)fprintf(file, "%zu\t%zu\n", pair[0], pair[1]);
    }
    cr_assert_eq(fclose(file), 0);
    sufforge_lce_options options = {sizeof options, INDEX,         asked.positions, PAIRS / 2,
                                    "pairs",        check_lengths, &asked};
    caller_reset(self->caller, NULL);
    expect_ok(self->caller, sufforge_lce(self->caller->context, &options));
    cr_assert_eq(asked.received, PAIRS);
}

Test(arrays, lce_adds_its_arrays_once_and_agrees_with_comparison) {
    for (uint64_t seed = 0; seed < 2 * CORPUS_SEEDS; seed++) {
        corpus self = corpus_new(seed, seed < CORPUS_SEEDS ? 9000 : 1 + seed % 6 * 20);
        expect_extensions(&self);
        expect_part(self.caller->transcript, "adding the arrays");
        expect_extensions(&self);
        cr_assert_str_empty(self.caller->transcript);
        expect_folder(INDEX, "branch index.json isa lcp records.tsv rmq sa text");
        corpus_free(&self);
    }
}

/* Indexes keep this file, so its layout must not change. */
Test(arrays, rmq_holds_the_minima_of_blocks_of_64_lowest_level_first) {
    corpus self = corpus_new(TEXT_FIBONACCI, 9000);
    oracle truth = oracle_of(self.text, self.length, &self.order);
    struct stat sa;
    cr_assert_eq(stat(INDEX "/sa", &sa), 0);
    unsigned width = (unsigned)((size_t)sa.st_size / self.length);
    uint8_t *wanted = malloc(self.length * width);
    size_t entries = 0;
    cr_assert_gt(self.length, 64 * 64);
    for (size_t rows = 64; rows < self.length; rows *= 64) {
        for (size_t from = 0; from < self.length; from += rows) {
            uint64_t least = UINT64_MAX;
            for (size_t row = from; row < io_min(from + rows, self.length); row++)
                least = io_min(least, truth.lcp[row]);
            io_store(wanted + entries++ * width, width, least);
        }
    }
    expect_extensions(&self);
    expect_file(INDEX "/rmq", wanted, entries * width);
    free(wanted);
    oracle_free(&truth);
    corpus_free(&self);
}

Test(arrays, lce_leaves_a_read_only_index_alone) {
    corpus self = corpus_new(TEXT_FIBONACCI, 3000);
    cr_assert_eq(chmod(INDEX, 0555), 0);
    expect_extensions(&self);
    cr_assert_eq(chmod(INDEX, 0755), 0);
    expect_part(self.caller->transcript, "for this call alone");
    expect_index(INDEX, self.text, self.length, &self.order, true);
    corpus_free(&self);
}

Test(arrays, lce_answers_while_another_job_writes_the_index) {
    corpus self = corpus_new(TEXT_DOUBLED, 3000);
    sf_job *other = job_new(1, SF_IO_SYNC, (sf_tuning){0});
    sf_workspace space;
    cr_assert(sf_workspace_claim(other, &space, INDEX, NULL));
    expect_extensions(&self);
    expect_part(self.caller->transcript, "for this call alone");
    cr_assert(exists(INDEX ".partial/" SF_LOCK_NAME));
    sf_workspace_close(other, &space);
    job_free(other);
    corpus_free(&self);
}

enum { REGIONS = 40 };

typedef struct regions {
    const corpus *corpus;
    size_t from[REGIONS], to[REGIONS];
    size_t region, offset; /* that are due */
} regions;

static bool check_excerpt(void *user, const sufforge_excerpt *excerpt) {
    regions *asked = user;
    size_t from = asked->from[asked->region];
    size_t length = asked->to[asked->region] - from;
    if (excerpt->region != asked->region || excerpt->offset != asked->offset ||
        excerpt->region_length != length ||
        !occurs_at(asked->corpus, from + asked->offset, excerpt->symbols, excerpt->length))
        cr_assert_fail("region %zu is wrong at %zu", asked->region, asked->offset);
    asked->offset += excerpt->length;
    if (asked->offset == length) {
        asked->region++;
        asked->offset = 0;
    }
    return true;
}

Test(arrays, regions_are_pieces_of_their_records) {
    for (uint64_t seed = 0; seed < CORPUS_SEEDS; seed++) {
        corpus self = corpus_new(seed, 300);
        regions asked = {.corpus = &self};
        char texts[REGIONS][80];
        const char *list[REGIONS];
        for (size_t i = 0; i < REGIONS; i++) {
            size_t record = random_below(&self.random, self.records);
            size_t start = self.starts[record];
            size_t length = self.starts[record + 1] - 1 - start;
            bool whole = length == 0 || i % 4 == 0;
            size_t from = whole ? 0 : random_below(&self.random, length);
            size_t to = whole ? length : from + 1 + random_below(&self.random, length);
            int name_bytes = snprintf(texts[i], sizeof texts[i], "r%zu", record);
            if (!whole)
                (void)sprintf(texts[i] + name_bytes, ":%zu-%zu", from + 1, to);
            list[i] = texts[i];
            asked.from[i] = start + from;
            asked.to[i] = start + io_min(to, length);
        }
        sufforge_extract_options options = {.size = sizeof options,
                                            .index = INDEX,
                                            .regions = list,
                                            .region_count = REGIONS,
                                            .receive = check_excerpt,
                                            .user = &asked};
        expect_ok(self.caller, sufforge_extract(self.caller->context, &options));
        cr_assert_eq(asked.region, REGIONS);
        corpus_free(&self);
    }
}
