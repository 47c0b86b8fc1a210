#include "harness.h"

#include "ingest/block_reader.h"

TestSuite(gzip, .init = sandbox_enter, .fini = sandbox_leave);

#define FIRST ">a\nACGTTGCAACGTAAAC\nAC"
#define SECOND "GT\n>b\nTTTTTTTTTTTTTTTTG\n"

static void expect_sequences(const char *path, bytes *file, int warnings) {
    expected_text expected = CORPUS("a", "ACGTTGCAACGTAAACACGT", "b", "TTTTTTTTTTTTTTTTG");
    ingest_trial run = {{INPUTS(path)}, .threads = 2};
    save(path, file);
    expect_corpus(&run, &expected);
    cr_assert_eq(run.warnings, warnings);
    cr_assert(!warnings || (strstr(run.warning, "BGZF") && strstr(run.warning, path)));
    corpus_free(&expected);
}

static bytes two_members(size_t *boundary) {
    bytes file = {0};
    add_gzip(&file, LITERAL(FIRST));
    *boundary = file.size;
    add_gzip(&file, LITERAL(SECOND));
    return file;
}

Test(gzip, members_empty_ones_and_padding) {
    bytes file = {0};
    add_gzip(&file, "", 0);
    for (const char *at = FIRST SECOND; *at; at++) {
        add_gzip(&file, at, 1);
        add_gzip(&file, "", 0);
    }
    while (file.size < 2 * SF_INPUT_BLOCK)
        add_bytes(&file, "", 1);
    expect_sequences("no-extension", &file, 0);
}

Test(gzip, a_name_does_not_make_gzip) {
    bytes file = {0};
    add_text(&file, FIRST SECOND);
    expect_sequences("unpacked.fa.gz", &file, 0);
    save_text("page.txt.gz", "Not found");
    expect_refusal(&(ingest_trial){{INPUTS("page.txt.gz")}},
                   "'page.txt.gz' is named as a gzip file");
}

Test(gzip, bgzf_without_its_end_block_gets_a_warning) {
    for (int whole = 0; whole <= 1; whole++) {
        bytes file = {0};
        add_bgzf(&file, LITERAL(FIRST));
        add_bgzf(&file, "", 0);
        add_bgzf(&file, LITERAL(SECOND));
        if (whole)
            add_bgzf(&file, "", 0);
        expect_sequences("a.fa.bgz", &file, !whole);
    }
}

Test(gzip, truncation_at_every_offset) {
    size_t boundary;
    bytes file = two_members(&boundary);
    for (size_t size = 0; size < file.size; size++) {
        write_file("a.gz", file.data, size);
        if (size != boundary) /* which is a whole file of one member */
            expect_refusal(&(ingest_trial){{INPUTS("a.gz")}}, "'a.gz' is a truncated gzip file");
    }
    free(file.data);
}

Test(gzip, damage_at_every_offset) {
    size_t boundary;
    bytes file = two_members(&boundary);
    for (size_t at = 0; at < file.size; at++) {
        size_t in_member = at < boundary ? at : at - boundary;
        if (in_member >= 3 && in_member < 10) /* flags, time and system, which nothing guards */
            continue;
        file.data[at] ^= 1;
        write_file("a.gz", file.data, file.size);
        expect_refusal(&(ingest_trial){{INPUTS("a.gz")}}, "'a.gz'", "gzip");
        file.data[at] ^= 1;
    }
    free(file.data);
}

Test(gzip, only_zeros_may_follow_the_last_member) {
    size_t boundary;
    bytes file = two_members(&boundary);
    add_bytes(&file, "\0\0", 2);
    add_gzip(&file, LITERAL("AC\n"));
    save("a.gz", &file);
    expect_refusal(&(ingest_trial){{INPUTS("a.gz")}}, "'a.gz'", "stray bytes");
    file = two_members(&boundary);
    add_text(&file, ">c\nAC\n");
    save("a.gz", &file);
    expect_refusal(&(ingest_trial){{INPUTS("a.gz")}}, "'a.gz'", "stray bytes");
}

/* A long file name in the header pushes the trailer over the edge of a block of input. */
Test(gzip, a_trailer_across_two_reads) {
    enum { HEADER_BYTES = 10, FLAGS_AT = 3, HAS_NAME = 8 };
    bytes member = {0};
    add_gzip(&member, LITERAL(FIRST SECOND));
    member.data[FLAGS_AT] = HAS_NAME;
    for (size_t beyond = 0; beyond <= 9; beyond++) {
        bytes file = {0};
        add_bytes(&file, member.data, HEADER_BYTES);
        add_text(&file, "%*s%c", (int)(SF_INPUT_BLOCK + beyond - member.size - 1), "", 0);
        add_bytes(&file, member.data + HEADER_BYTES, member.size - HEADER_BYTES);
        expect_sequences("a.gz", &file, 0);
    }
    free(member.data);
}

/* Takes the place of zlib's own function. Up to 1.2.12, what that asks for overruns the caller's
 * buffer, so the reader must do without it, whichever zlib is here. */
int inflateGetHeader(z_streamp strm, gz_headerp head) {
    (void)strm, (void)head;
    return Z_STREAM_ERROR;
}

/* A member with an extra field, a name, a comment and a CRC in its header. */
static bytes with_full_header(size_t *header_bytes) {
    enum { FIXED_BYTES = 10 };
    bytes plain = {0};
    bytes member = {0};
    uint8_t crc[8];
    add_gzip(&plain, LITERAL(SECOND));
    add_bytes(&member, LITERAL("\x1f\x8b\x08\x1e\0\0\0\0\0\3\6\0BC\2\0\0\0name\0comment\0"));
    io_store(crc, 2, crc32_z(0, member.data, member.size));
    add_bytes(&member, crc, 2);
    *header_bytes = member.size;
    add_bytes(&member, plain.data + FIXED_BYTES, plain.size - FIXED_BYTES);
    free(plain.data);
    return member;
}

Test(gzip, a_header_across_two_reads) {
    enum { FIXED_BYTES = 10, FLAGS_AT = 3, HAS_NAME = 8 };
    size_t header_bytes;
    bytes first = {0};
    bytes second = with_full_header(&header_bytes);
    add_gzip(&first, LITERAL(FIRST));
    first.data[FLAGS_AT] = HAS_NAME;
    for (size_t before = 0; before <= header_bytes; before++) {
        bytes file = {0};
        add_bytes(&file, first.data, FIXED_BYTES);
        add_text(&file, "%*s%c", (int)(SF_INPUT_BLOCK - before - first.size - 1), "", 0);
        add_bytes(&file, first.data + FIXED_BYTES, first.size - FIXED_BYTES);
        add_bytes(&file, second.data, second.size);
        expect_sequences("a.gz", &file, 1); /* the warning shows that the extra field was read */
    }
    free(first.data);
    free(second.data);
}

Test(gzip, a_header_must_match_its_crc) {
    static const size_t places[] = {4, 9, 13, 18, 24, 31, 32}; /* none moves the header's end */
    size_t header_bytes;
    bytes file = with_full_header(&header_bytes);
    for (size_t i = 0; i < sizeof places / sizeof *places; i++) {
        file.data[places[i]] ^= 1;
        write_file("a.gz", file.data, file.size);
        expect_refusal(&(ingest_trial){{INPUTS("a.gz"), .format = SUFFORGE_FORMAT_RAW}},
                       "wrong header CRC");
        file.data[places[i]] ^= 1;
    }
    for (size_t size = 2; size <= header_bytes; size++) {
        write_file("a.gz", file.data, size);
        expect_refusal(&(ingest_trial){{INPUTS("a.gz")}}, "truncated");
    }
    free(file.data);
}

Test(gzip, content_that_ends_at_the_edge_of_a_block) {
    uint8_t *zeros = calloc(SF_INPUT_BLOCK + 1, 1);
    for (size_t size = SF_INPUT_BLOCK - 1; size <= SF_INPUT_BLOCK + 1; size++) {
        expected_text expected = {0};
        bytes file = {0};
        ingest_trial run = {{INPUTS("zeros.gz")}, .threads = 2};
        add_record(&expected, "zeros", zeros, size);
        add_bgzf(&file, zeros, size);
        save("zeros.gz", &file);
        expect_corpus(&run, &expected);
        cr_assert_eq(run.warnings, 1);
        corpus_free(&expected);
    }
    free(zeros);
}

Test(gzip, other_compressors_are_refused_with_their_command) {
    static const char *const kinds[][2] = {
        {"\x28\xb5\x2f\xfd\x04", "zstd -dc --long=31 < 'packed' |"},
        {"\3757zXZ", "xz -dc < 'packed' |"},
        {"BZh91AY&SY", "bzip2 -dc < 'packed' |"}};
    for (size_t i = 0; i < 3; i++) {
        size_t size = strlen(kinds[i][0]) + 1;
        ingest_trial raw = {{INPUTS("packed"), .format = SUFFORGE_FORMAT_RAW}};
        write_file("packed", kinds[i][0], size);
        expect_refusal(&(ingest_trial){{INPUTS("packed")}}, kinds[i][1]);
        expect_refusal(&raw, kinds[i][1]);

        expected_text expected = {0};
        bytes file = {0};
        add_record(&expected, "packed", kinds[i][0], size);
        add_gzip(&file, kinds[i][0], size);
        save("packed", &file);
        expect_refusal(&(ingest_trial){{INPUTS("packed")}}, "inside gzip");
        expect_corpus(&raw, &expected);
        corpus_free(&expected);
    }
}
