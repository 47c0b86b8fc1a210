/* The search commands as a user meets them. */
#include "support/library.h"
#include "support/sandbox.h"
#include "support/tool.h"

#include <criterion/criterion.h>

static void set_up(void) {
    sandbox_enter_quick();
    tool_succeeds("printf '>a one\\nACGTacgtAC\\n>b:1-2\\nGGGG\\n>e\\n>b\\nTTAC\\n' > t.fa && "
                  "sufforge build t.fa -o t -q");
}

TestSuite(commands, .init = set_up, .fini = sandbox_leave);

static void expect_output(const char *command, const char *expected) {
    const tool_result *result = tool_succeeds(command);
    cr_assert_str_eq(result->out, expected, "%s printed:\n%s", command, result->out);
    cr_assert_str_empty(result->err, "%s said: %s", command, result->err);
}

Test(commands, count_folds_case_as_the_text_did_and_keeps_records_apart) {
    expect_output("sufforge count t acg GG CGG 'A\vC'", "acg\t2\nGG\t3\nCGG\t0\nA\\x0bC\t0\n");
    expect_output("printf 'C\\0G\\n' | sufforge count t --patterns - --format raw", "C\\x00G\t1\n");
    expect_output("sufforge build t.fa -o k -q --keep-case && sufforge count k acg ACG Acg",
                  "acg\t1\nACG\t1\nAcg\t0\n");
}

Test(commands, patterns_come_as_lines_fasta_or_fastq) {
    const char *counts = "ACGT\t2\ntt\t1\n";
    expect_output("printf 'ACGT\\r\\n\\r\\ntt' | sufforge count t --patterns -", counts);
    expect_output("printf '>x y\\nAC\\nG T\\n\\n>z\\ntt' | gzip > p.gz && "
                  "sufforge count t --patterns p.gz",
                  counts);
    expect_output("printf '@x\\nAC\\nGT\\n+\\n@I\\nII\\n@z\\ntt\\n+z\\n+I\\n' > p && "
                  "sufforge count t --patterns p",
                  counts);
    expect_output("sufforge count t G --patterns p --names", "G\t6\nx\t2\nz\t1\n");
    expect_output("sufforge count t --patterns /dev/null", "");
}

Test(commands, bad_patterns_are_named) {
    tool_fails("sufforge count t", 2, "no pattern given");
    tool_fails("sufforge locate t A ''", 2, "pattern 2 is empty");
    tool_fails("sufforge count t A --algorithm best", 2, "choose from binary, backward");
    tool_fails("sufforge count t --patterns absent", 1, "'absent'");
    tool_fails("printf '@x\\nACG\\n+\\nII\\n' > p; sufforge count t --patterns p", 1,
               "'p', line 1: the record does not have one quality");
    tool_fails("echo ACG > p.fa; sufforge count t --patterns p.fa", 1, "must start with '>'");
    tool_fails("seq 999 | gzip | head -c 99 > p; sufforge count t --patterns p", 1, "truncated");
    tool_fails("head -c 9999999 /dev/zero | sufforge count t --patterns - --memory 32M", 1,
               "raise --memory");
    tool_fails("sufforge locate t AXC --both-strands", 1, "'AXC' has no reverse complement");
}

Test(commands, locate_prints_bed) {
    expect_output("sufforge locate t tac GGG", "a\t3\t6\ttac\na\t7\t10\ttac\nb:1-2\t0\t3\tGGG\n"
                                               "b:1-2\t1\t4\tGGG\nb\t1\t4\ttac\n");
    expect_output("sufforge locate t ACGT taa --both-strands --max 3",
                  "a\t0\t4\tACGT\t0\t+\na\t0\t4\tACGT\t0\t-\na\t4\t8\tACGT\t0\t+\n"
                  "b\t0\t3\ttaa\t0\t-\n");
    expect_output("printf '>r\\nGUUY' | sufforge build - -o r -q && "
                  "sufforge locate r RAAC --both-strands",
                  "r\t0\t4\tRAAC\t0\t-\n");
}

Test(commands, a_closed_pipe_ends_quietly) {
    expect_output("yes A | head -n 50000 > p; "
                  "{ sufforge count t --patterns p || echo failed >&2; } | head -n 1",
                  "A\t4\n");
    expect_output("{ sufforge locate t --patterns p || echo failed >&2; } | head -n 1",
                  "a\t0\t1\tA\n");
}

Test(commands, extract_reads_regions_as_samtools_does) {
    expect_output("sufforge extract t a:3-5 a:8 a:9- a:-2 e b:1-2:2-3 {b}:1-2 {b:1-2} a:0,010",
                  ">a:3-5\nGTA\n>a:8\nTAC\n>a:9-\nAC\n>a:-2\nAC\n>e\n>b:1-2:2-3\nGG\n"
                  ">{b}:1-2\nTT\n>{b:1-2}\nGGGG\n>a:0,010\nC\n");
    expect_output("sufforge extract t a b --line-length 4", ">a\nACGT\nACGT\nAC\n>b\nTTAC\n");
    expect_output("head -c 1500 /dev/zero | tr '\\0' x | sufforge build - -o x -q && "
                  "sufforge extract x stdin:1.4k | awk '{ print length }'",
                  "11\n60\n41\n");
    const tool_result *clipped = tool_succeeds("sufforge extract t a:9-99999999999999999999999");
    expect_part(clipped->out, "\nAC\n");
    expect_part(clipped->err, "cut short");
}

Test(commands, bad_regions_are_named_before_anything_is_printed) {
    tool_fails("sufforge extract t a z:1-2", 1, "'z:1-2' names no record");
    tool_fails("sufforge extract t a:0-3", 1, "starts at 0");
    tool_fails("sufforge extract t a:4-3", 1, "ends before it starts");
    tool_fails("sufforge extract t a:11-12", 1, "starts past the end");
    tool_fails("sufforge extract t a:1-x", 1, "malformed range");
    tool_fails("sufforge extract t b:1-2", 1, "write {b:1-2} or {b}:1-2");
    tool_fails("sufforge extract t ''", 2, "region 1 is empty");
}

Test(commands, lce_checks_its_positions_before_it_adds_arrays) {
    tool_fails("sufforge lce t 0 21", 1, "position 21 is outside the text; give one below 21");
    tool_fails("sufforge lce t 0 1x", 2, "not '1x'");
    tool_fails("sufforge lce t 0", 2, "two positions or --pairs");
    tool_fails("sufforge lce t --pairs absent", 1, "'absent'");
    cr_assert_not(exists("t/isa"));
    expect_output("sufforge lce t 0 4 -q", "6\n");
    expect_output("printf '0 4\\n\\n 20\\t20 \\n1 0' | sufforge lce t --pairs -", "6\n1\n0\n");
    tool_fails("printf '0 4\\n1\\n' > p; sufforge lce t --pairs p", 1, "'p', line 2: this is not");
    tool_fails("echo 1 2 3 > p; sufforge lce t --pairs p", 1, "'p', line 1: this is not");
    tool_fails("echo 1 99 > p; sufforge lce t --pairs p", 1, "'p', line 1: position 99");
}

Test(commands, a_missing_array_is_named_with_its_command) {
    tool_fails("sufforge count t A --algorithm backward", 1, "add it with 'sufforge bwt t'");
    tool_fails("sufforge build t.fa -o n -q --no-lcp && sufforge lce n 0 1", 1,
               "add it with 'sufforge lcp n'");
}

Test(commands, backward_search_needs_neither_text_nor_suffix_array) {
    expect_output("printf banana | sufforge build - -o b -q && sufforge bwt b -q && "
                  "sufforge bwt b -q && cat b/bwt",
                  "runs\t4\nruns\t4\nannbaa");
    expect_output("printf xxxxxx > b/text && printf %24s x > b/sa && "
                  "sufforge count b ana x --algorithm backward",
                  "ana\t2\nx\t0\n");
}

Test(commands, an_empty_text_has_no_hits) {
    expect_output(": > empty && sufforge build empty -o e -q && sufforge bwt e -q && "
                  "sufforge count e A && sufforge count e A --algorithm backward && "
                  "sufforge locate e A B C D E && sufforge lce e --pairs empty -q && "
                  "sufforge extract e empty",
                  "runs\t0\nA\t0\nA\t0\n>empty\n");
}
