#include "harness.h"

#include "support/workbench.h"

#include <stdarg.h>
#include <stdio.h>
#include <zlib.h>

static size_t room_for(size_t size) {
    return (size_t)2 << io_bits_for(size);
}

void add_bytes(bytes *to, const void *data, size_t size) {
    if (!to->data || room_for(to->size + size) > room_for(to->size)) {
        uint8_t *grown = realloc(to->data, room_for(to->size + size));
        if (!grown)
            abort();
        to->data = grown;
    }
    if (size > 0)
        memcpy(to->data + to->size, data, size);
    to->size += size;
    to->data[to->size] = 0;
}

void add_text(bytes *to, const char *format, ...) {
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int size = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (size < 0)
        abort();
    add_bytes(to, text, (size_t)size);
    free(text);
}

static void add_member(bytes *to, const void *data, size_t size, gz_header *header) {
    size_t room = compressBound(size) + 64;
    uint8_t *packed = malloc(room);
    z_stream stream = {.next_in = (uint8_t *)data,
                       .avail_in = (uInt)size,
                       .next_out = packed,
                       .avail_out = (uInt)room};
    cr_assert_eq(deflateInit2(&stream, 1, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY), Z_OK);
    cr_assert_eq(deflateSetHeader(&stream, header), Z_OK);
    cr_assert_eq(deflate(&stream, Z_FINISH), Z_STREAM_END);
    add_bytes(to, packed, stream.total_out);
    cr_assert_eq(deflateEnd(&stream), Z_OK);
    free(packed);
}

void add_gzip(bytes *to, const void *data, size_t size) {
    add_member(to, data, size, &(gz_header){0});
}

void add_bgzf(bytes *to, const void *data, size_t size) {
    uint8_t extra[] = {'B', 'C', 2, 0, 0, 0};
    size_t start = to->size;
    add_member(to, data, size, &(gz_header){.extra = extra, .extra_len = sizeof extra});
    io_store(to->data + start + 16, 2, to->size - start - 1);
}

void add_utf16(bytes *to, const char *ascii, bool big_endian) {
    for (; *ascii; ascii++)
        add_bytes(to, big_endian ? (char[]){0, *ascii} : (char[]){*ascii, 0}, 2);
}

void save(const char *path, bytes *content) {
    add_bytes(content, "", 0);
    write_file(path, content->data, content->size);
    free(content->data);
    *content = (bytes){0};
}

void save_text(const char *path, const char *text) {
    write_file(path, text, strlen(text));
}

void add_record(expected_text *to, const char *name, const void *symbols, size_t count) {
    add_bytes(&to->text, &to->separator, to->records++ > 0);
    add_text(&to->table, "%s\t%zu\t%zu\n", name, to->text.size, count);
    add_bytes(&to->text, symbols, count);
}

expected_text corpus_of(const char *const *records) {
    expected_text made = {0};
    for (; *records; records += 2)
        add_record(&made, records[0], records[1], strlen(records[1]));
    return made;
}

void corpus_free(expected_text *expected) {
    free(expected->text.data);
    free(expected->table.data);
    *expected = (expected_text){0};
}

static void listen(void *user, const sufforge_event *event) {
    ingest_trial *run = user;
    run->warnings += event->kind == SUFFORGE_WARNING;
    if (event->kind == SUFFORGE_WARNING || event->kind == SUFFORGE_NOTICE)
        (void)snprintf(event->kind == SUFFORGE_WARNING ? run->warning : run->notice,
                       SF_MESSAGE_BYTES, "%s", event->text);
}

void watch(ingest_trial *run, sf_job *job) {
    if (run->options.max_length == 0)
        run->options.max_length = UINT64_MAX;
    run->warnings = 0;
    job->config.progress = listen;
    job->config.user = run;
}

void attempt(ingest_trial *run) {
    sf_job *job = job_new(run->threads ? run->threads : 1, run->io, run->tuning);
    watch(run, job);
    workbench_open(job);
    bool ok = sf_ingest(job, &run->options, &run->result);
    run->status = job->status;
    run->read_twice = false;
    for (size_t i = 0; i < job->stages.fact_count; i++)
        run->read_twice |= strcmp(job->stages.facts[i].name, "inputs_read_twice") == 0;
    memcpy(run->message, job->message, sizeof run->message);
    cr_assert_eq(ok, run->status == SUFFORGE_OK, "%s", run->message);
    if (ok)
        workbench_expect_checksums(job);
    workbench_close(job);
    job_free(job);
}

void expect_made(const sf_ingested *result, const expected_text *expected) {
    uint64_t counts[256] = {0};
    for (size_t i = 0; i < expected->text.size; i++)
        counts[expected->text.data[i]]++;
    expect_file(WORKBENCH "/text", expected->text.data, expected->text.size);
    expect_file(WORKBENCH "/records.tsv", expected->table.data, expected->table.size);
    cr_assert_eq(result->length, expected->text.size);
    cr_assert_eq(result->records, expected->records);
    cr_assert_arr_eq(result->counts, counts, sizeof counts);
}

void expect_corpus(ingest_trial *run, const expected_text *expected) {
    attempt(run);
    cr_assert_eq(run->status, SUFFORGE_OK, "%s", run->message);
    expect_made(&run->result, expected);
}

void expect_refusal_with(ingest_trial *run, ...) {
    attempt(run);
    cr_assert_eq(run->status, SUFFORGE_ERROR_INPUT, "status %d: %s", run->status, run->message);
    va_list parts;
    va_start(parts, run);
    for (const char *part; (part = va_arg(parts, const char *));)
        cr_assert(strstr(run->message, part), "no \"%s\" in: %s", part, run->message);
    va_end(parts);
}
