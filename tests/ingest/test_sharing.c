/* One gzip or FASTQ file, read by all threads. zlib makes the streams. */
#include "harness.h"

#include "support/oracle.h"

#include <errno.h>
#include <stdio.h>
#include <zlib.h>

TestSuite(sharing, .init = sandbox_enter, .fini = sandbox_leave);

enum { SIZE = 150000, PART = 4000 };

static void add_lines(bytes *file, const uint8_t *symbols, size_t count, size_t width) {
    for (size_t at = 0; at < count; at += width) {
        add_bytes(file, symbols + at, io_min(width, count - at));
        add_text(file, width % 2 ? "\r\n" : "\n");
    }
}

/* Symbol i is half as likely as the one before, which makes long codes. */
static void draw_symbols(uint8_t *symbols, size_t count, uint64_t *seed) {
    for (size_t i = 0; i < count; i++)
        symbols[i] = (uint8_t)('A' + __builtin_ctzll(random_below(seed, 1 << 20) | 1 << 20));
    if (count < SIZE && random_below(seed, 20) == 0)
        memset(symbols, 'N', count);
}

/* For a file named "a". Every third header has no name, so that lines must be counted. */
static bytes sample(sufforge_format format, size_t longest, size_t width, expected_text *expected) {
    uint64_t seed = longest + width;
    uint64_t line = 1;
    uint8_t *symbols = malloc(longest);
    bytes file = {0};
    while (file.size < SIZE) {
        size_t count = format == SUFFORGE_FORMAT_RAW ? longest : random_below(&seed, longest);
        size_t from = file.size;
        char name[32];
        draw_symbols(symbols, count, &seed);
        (void)snprintf(name, sizeof name, format == SUFFORGE_FORMAT_RAW ? "a" : "a#%lu", line);
        add_record(expected, name, symbols, count);
        if (format == SUFFORGE_FORMAT_RAW) {
            add_bytes(&file, symbols, count);
        } else if (format == SUFFORGE_FORMAT_JSONL) {
            add_text(&file, "{\"text\": \"%.*s\"}\n", (int)count, symbols);
        } else {
            add_text(&file, "%c%s\n", format == SUFFORGE_FORMAT_FASTA ? '>' : '@',
                     expected->records % 3 ? name : "");
            add_lines(&file, symbols, count, width);
        }
        if (format == SUFFORGE_FORMAT_FASTQ) {
            for (size_t i = 0; i < count; i++)
                symbols[i] = (uint8_t) "@+IF"[random_below(&seed, 4)];
            add_text(&file, "+\n");
            add_lines(&file, symbols, count, width);
        }
        for (; from < file.size; from++)
            line += file.data[from] == '\n';
    }
    free(symbols);
    return file;
}

typedef struct packing {
    int level, strategy;
    int memory;         /* less makes shorter blocks */
    size_t flush, bgzf; /* the bytes between empty stored blocks, or of a BGZF member */
} packing;

static const packing USUAL = {6, Z_DEFAULT_STRATEGY, 3, 0, 0};

static void add_packed(bytes *to, const bytes *plain, packing how) {
    for (size_t at = 0; how.bgzf && at < plain->size; at += how.bgzf)
        add_bgzf(to, plain->data + at, io_min(how.bgzf, plain->size - at));
    if (how.bgzf) {
        add_bgzf(to, "", 0);
        return;
    }
    size_t room = 2 * plain->size + 100;
    uint8_t *packed = malloc(room);
    z_stream stream = {.next_in = plain->data, .next_out = packed, .avail_out = (uInt)room};
    gz_header header = {.name = (Bytef *)"name", .comment = (Bytef *)"comment"};
    cr_assert_eq(
        deflateInit2(&stream, how.level, Z_DEFLATED, 16 + MAX_WBITS, how.memory, how.strategy),
        Z_OK);
    cr_assert_eq(deflateSetHeader(&stream, &header), Z_OK);
    while (how.flush && stream.total_in + how.flush < plain->size) {
        stream.avail_in = (uInt)how.flush;
        cr_assert_eq(deflate(&stream, Z_SYNC_FLUSH), Z_OK);
    }
    stream.avail_in = (uInt)(plain->size - stream.total_in);
    cr_assert_eq(deflate(&stream, Z_FINISH), Z_STREAM_END);
    add_bytes(to, packed, stream.total_out);
    cr_assert_eq(deflateEnd(&stream), Z_OK);
    free(packed);
}

/* Frees the plain bytes. */
static bytes packed(bytes plain, packing how) {
    bytes file = {0};
    add_packed(&file, &plain, how);
    free(plain.data);
    return file;
}

static ingest_trial trial(int threads) {
    static const char *const inputs[] = {"a"};
    return (ingest_trial){{.inputs = inputs, .input_count = 1},
                          .threads = threads,
                          .tuning = {.max_items = PART, .on_disk = threads == 2}};
}

/* Frees the file and the corpus. */
static void expect_reading(bytes file, expected_text *expected, int threads, bool twice) {
    ingest_trial run = trial(threads);
    save("a", &file);
    expect_corpus(&run, expected);
    cr_assert_eq(run.read_twice, twice);
    corpus_free(expected);
}

Test(sharing, every_kind_of_block_and_member) {
    static const packing ways[] = {{0, Z_DEFAULT_STRATEGY, 8, 0, 0},
                                   {1, Z_DEFAULT_STRATEGY, 1, 0, 0},
                                   {6, Z_DEFAULT_STRATEGY, 8, 0, 0},
                                   {6, Z_DEFAULT_STRATEGY, 8, 3001, 0},
                                   {6, Z_FIXED, 4, 0, 0},
                                   {6, Z_HUFFMAN_ONLY, 8, 0, 0},
                                   {6, Z_RLE, 4, 0, 0},
                                   {.bgzf = 9000},
                                   {.bgzf = 150}};
    for (size_t way = 0; way < sizeof ways / sizeof *ways; way++) {
        expected_text expected = {0};
        sufforge_format format = (sufforge_format)(SUFFORGE_FORMAT_RAW + way % 4);
        bytes plain =
            sample(format, format == SUFFORGE_FORMAT_RAW ? 2 * SIZE : 900, 1000, &expected);
        expect_reading(packed(plain, ways[way]), &expected, 1 + (int)(way % 3) * 2, false);
    }
}

Test(sharing, far_and_long_matches_in_two_members) {
    uint8_t *random = text_of(TEXT_BYTES, 32000, 1);
    bytes plain = {0};
    bytes file = {0};
    bytes both = {0};
    add_text(&plain, "=");
    for (size_t length = 3; length < 400; length++)
        add_bytes(&plain, random, length % 40 == 3 ? 32000 : length);
    for (int member = 0; member < 2; member++) {
        add_packed(&file, &plain, USUAL);
        add_bytes(&both, plain.data, plain.size);
    }
    expected_text expected = {0};
    add_record(&expected, "a", both.data, both.size);
    expect_reading(file, &expected, 3, false);
    free(random), free(plain.data), free(both.data);
}

/* Stored blocks show the inner stream as it is, so the search finds blocks that are none. */
Test(sharing, a_false_entry_point_is_ignored) {
    enum { STEP = 3000 };
    expected_text expected = {0};
    bytes text = sample(SUFFORGE_FORMAT_RAW, 2 * (size_t)SIZE, 0, &expected);
    bytes inner = {0};
    bytes plain = {0};
    corpus_free(&expected);
    add_packed(&inner, &text, (packing){.level = 6, .memory = 2});
    for (size_t at = 0; at + STEP <= inner.size; at += STEP) {
        add_bytes(&plain, text.data + at, STEP);
        add_bytes(&plain, inner.data + at, STEP);
    }
    add_record(&expected, "a", plain.data, plain.size);
    expect_reading(packed(plain, (packing){.level = 6, .memory = 3, .flush = STEP}), &expected, 3,
                   false);
    free(text.data), free(inner.data);
}

Test(sharing, a_long_line_is_cut_only_in_fasta) {
    for (sufforge_format format = SUFFORGE_FORMAT_FASTA; format <= SUFFORGE_FORMAT_JSONL;
         format++) {
        expected_text expected = {0};
        bytes plain = sample(format, 500, 60, &expected);
        size_t count = 1100 * SF_KIB;
        char *symbols = memset(calloc(count + 1, 1), 'G', count);
        char name[32];
        (void)snprintf(name, sizeof name, "a#%lu", expected.records + 1);
        add_record(&expected, name, symbols, count);
        if (format == SUFFORGE_FORMAT_JSONL)
            add_text(&plain, "{\"text\": \"%s\"}", symbols);
        else if (format == SUFFORGE_FORMAT_FASTQ)
            add_text(&plain, "@%s\n%s\n+\n%s", name, symbols, symbols);
        else
            add_text(&plain, ">%s\n%s;%.40000s", name, symbols, symbols);
        free(symbols);
        expect_reading(packed(plain, USUAL), &expected, 2, format != SUFFORGE_FORMAT_FASTA);
    }
}

Test(sharing, padding_and_a_missing_end_block_are_left_to_one_thread) {
    expected_text expected = {0};
    bytes file = packed(sample(SUFFORGE_FORMAT_FASTA, 900, 61, &expected), (packing){.bgzf = 9000});
    ingest_trial run = trial(3);
    write_file("a", file.data, file.size - 28);
    expect_corpus(&run, &expected);
    cr_assert(run.warnings == 1 && strstr(run.warning, "BGZF"));
    add_bytes(&file, "\0\0", 2);
    expect_reading(file, &expected, 3, true);
}

Test(sharing, no_damage_passes) {
    uint64_t seed = 1;
    for (size_t bgzf = 0; bgzf <= 9000; bgzf += 9000) {
        expected_text expected = {0};
        packing how = bgzf ? (packing){.bgzf = bgzf} : USUAL;
        bytes file = packed(sample(SUFFORGE_FORMAT_RAW, SIZE, 0, &expected), how);
        ingest_trial run = trial(2);
        for (size_t round = 0; round < 12; round++) {
            size_t at =
                round < 4 ? file.size - 1 - 2 * round : 30 + random_below(&seed, file.size - 60);
            file.data[at] ^= 4;
            write_file("a", file.data, file.size);
            file.data[at] ^= 4;
            expect_refusal(&run, "gzip file");
            write_file("a", file.data, at);
            if (round % 3 == 0)
                expect_refusal(&run, "truncated gzip file");
        }
        free(file.data);
        corpus_free(&expected);
    }
}

Test(sharing, an_error_names_its_line) {
    for (int gzipped = 0; gzipped <= 1; gzipped++) {
        expected_text expected = {0};
        bytes file = sample(SUFFORGE_FORMAT_FASTQ, 300, 1000, &expected);
        size_t line = 4;
        char place[32];
        for (size_t i = 0; i < file.size; i++)
            line += file.data[i] == '\n';
        add_text(&file, "@cut\nACGT\n+\nII");
        file = gzipped ? packed(file, USUAL) : file;
        save("a", &file);
        (void)snprintf(place, sizeof place, "line %zu: 2 qualities", line);
        ingest_trial run = trial(3);
        expect_refusal(&run, place);
        corpus_free(&expected);
    }
}

Test(sharing, symbols_before_the_first_header_are_refused) {
    expected_text expected = {0};
    bytes file = {0};
    bytes lines = sample(SUFFORGE_FORMAT_RAW, SIZE, 0, &expected);
    add_text(&file, ";%s\n%s\n>a\n", lines.data, lines.data);
    file = packed(file, USUAL);
    save("a", &file);
    ingest_trial run = trial(2);
    run.options.format = SUFFORGE_FORMAT_FASTA;
    expect_refusal(&run, "line 2: expected a header");
    free(lines.data);
    corpus_free(&expected);
}

Test(sharing, ranks_share_fastq_whose_qualities_start_like_headers) {
    for (size_t width = 31; width < 1000; width *= 16) {
        expected_text expected = {0};
        bytes file = sample(SUFFORGE_FORMAT_FASTQ, 300, width, &expected);
        ingest_trial run = trial(2);
        run.tuning.max_items = SIZE / 9;
        write_file("a", file.data, file.size);
        expect_corpus_from_ranks(&run, 3, &expected);
        expect_reading(file, &expected, 3, false);
    }
}

Test(sharing, qualities_that_are_records_themselves_do_not_mislead) {
    for (int gzipped = 0; gzipped <= 1; gzipped++) {
        expected_text inner = {0};
        expected_text expected = {0};
        bytes file = sample(SUFFORGE_FORMAT_FASTQ, 300, 60, &expected);
        bytes qualities = sample(SUFFORGE_FORMAT_FASTQ, 100, 1000, &inner);
        bytes symbols = {0};
        for (size_t i = 0; i < qualities.size; i++)
            add_bytes(&symbols, "A", qualities.data[i] > ' ');
        add_text(&file, "@outer\n%s\n+\n%s", symbols.data, qualities.data);
        add_record(&expected, "outer", symbols.data, symbols.size);
        file = gzipped ? packed(file, USUAL) : file;
        write_file("a", file.data, file.size);
        ingest_trial run = trial(1);
        expect_corpus_from_ranks(&run, 2, &expected);
        expect_reading(file, &expected, 3, true);
        free(qualities.data), free(symbols.data);
        corpus_free(&inner);
    }
}

Test(sharing, a_rank_keeps_the_symbols_until_it_knows_their_start) {
    for (size_t padding = 0; padding <= 1; padding++) {
        expected_text expected = {0};
        bytes file = packed(sample(SUFFORGE_FORMAT_FASTA, 900, 60, &expected), USUAL);
        add_bytes(&file, "", padding);
        save("a", &file);
        free(sample(SUFFORGE_FORMAT_FASTA, 900, 60, &expected).data);
        ingest_trial run = {{INPUTS("a", "a")},
                            .threads = 2,
                            .tuning = {.max_items = PART, .on_disk = padding == 0}};
        expect_corpus_from_ranks(&run, 2, &expected);
        corpus_free(&expected);
    }
}

Test(sharing, each_failed_call_is_reported) {
    expected_text expected = {0};
    bytes file = packed(sample(SUFFORGE_FORMAT_FASTA, 900, 60, &expected), USUAL);
    ingest_trial run = trial(2);
    save("a", &file);
    for (uint64_t call = 1;; call += 1 + call / 4) {
        io_faults faults = {.fail_at = call, .error = EIO};
        run.tuning.faults = &faults;
        attempt(&run);
        if (faults.seen < call)
            break;
        cr_assert_eq(run.status, SUFFORGE_ERROR_IO, "call %lu: %s", call, run.message);
    }
    expect_made(&run.result, &expected);
    corpus_free(&expected);
}
