#include "support/library.h"
#include "support/oracle.h"
#include "support/sandbox.h"
#include "support/tool.h"

#include <criterion/criterion.h>
#include <fcntl.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static void begin(void) {
    sandbox_enter();
    write_file("input", "abaab", 5);
}

TestSuite(cli, .init = begin, .fini = sandbox_leave);

static void expect_output(const char *command, const char *out) {
    const tool_result *result = tool_succeeds(command);
    cr_assert_str_eq(result->out, out, "%s printed \"%s\"", command, result->out);
}

static uint64_t number_in(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    cr_assert(json_is_integer(value), "%s is no integer", key);
    return (uint64_t)json_integer_value(value);
}

static void write_long_input(size_t length) {
    uint8_t *text = text_of(TEXT_BINARY, length, 1);
    write_file("input", text, length);
    free(text);
}

Test(cli, builds_reorders_verifies_and_dumps) {
    expect_output("sufforge build input -o index --no-lcp", "");
    expect_output("sufforge dump index sa", "2\n3\n0\n4\n1\n");
    tool_fails("sufforge dump index lcp", 1, "add it with 'sufforge lcp index'");
    expect_output("sufforge lcp index && sufforge dump index lcp", "0\n1\n2\n0\n1\n");
    expect_part(tool_succeeds("sufforge lcp index")->err, "already has");
    expect_output("sufforge reorder index -o ba --order ba && sufforge dump ba sa",
                  "4\n1\n3\n0\n2\n");
    expect_output("sufforge reorder --reverse -oab ba && sufforge dump ab sa", "2\n3\n0\n4\n1\n");
    expect_part(tool_succeeds("sufforge verify ba")->out, "ba: OK");
    expect_folder(".", "ab ba index input");
}

Test(cli, dumps_ranges) {
    tool_succeeds("sufforge build input -o index");
    expect_output("sufforge dump index sa --range 1:3", "3\n0\n");
    expect_output("sufforge dump index sa --range=3:", "4\n1\n");
    expect_output("sufforge dump index text --range :2", "97\n98\n");
    expect_output("sufforge dump index sa --range 5:5", "");
    tool_fails("sufforge dump index sa --range 0:6", 1, "within 0:5");
    tool_fails("sufforge dump index sa --range 3:2", 2, "ends before it starts");
    tool_fails("sufforge dump index ../input", 1, "has no array");
    tool_fails("sufforge dump index records.tsv", 2, "not an array");
}

Test(cli, passes_the_input_options_on_and_info_shows_them) {
    tool_succeeds("printf '{\"body\": \"ba\"}\\n' >./-a && printf '{\"body\": \"Ab\"}\\n' >b && "
                  "echo b >list && sufforge build --files-from list -o index --format jsonl "
                  "--field body --separator '\\n' --width 8 --order 'ba' -- -a");
    expect_file("index/text", "ba\nAb", 5);
    json_t *info = json_loads(tool_succeeds("sufforge info index --json")->out, 0, NULL);
    cr_assert(number_in(info, "length") == 5 && number_in(info, "width") == 8 &&
              number_in(info, "records") == 2 && number_in(info, "separator") == '\n');
    cr_assert_str_eq(json_string_value(json_object_get(info, "order")), "ba");
    json_decref(info);
    const char *table = tool_succeeds("sufforge info index")->out;
    expect_part(table, "alphabet    \\x0aAba\n");
    expect_part(table, "jsonl, field body");
    tool_succeeds("printf '>s\\nacGT\\n' | sufforge build - -o kept --keep-case --reverse");
    expect_output("sufforge dump kept sa", "1\n0\n3\n2\n");
}

Test(cli, wrong_usage_exits_with_2_and_writes_nothing) {
    static const char *const cases[][2] = {
        {"", "no command"},
        {"sort", "no command 'sort'"},
        {"--quiet build", "before the command"},
        {"build input", "no output"},
        {"build -o index", "no input"},
        {"build input -o", "needs a value"},
        {"build input -o ''", "is empty"},
        {"build input -o index --mem 1G", "no option '--mem'"},
        {"build input -o index --force=yes", "takes no value"},
        {"build input -o index --memory 31M", "32M"},
        {"build input -o index --memory 0", "32M"},
        {"build input -o index --memory lots", "not a size"},
        {"build input -o index --threads 0", "1 or more"},
        {"build input -o index --threads -1", "1 or more"},
        {"build input -o index --threads 99999999999999999999", "1 or more"},
        {"build input -o index --width 6", "4|5|8"},
        {"build input -o index --io fast", "auto|uring|sync"},
        {"build input -o index --io-limit 1000K", "1M or more"},
        {"build input -o index --io-limit slow", "not a size"},
        {"build input -o index --order ABA", "repeats"},
        {"build input -o index --order AB --reverse", "not both"},
        {"build input -o index --algorithm guess", "dc3"},
        {"reorder index -o other", "no order"},
        {"verify", "missing"},
        {"info index more", "too many"},
        {"dump index sa --range 5", "FROM:TO"},
        {"dump index sa --range 1:2x", "FROM:TO"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char command[256];
        (void)snprintf(command, sizeof command, "sufforge %s", cases[i][0]);
        expect_part(tool_fails(command, 2, cases[i][1])->err, "--help");
    }
    expect_folder(".", "input");
}

Test(cli, a_failure_exits_with_1_and_leaves_nothing) {
    tool_fails("sufforge build absent -o index", 1, "'absent'");
    tool_fails("sufforge build input -o absent/index", 1, "'absent/index");
    tool_fails("sufforge build input -o index --tmp absent", 1, "'absent' does not exist");
    tool_fails("sufforge build input -o index --stats absent/file", 1, "'absent/file'");
    tool_fails("gzip <input | head -c 15 | sufforge build - -o index --tmp .", 1, "standard input");
    expect_folder(".", "input");
}

Test(cli, every_command_has_help_with_examples) {
    char names[1024];
    char *rest;
    unsigned count = 0;
    (void)snprintf(
        names, sizeof names, "%.1000s",
        tool_succeeds("sufforge --help | awk '/^  [a-z]/ && $1 != \"sufforge\" {print $1}'")->out);
    for (char *name = strtok_r(names, "\n", &rest); name; name = strtok_r(NULL, "\n", &rest)) {
        char start[128];
        (void)snprintf(start, sizeof start, "sufforge %s --help", name);
        const char *examples = strstr(tool_succeeds(start)->out, "Examples:\n");
        cr_assert_not_null(examples, "%s", name);
        (void)snprintf(start, sizeof start, "sufforge %s ", name);
        expect_part(examples, start);
        count++;
    }
    cr_assert_geq(count, 7);
    expect_output("sufforge --version", "sufforge " SUFFORGE_VERSION "\n");
}

Test(cli, tells_what_the_build_lacks) {
    const char *features = tool_succeeds("sufforge --features")->out;
    expect_part(features, SF_HAVE_URING ? "liburing: yes\n" : "liburing: no; I/O uses pread");
    expect_part(features, SF_HAVE_DEFLATE ? "libdeflate: yes\n" : "libdeflate: no");
    expect_part(features, SF_HAVE_AVX512 ? "AVX-512 kernels: yes\n" : "AVX-512 kernels: no");
    expect_part(features, SF_HAVE_AVX2 ? "AVX2 kernels: yes\n" : "AVX2 kernels: no");
    if (!SF_HAVE_URING)
        tool_fails("sufforge build input -o index --io uring", 1, "this build has no liburing");
}

Test(cli, every_command_refuses_a_damaged_index) {
    static const char *const commands[] = {"sufforge lcp index", "sufforge verify index --quick",
                                           "sufforge reorder index -o other --reverse",
                                           "sufforge dump index text", "sufforge info index"};
    tool_succeeds("sufforge build input -o index --no-lcp");
    flip_byte("index/sa", 3);
    for (size_t i = 0; i < 3; i++) /* the others do not read that array */
        tool_fails(commands[i], 1, "damaged");
    cr_assert_eq(truncate("index/sa", 19), 0);
    for (size_t i = 0; i < sizeof commands / sizeof *commands; i++)
        tool_fails(commands[i], 1, "'index/sa' is damaged");
    expect_folder(".", "index input");
}

Test(cli, a_dry_run_allows_for_one_name_that_fills_the_sample) {
    enum { LENGTH = 6300000 };
    char *text = memset(malloc(LENGTH), 'a', LENGTH);
    write_file("input", text, LENGTH);
    free(text);
    const char *estimate =
        tool_succeeds("sufforge build input --algorithm dc3 --memory 40M --no-lcp --dry-run")->out;
    uint64_t disk = strtoull(strstr(estimate, "peak disk") + 9, NULL, 10);
    tool_succeeds(
        "sufforge build input -o index --algorithm dc3 --memory 40M --no-lcp --stats stats");
    json_t *stats = json_load_file("stats", 0, NULL);
    cr_assert_leq(number_in(stats, "peak_disk"), disk);
    json_decref(stats);
}

static uint64_t foretold_memory(const char *command) {
    return strtoull(strstr(tool_succeeds(command)->out, "peak memory") + 11, NULL, 10);
}

Test(cli, a_dry_run_tells_how_much_of_its_budget_a_build_needs) {
    write_long_input(200000);
    cr_assert_leq(foretold_memory("sufforge build input --dry-run --memory 32M"), 32 << 20);
    uint64_t need = foretold_memory("sufforge build input --dry-run --memory 8G --threads 2");
    cr_assert(need > 16 * 200000 && need < 200 << 20);
}

Test(cli, a_dry_run_names_the_memory_in_which_the_text_fits) {
    enum { LENGTH = 24000000 };
    char *text = calloc(LENGTH, 1);
    for (int byte = 0; byte < 256; byte++)
        text[byte] = (char)byte;
    write_file("input", text, LENGTH);
    free(text);
    const char *estimate =
        tool_succeeds("sufforge build input --dry-run --threads 2 --memory 32M")->out;
    expect_part(estimate, "faster with ");
    unsigned long long faster = strtoull(strstr(estimate, "faster with") + 11, NULL, 10);
    cr_assert(faster > LENGTH && faster < 3 * LENGTH);
    cr_assert_gt(strtoull(strstr(estimate, "scratch") + 7, NULL, 10), LENGTH);
    char command[128];
    (void)snprintf(command, sizeof command,
                   "sufforge build input --dry-run --threads 2 --memory %llu", faster);
    estimate = tool_succeeds(command)->out;
    cr_assert_null(strstr(estimate, "faster with"));
    cr_assert_lt(strtoull(strstr(estimate, "scratch") + 7, NULL, 10), LENGTH / 10);
}

Test(cli, statistics_add_up_and_a_dry_run_bounds_the_disk) {
    write_long_input(200000);
    const char *estimate = tool_succeeds("sufforge build input --dry-run --memory 40m")->out;
    expect_part(estimate, "memory      41943040 ");
    expect_part(estimate, "index       22000");
    uint64_t disk = strtoull(strstr(estimate, "peak disk") + 9, NULL, 10);
    expect_folder(".", "input");
    tool_succeeds("sufforge build input -o index --memory 40m --threads 2 --io sync --stats stats");
    json_t *stats = json_load_file("stats", 0, NULL);
    const json_t *stages = json_object_get(stats, "stages");
    uint64_t written = 0;
    for (size_t i = 0; i < json_array_size(stages); i++)
        written += number_in(json_array_get(stages, i), "bytes_written");
    cr_assert(written > 2200000 && written <= number_in(stats, "bytes_written"));
    cr_assert(number_in(stats, "peak_disk") > 2200000 && number_in(stats, "peak_disk") <= disk);
    cr_assert(number_in(stats, "threads") == 2 && number_in(stats, "bytes_sent") == 0);
    cr_assert_eq(number_in(json_object_get(stats, "facts"), "length"), 200000);
    cr_assert_str_eq(json_string_value(json_object_get(stats, "io")), "sync");
    json_decref(stats);
}

Test(cli, a_log_gets_timestamped_lines_and_quiet_gets_none) {
    expect_output("sufforge build input -o index 2>log && grep -c '] publish$' log", "1\n");
    expect_output("grep -v '^\\[....-..-.. ..:..:..\\] [[:print:]]*$' log; true", "");
    cr_assert_str_empty(tool_succeeds("sufforge build input -o index --force --quiet")->err);
}

Test(cli, a_terminal_gets_a_bar) {
    char command[256];
    char shown[8192] = "";
    int terminal = posix_openpt(O_RDWR | O_NOCTTY);
    if (terminal < 0 || grantpt(terminal) != 0 || unlockpt(terminal) != 0)
        cr_skip_test("this machine has no terminals");
    (void)snprintf(command, sizeof command, "TERM=xterm sufforge build input -o index 2>%s",
                   ptsname(terminal));
    tool_succeeds(command);
    size_t used = 0;
    for (ssize_t bytes; (bytes = read(terminal, shown + used, sizeof shown - 1 - used)) > 0;)
        used += (size_t)bytes;
    expect_part(shown, "[                    ]");
    expect_part(shown, "\r\033[K'index' is ready");
    close(terminal);
}

Test(cli, a_closed_pipe_is_quiet_and_a_failed_write_is_not) {
    write_long_input(100000);
    tool_succeeds("sufforge build input -o index --no-lcp -q >&- 2>&- && sufforge verify index");
    cr_assert_str_eq(tool_succeeds("(sufforge dump index sa; echo $? >&2) | head -n 1")->err,
                     "0\n");
    tool_fails("sufforge dump index sa >/dev/full", 1, "cannot write to standard output");
    tool_fails("sufforge info index >/dev/full", 1, "cannot write to standard output");
    tool_fails("sufforge info index >&-", 1, "cannot write to standard output");
}
