#include "sample.h"

#include <stdio.h>
#include <stdlib.h>

TestSuite(commands, .init = sandbox_enter, .fini = sandbox_leave);

#define TOOL "'" SUFFORGE_CLI "' "
#define OPTIONS " " SAMPLE_INDEX " -q --memory 32M "

static void expect_output(const char *command, const char *wanted) {
    char printed[1024] = "";
    FILE *output = popen(command, "re"); // NOLINT(cert-env33-c): the pipeline is what is tested
    cr_assert_not_null(output);
    cr_assert_gt(fread(printed, 1, sizeof printed - 1, output), 0, "%s", command);
    cr_assert_eq(pclose(output), 0, "%s", command);
    cr_assert_str_eq(printed, wanted);
}

Test(commands, print_their_columns) {
    sample_index subject = sample_of("abaab", 5);
    expect_output(TOOL "quasi" OPTIONS "&& " TOOL "lz77" OPTIONS,
                  "0\t0\t97\n1\t0\t98\n2\t1\t0\n3\t2\t0\n");
    expect_output(TOOL "repeats" OPTIONS "--min-length 2 --max-places all",
                  "0\t0\t2\t1\t2\n0\t3\t5\t1\t2\n");
    expect_output(TOOL "runs" OPTIONS, "0\t2\t4\t1\n");
    expect_output(TOOL "tree" OPTIONS "--no-leaves",
                  "4\t2\t1\t3\t2\t3\n2\t1\t0\t3\t0\t2\n7\t1\t3\t5\t0\t4\n0\t0\t0\t5\t.\t2\n");
    sample_free(&subject);
}

Test(commands, dot_escapes_and_shortens_labels) {
    sample_index subject = sample_of("<\"\\\n\0\xff&$ 0123456789", 19);
    expect_output(TOOL "tree" OPTIONS "--format dot --prefix '<' | tail -n 3",
                  "  n1 [shape=box, height=0.3, label=\"0\"];\n"
                  "  n0 -> n1 [label=\" <\\\\x22\\\\x5c\\\\x0a\\\\x00\\\\xff\\\\x26\\\\x24\\\\x20"
                  "0123456&hellip;$\"];\n}\n");
    sample_free(&subject);
}

Test(commands, a_prefix_is_folded_as_the_text_was) {
    write_file("in.fa", ">r\nacgta\n", 9);
    expect_output(TOOL "build in.fa -o" OPTIONS "&& " TOOL "tree" OPTIONS "--prefix cG",
                  "1\t4\t2\t3\t.\t1\n");
}

Test(commands, a_closed_pipe_ends_them_without_a_word) {
    uint8_t *text = text_of(TEXT_BINARY, 100000, 1);
    sample_index subject = sample_of(text, 100000);
    expect_output("(" TOOL "tree" OPTIONS "| head -c 1 | wc -c; " TOOL "runs" OPTIONS
                  "| head -c 1; " TOOL "repeats" OPTIONS "--min-length 16 | head -c 1; "
                  "ls | grep -c scratch; true) 2>&1",
                  "1\n000\n");
    free(text);
    sample_free(&subject);
}

Test(commands, name_break_at_where_gaps_lead_and_then_leave_them_out) {
    expect_output("printf '>s\\nGG%0900dCC\\n' 0 | tr 0 N | " TOOL "build - -o" OPTIONS "&& "
                  "for c in 'dups --min-length 100' 'repeats --min-length 100' "
                  "'runs --min-length 3' 'info --lcp'; do " TOOL "$c " SAMPLE_INDEX
                  " 2>&1 | grep -c -e '--break-at N '; " TOOL "$c " SAMPLE_INDEX
                  " --break-at n 2>&1 | grep -e break-at -e '^s\t' -e '^longest'; done",
                  "1\n1\n1\n1\nlongest lcp 1\n");
}
