/* Folders as databases ship them, and names that tell files apart, through the real program. */
#include "support/sandbox.h"
#include "support/tool.h"

#include <criterion/criterion.h>
#include <stdio.h>

TestSuite(folders, .init = sandbox_enter, .fini = sandbox_leave);

/* Builds, and expects these names, each with a blank after it. Gives what the build said. */
static const char *expect_names(const char *arguments, const char *names) {
    char command[512];
    (void)snprintf(
        command, sizeof command,
        "sufforge build %s -o idx --force --memory 32M && cut -f 1 idx/records.tsv | tr '\\n' ' '",
        arguments);
    const tool_result *result = tool_succeeds(command);
    cr_assert_str_eq(result->out, names, "%s gave %s", arguments, result->out);
    return result->err;
}

static void expect_words(const char *said, const char *words) {
    cr_assert(strstr(said, words), "%s", said);
}

Test(folders, side_files_are_skipped_unless_asked_for) {
    tool_succeeds("mkdir in && printf '>s\\nacgtACGT\\n' > in/s.fa && echo x > in/s.fa.fai && "
                  "echo x > in/README");
    expect_words(expect_names("in", "s "), "skipped 2 side files, first 'in/README'");
    cr_assert_str_eq(tool_succeeds("sufforge count idx acgt")->out, "acgt\t2\n");
    expect_names("in --format raw", "README s.fa s.fa.fai ");
    expect_names("in in/README", "s README ");
    expect_names("in --include '*.fa' --include 'READ*'", "README s ");
    expect_names("in --include '*' --exclude '*.fa'", "README s.fa.fai ");
    tool_fails("sufforge build in -o none --include '*.fq'", 1, "check --include");
}

Test(folders, a_download_just_works) {
    tool_succeeds(
        "mkdir -p in/data/G1 in/data/old && cd in && echo '# NCBI' > README.md && cd data && "
        "echo '{\"a\":1}' > assembly_data_report.jsonl && echo '{' > dataset_catalog.json && "
        "ln -s absent old/broken && cd G1 && printf '>g\\nAC\\n' | gzip > g.fna.gz && "
        "printf '@HD\\tVN:1.0\\n' > g.dict && echo x | gzip > g.GFF.gz && "
        "touch g.fna.gz.gzi g.1.bt2 g.bwt.2bit.64 g.nsq md5checksums.txt G1_assembly_report.txt");
    expect_words(expect_names("in --exclude data/old", "g "), "skipped 11 side files");
}

Test(folders, shards_are_known_by_their_content) {
    tool_succeeds("mkdir in && echo '{\"text\":\"a\"}' | gzip > in/0.json.gz && touch in/_SUCCESS");
    expect_words(expect_names("in", "0.json#1 "), "read 1 JSON Lines file: 1 record");
}

Test(folders, source_code_keeps_its_readme) {
    tool_succeeds("mkdir in && cd in && echo 'int a;' | tee a.c b.c README && echo '>t' > t.fa");
    cr_assert_null(strstr(expect_names("in", "README a.c b.c t "), "skipped"));
}

Test(folders, a_link_to_a_folder_is_mentioned) {
    tool_succeeds("mkdir in far && echo a > far/a && ln -s ../far in/link");
    tool_fails("sufforge build in -o none", 1, "links to folders");
    tool_succeeds("echo b > in/b");
    expect_words(expect_names("in", "b "), "skipped 1 link to a folder, 'in/link'");
    cr_assert_null(strstr(expect_names("in in/link --exclude link", "b a "), "skipped"));
}

Test(folders, qualified_names_tell_files_apart) {
    tool_succeeds("mkdir -p all/a all/ab && printf '>chr1\\nAAC\\n>\\n' > all/a/g.fa && "
                  "printf '>chr1\\nGGT\\n' | gzip > all/ab/g.fa.gz");
    expect_words(expect_names("all/*/g.*", "chr1 g.fa#3 chr1 "), "add --qualify-names");
    const char *said =
        expect_names("all/*/g.* --qualify-names", "a/g.fa#chr1 a/g.fa#3 ab/g.fa#chr1 ");
    cr_assert_null(strstr(said, "repeated"));
    expect_words(tool_succeeds("sufforge extract idx 'ab/g.fa#chr1'")->out, "\nGGT\n");
    expect_names("all/ab --qualify-names", "g.fa#chr1 ");
    tool_fails("printf '>%04095d\\n' 0 | sufforge build - -o none --qualify-names", 1,
               "4096 bytes");
}

Test(folders, an_order_for_other_symbols_gets_a_warning) {
    tool_succeeds("printf '>s\\nACGT\\n' > s.fa");
    expect_words(expect_names("s.fa --order UGCA", "s "), "such as T for U");
    expect_words(expect_names("s.fa --order yx", "s "), "has none of the symbols");
    cr_assert_null(strstr(expect_names("s.fa --order TGCAN", "s "), "--order"));
    expect_words(tool_succeeds("sufforge reorder idx -o new --order tgca")->err,
                 "has none of the symbols");
}
