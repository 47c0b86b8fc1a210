/* What people ask of a genome, with each remedy that a message offers. */
#include "support/library.h"
#include "support/sandbox.h"
#include "support/tool.h"

#include <criterion/criterion.h>
#include <stdio.h>

static void set_up(void) {
    sandbox_enter_quick();
    tool_succeeds("printf '>s\\nCCATGCAGTTTTCTGCATGG\\n' | sufforge build - -o s -q");
}

TestSuite(genomes, .init = set_up, .fini = sandbox_leave);

/* `warning` is part of the only line on standard error; NULL if there is none. */
static void expect_answer(const char *command, const char *expected, const char *warning) {
    char line[1024]; /* a small budget has small buffers, which are quicker to poison */
    (void)snprintf(line, sizeof line, "sufforge() { command sufforge \"$@\" --memory 32M; }; %s",
                   command);
    const tool_result *result = tool_succeeds(line);
    cr_assert_str_eq(result->out, expected, "%s printed:\n%s", command, result->out);
    const char *line_end = strchr(result->err, '\n');
    cr_assert_str_empty(warning && line_end ? line_end + 1 : result->err, "%s said: %s", command,
                        result->err);
    if (warning)
        expect_part(result->err, warning);
}

Test(genomes, u_is_t_on_both_strands) {
    expect_answer("sufforge locate s AUGCAG --both-strands",
                  "s\t2\t8\tAUGCAG\t0\t+\ns\t12\t18\tAUGCAG\t0\t-\n", NULL);
    expect_answer("sufforge count s AUGCAG --both-strands", "AUGCAG\t2\n", NULL);
    expect_answer("sufforge count s AUGCAG", "AUGCAG\t0\n", "T and U; add --iupac");
}

Test(genomes, codes_need_iupac) {
    expect_answer("sufforge count s ATGYAR RR NN", "ATGYAR\t0\nRR\t0\nNN\t0\n", "add --iupac");
    expect_answer("sufforge count s ATGYAR augcag --iupac", "ATGYAR\t1\naugcag\t1\n", NULL);
    expect_answer("sufforge count s NNN", "NNN\t0\n", NULL);
    tool_fails("sufforge count s R --iupac --algorithm sweep", 2, "leave it out");
}

Test(genomes, case_can_be_ignored) {
    expect_answer("printf '>s\\nggatccAAGGATCC' | sufforge build - -o k -q --keep-case && "
                  "sufforge count k GGATCC --ignore-case",
                  "GGATCC\t2\n", NULL);
    expect_answer("printf acgt | sufforge build - -o l -q && sufforge count l CG", "CG\t0\n",
                  "add --ignore-case");
    expect_answer("sufforge count l CG --ignore-case", "CG\t1\n", NULL);
}

Test(genomes, a_circular_hit_ends_past_its_record) {
    expect_answer("sufforge locate s TGGCCA --circular", "s\t17\t23\tTGGCCA\n", NULL);
    expect_answer("sufforge count s TGACCA --circular --mismatches=1", "TGACCA\t1\n", NULL);
}

Test(genomes, a_search_that_would_explode_is_refused) {
    tool_fails("sufforge count s A --mismatches 33", 2, "from 0 to 32");
    tool_fails("sufforge count s A --mismatches -1", 2, "from 0 to 32");
    tool_fails("awk 'BEGIN { for (i = 0; i < 60000; i++) printf \"%c\", 65 + 4 * rand() }' | "
               "sufforge build - -o g -q --no-lcp && "
               "sufforge count g ABCDABCD --mismatches 32",
               1, "the limit for this text is 1048576; lower --mismatches");
    tool_succeeds("sufforge count g ABCDABCD --mismatches 3");
}

Test(genomes, a_file_or_a_table_is_no_pattern) {
    expect_answer("printf 'p1\\tATGC\\np2\\tTTT\\n' > p.txt; sufforge count s p.txt", "p.txt\t0\n",
                  "put --patterns before it");
    expect_answer("sufforge count s --patterns p.txt", "p1\\x09ATGC\t0\np2\\x09TTT\t0\n", "cut -f");
    expect_answer("cut -f 2 p.txt | sufforge count s --patterns -", "ATGC\t1\nTTT\t2\n", NULL);
    expect_answer("sufforge count s 'ATGC '", "ATGC \t0\n", "has a blank");
    expect_answer("printf 'ATGC \\n \\n\\tTTT' > p; sufforge count s --patterns p",
                  "ATGC\t1\nTTT\t2\n", "unless you give --format raw");
    expect_answer("sufforge count s --patterns p --format raw", "ATGC \t0\n \t0\n\\x09TTT\t0\n",
                  "has a blank");
}

Test(genomes, an_empty_read_has_no_hits) {
    tool_succeeds("printf '@e\\n\\n+\\n\\n@a\\nagt\\n+\\nIII\\n@f\\n+\\n@b\\nC\\n+\\nI\\n' > r");
    expect_answer("sufforge count s --patterns r --names --both-strands --algorithm sweep",
                  "e\t0\na\t1\nf\t0\nb\t10\n", "'r', line 1: the record has no sequence");
    expect_answer("sufforge locate s --patterns r --names --max 1 --iupac",
                  "s\t0\t1\tb\ns\t6\t9\ta\n", "no sequence");
    expect_answer("printf '>x\\nA\\n>y\\n' | sufforge count s --patterns -", "A\t3\n\t0\n",
                  "line 3");
    tool_fails("echo @cut | sufforge count s --patterns - --format fastq", 1, "one quality");
}

Test(genomes, an_order_of_absent_symbols_is_noticed) {
    expect_answer("sufforge reorder s --order tgca -o a -q", "", "has none of the symbols");
    expect_answer("sufforge reorder s --order UGCA -o b -q", "", "such as T for U");
    expect_answer("sufforge reorder s --order TGCAN -o c -q", "", NULL);
    expect_answer("echo '>s\nAC' | sufforge build - --order ca -o d -q", "", "such as C for c");
}

Test(genomes, extract_takes_bed_and_lists) {
    expect_answer(
        "printf 'track name=x\\r\\n#c\\r\\nchrom\\tstart\\tend\\r\\ns\\t2\\t9\\tx y\\t0\\t-"
        "\\r\\n\\r\\ns 0  3\\r\\ns\\t20\\t20\\r\\n s:2-4 \\r\\n' | gzip | "
        "sufforge extract s s:20 --regions -",
        ">s:20\nG\n>s:3-9/rc\nACTGCAT\n>s:1-3\nCCA\n>s:21-20\n>s:2-4\nCAT\n", NULL);
    tool_fails("printf 's\\nz\\t1\\t2\\n' > r; sufforge extract s --regions r", 1,
               "'r', line 2: the region 'z:2-2' names no record");
    expect_answer(
        "printf '\"s\"\\t\"8.0\"\\t1.1e+01\\t.\\t0\\t\"-\"' | sufforge extract s --regions -",
        ">s:9-11/rc\nAAA\n", NULL);
    tool_fails("echo s,0,2 > c; sufforge extract s --regions c", 1, "tr ',;' '\\t'");
    expect_answer("tr ',;' '\\t' < c | sufforge extract s --regions -", ">s:1-2\nCC\n", NULL);
    tool_fails("sufforge extract s r", 1, "put --regions before it");
    tool_fails("printf 's\\t1.5\\t9\\n' | sufforge extract s --regions -", 1, "not BED");
    tool_fails("printf 's\\t3\\t2\\n' | sufforge extract s --regions -", 1, "before it starts");
    tool_fails("sufforge extract s", 2, "no region given");
}

Test(genomes, a_region_file_may_outgrow_the_memory) {
    expect_answer("yes 's 2 5 x 0 -' | head -n 100000 | "
                  "sufforge extract s --regions - | grep -cx CAT",
                  "100000\n", NULL);
}

Test(genomes, bed_names_are_no_headers_and_come_back) {
    expect_answer(
        "printf '>track1\\nAAC\\n>Browser\\nAAG\\n>!x\\nAAT\\n>#y\\nAAN\\n>chrom1\\nAA' | "
        "sufforge build - -o t -q && sufforge locate t AA | tee hits | cut -f 1",
        "\\x74rack1\n\\x42rowser\n\\x21x\n\\x23y\nchrom1\n", NULL);
    expect_answer("sufforge extract t '\\x74rack1:3' track1:3 --regions hits | grep -v '>'",
                  "C\nC\nAA\nAA\nAA\nAA\nAA\n", NULL);
    expect_answer("sufforge dups t --min-length 2 -q | head -n 1", "\\x74rack1\t0\t2\n", NULL);
}
