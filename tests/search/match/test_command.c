/* match as a user meets it. */
#include "support/library.h"
#include "support/sandbox.h"
#include "support/tool.h"

#include <criterion/criterion.h>

static void set_up(void) {
    sandbox_enter_quick();
    tool_succeeds("printf '>s\\nCCATGCAGTTTTCTGCATGG\\n>g<&\\nGANNNNNNNNTC\\n' > t.fa && "
                  "sufforge build t.fa -o t -q --order TGCA");
}

TestSuite(command, .init = set_up, .fini = sandbox_leave);

#define MATCH "sufforge match t --patterns - --min-length 6 "

static void expect_output(const char *command, const char *expected) {
    const tool_result *result = tool_succeeds(command);
    cr_assert_str_eq(result->out, expected, "%s printed:\n%s", command, result->out);
}

Test(command, prints_paf_or_a_summary) {
    expect_output("printf '>q one\\ngaug\\ncagA\\n' | gzip | " MATCH "--both-strands",
                  "q\t8\t1\t7\t+\ts\t20\t2\t8\t6\t6\t255\n"
                  "q\t8\t1\t8\t-\ts\t20\t11\t18\t7\t7\t255\n");
    expect_output("printf '@e\\n\\n+\\n\\n@q\\nATGCAGA\\n+\\nIIIIIII\\n' | " MATCH "--summary",
                  "e\t0\t0\t0\t0\nq\t7\t6\t6\t1\n");
    expect_output("printf 'CC\\r\\n\\r\\nGTTTTCT' | " MATCH "--summary",
                  "1\t2\t0\t0\t0\n3\t7\t7\t7\t1\n");
    expect_output(MATCH "--summary --plot empty.svg </dev/null", "");
}

Test(command, names_the_remedy_for_gaps) {
    const tool_result *result = tool_succeeds("echo NNNNNNN | " MATCH "--summary");
    cr_assert_str_eq(result->out, "1\t7\t7\t7\t4\n");
    expect_part(result->err, "--break-at N");
    result = tool_succeeds("echo NNNNNNN | " MATCH "--break-at N");
    cr_assert(!result->out[0] && !strstr(result->err, "--break-at"));
}

/* The query has 8 positions, and so has a cell for each. */
Test(command, plots_each_strand_in_its_direction) {
    tool_succeeds("echo GATGCAGA | " MATCH "--both-strands --plot p.svg");
    const char *plot = tool_succeeds("cat p.svg")->out;
    expect_part(plot, "\nM2 1h1\nM3 2h1\nM4 3h1\nM5 4h1\nM6 5h1\nM7 6h1\"");
    expect_part(plot, "\nM17 1h1\nM16 2h1\nM15 3h1\nM14 4h1\nM13 5h1\nM12 6h1\nM11 7h1\"");
    expect_part(plot, ">g&#60;&#38;</text>");
    tool_fails("echo A | " MATCH "--plot p.svg", 1, "--force");
    tool_succeeds("echo A | " MATCH "--plot p.svg --force");
    expect_folder(".", "p.svg t t.fa");
}

/* More names than a batch has room for. */
Test(command, gives_long_names_their_matches) {
    expect_output("awk 'BEGIN { for (i = 0; i < 30; i++) printf \">%04000d\\nA%dC\\n\", i, i }' "
                  "> n.fa && sufforge build n.fa -o n -q && seq -f A%gC 29 -1 0 | "
                  "sufforge match n --patterns - --min-length 3 -q | "
                  "awk '$2 == $10 && $7 == $10 && $1 + $6 == 30 { n++ } END { print n }'",
                  "30\n");
}

Test(command, refuses_what_is_missing_or_damaged) {
    tool_fails("sufforge match t --min-length 6", 2, "--patterns FILE");
    tool_fails("sufforge match t --patterns t.fa", 2, "--min-length L");
    tool_fails("seq 999 | gzip | head -c 99 | " MATCH "--plot p.svg", 1, "truncated");
    cr_assert(!exists("p.svg"));
    expect_folder(".", "t t.fa");
}
