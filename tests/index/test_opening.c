#include "support/library.h"
#include "support/sandbox.h"
#include "support/tool.h"

#include <criterion/criterion.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define FIXTURE SUFFORGE_FIXTURES "/format-1.idx"
#define MANIFEST "index/index.json"

static const char TEXT[] = "GATTACA\0\0ACGTNNTACA";
static caller *user;

static void begin(void) {
    sandbox_enter_quick();
    user = caller_new(1, (sf_tuning){0});
    tool_succeeds("cp -r '" FIXTURE "' index && chmod -R u+w index");
}

static void end(void) {
    caller_free(user);
    sandbox_leave();
}

TestSuite(opening, .init = begin, .fini = end);

static sufforge_status verify(const char *path, bool quick) {
    return sufforge_verify(
        user->context, &(sufforge_verify_options){
                           .size = sizeof(sufforge_verify_options), .index = path, .quick = quick});
}

static sufforge_status try_open(const char *path) {
    sufforge_index *index;
    sufforge_status status = sufforge_open(user->context, path, &index);
    cr_assert_eq(index != NULL, status == SUFFORGE_OK);
    sufforge_close(index);
    return status;
}

static void expect_refusal(const char *path, const char *part) {
    expect_failure(user, try_open(path), SUFFORGE_ERROR_INDEX, part);
}

/* Writes the fixture's manifest with one member, of the root or of `parent`, set or removed. */
static void edit(const char *parent, const char *key, const char *value) {
    json_t *root = json_load_file(FIXTURE "/index.json", 0, NULL);
    json_t *object = parent ? json_object_get(root, parent) : root;
    if (value)
        cr_assert_eq(json_object_set_new(object, key, json_loads(value, JSON_DECODE_ANY, NULL)), 0);
    else
        cr_assert_eq(json_object_del(object, key), 0);
    cr_assert_eq(json_dump_file(root, MANIFEST, 0), 0);
    json_decref(root);
}

Test(opening, an_index_of_format_1_always_opens_and_verifies) {
    sf_order order = sf_order_of_bytes();
    order.symbol['N'] = 'T';
    order.symbol['T'] = 'N';
    order = sf_order_from_symbols(order.symbol);
    expect_ok(user, verify("index", false));
    expect_index("index", TEXT, sizeof TEXT - 1, &order, true);
}

Test(opening, the_same_input_still_gives_the_same_bytes) {
    tool_succeeds("printf '>one\\nGATTACA\\n>empty\\n>two\\nacgtnnTACA\\n' | "
                  "sufforge build - -o again --order ACGTN --width 5");
    expect_same_folder("again", FIXTURE);
}

Test(opening, what_is_no_index_is_named_for_what_it_is) {
    expect_refusal("absent", "'absent' does not exist");
    expect_refusal("index/text", "is not an index");
    cr_assert_eq(mkdir("later.partial", 0777), 0);
    expect_refusal("later", "is unfinished");
    write_file(MANIFEST, "{\"pages\": []}", 13);
    expect_refusal("index", "does not describe a sufforge index");
    cr_assert(unlink(MANIFEST) == 0 && mkfifo(MANIFEST, 0666) == 0);
    expect_refusal("index", "is not an index");
}

Test(opening, a_newer_format_is_refused_before_its_members_are_judged) {
    static const char newer[] = "{\"kind\": \"sufforge index\", \"format_version\": 2}";
    write_file(MANIFEST, newer, sizeof newer - 1);
    expect_refusal("index", "use a newer sufforge");
}

Test(opening, a_wrong_member_is_named) {
    static const char *const cases[][4] = {
        {NULL, "format_version", "0", "\"format_version\""},
        {NULL, "width", "3", "\"width\""},
        {NULL, "width", "4", "\"files\""},
        {NULL, "length", "-1", "\"length\""},
        {NULL, "length", "19.0", "\"length\""},
        {NULL, "length", "9223372036854775807", "\"length\""},
        {NULL, "length", "20", "\"counts\""},
        {NULL, "records", "21", "\"records\""},
        {NULL, "records", "2", "checksum"},
        {NULL, "order", "\"00\"", "\"order\""},
        {NULL, "values", "{\"a\": -1}", "\"values\""},
        {NULL, "crc32", NULL, "checksum"},
        {"counts", "zz", "0", "\"counts\""},
        {"input", "separator", "256", "\"input\""},
        {"input", "format", "\"bam\"", "\"input\""},
        {"files", "sa", NULL, "\"files\""},
        {"files", "lcp", NULL, "\"files\""},
        {"files", "branch", NULL, "\"files\""},
        {"files", "../text", "{\"size\": 0, \"crc32\": \"00000000\"}", "\"files\""},
        {"files", "odd", "{\"size\": 3, \"width\": 2, \"crc32\": \"00000000\"}", "\"files\""},
        {"files", "wide", "{\"size\": 9, \"width\": 9, \"crc32\": \"00000000\"}", "\"files\""},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        edit(cases[i][0], cases[i][1], cases[i][2]);
        expect_refusal("index", cases[i][3]);
    }
}

Test(opening, no_cut_or_flipped_manifest_passes) {
    size_t bytes;
    uint8_t *whole = read_file(MANIFEST, &bytes);
    for (size_t at = 0; at < bytes - 1; at += 3) {
        write_file(MANIFEST, whole, at);
        cr_assert_eq(try_open("index"), SUFFORGE_ERROR_INDEX, "cut at %zu", at);
        write_file(MANIFEST, whole, bytes);
        flip_byte(MANIFEST, at);
        cr_assert_eq(verify("index", true), SUFFORGE_ERROR_INDEX, "flipped at %zu", at);
    }
    free(whole);
}

Test(opening, a_file_that_is_missing_cut_or_changed_is_named) {
    static const char *const paths[] = {"index/text", "index/records.tsv", "index/sa", "index/lcp",
                                        "index/branch"};
    for (size_t i = 0; i < sizeof paths / sizeof *paths; i++) {
        size_t bytes;
        uint8_t *whole = read_file(paths[i], &bytes);
        flip_byte(paths[i], 10);
        expect_failure(user, verify("index", true), SUFFORGE_ERROR_INDEX, paths[i]);
        expect_failure(user, verify("index", false), SUFFORGE_ERROR_INDEX, paths[i]);
        write_file(paths[i], whole, bytes - 1);
        expect_refusal("index", paths[i]);
        write_file(paths[i], whole, bytes + 1);
        expect_refusal("index", paths[i]);
        cr_assert_eq(unlink(paths[i]), 0);
        expect_refusal("index", "is missing");
        write_file(paths[i], whole, bytes);
        free(whole);
    }
}

Test(opening, a_full_verify_goes_on_from_a_wrong_checksum_to_the_row) {
    flip_byte("index/lcp", 7 * 5);
    expect_failure(user, verify("index", false), SUFFORGE_ERROR_INDEX,
                   "its checksum is wrong, and lcp is wrong at row 7");
}

Test(opening, an_unknown_array_is_checked_readable_and_kept) {
    edit("files", "extra", "{\"size\": 4, \"width\": 2, \"crc32\": \"ed82cd11\", \"new\": 1}");
    write_file("index/extra", "abcd", 4);
    tool_succeeds("sufforge lcp index --force && sufforge verify index");
    cr_assert_str_eq(tool_succeeds("sufforge dump index extra")->out, "25185\n25699\n");
    flip_byte("index/extra", 0);
    expect_failure(user, verify("index", true), SUFFORGE_ERROR_INDEX, "index/extra");
}
