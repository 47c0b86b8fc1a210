/* FASTA, FASTQ and raw files, as people save them. */
#include "harness.h"

TestSuite(sequences, .init = sandbox_enter, .fini = sandbox_leave);

/* With spans that end everywhere, and under a name that tells the format and one that does not. */
static void expect_form(const char *path, const void *data, size_t size,
                        const expected_text *expected) {
    static const size_t limits[] = {0, 1, 2, 5};
    for (size_t i = 0; i < 8; i++) {
        const char *name = i < 4 ? path : "unknown";
        write_file(name, data, size);
        expect_corpus(&(ingest_trial){{INPUTS(name)}, .tuning = {.max_items = limits[i % 4]}},
                      expected);
    }
}

static void expect_forms(const char *path, const char *const *forms,
                         const expected_text *expected) {
    for (const char *const *form = forms; *form; form++)
        expect_form(path, *form, strlen(*form), expected);
    for (int variant = 0; variant < 4; variant++) {
        bytes file = {0};
        if (variant & 2)
            add_bytes(&file, variant & 1 ? "\xfe\xff" : "\xff\xfe", 2);
        add_utf16(&file, forms[1], variant & 1);
        expect_form(path, file.data, file.size, expected);
        free(file.data);
    }
}

static void expect_fault(const char *path, const char *text, const char *line, const char *cause) {
    save_text(path, text);
    expect_refusal(&(ingest_trial){{INPUTS(path)}}, path, line, cause);
    expect_refusal(&(ingest_trial){{INPUTS(path)}, .tuning = {.max_items = 1}}, path, line, cause);
}

Test(sequences, every_form_of_fasta) {
    static const char *const forms[] = {
        ">a\nACGTNACG\n>empty\n>b\nTT-*A\n",
        ">a\r\nACGT\r\nNACG\r\n>empty\r\n>b\r\nTT-*A\r\n",
        ">a\rACGT\rNACG\r>empty\r>b\rTT-*A\r",
        ">a\r\r\nACGTNACG\r\r\n>empty\n>b\rTT-*A",
        "\xef\xbb\xbf>a\nACGTNACG\n>empty\n\xef\xbb\xbf>b\nTT-*A\n",
        "\n\n>a\n\nACGT\n \nNACG\n\n>empty\n\n>b\nTT\n-*A\n\n\n",
        "> a \t\nACGT NACG  \n  >empty\t\n>b \n\tTT-*A \n",
        ";made > today\n>a\n;note\nACGT ; more\nNACG\n>empty\n;\n>b\nTT-*A\n;end",
        ">a\nacgtnACg\n>empty\n>b\ntT-*a\n",
        ">a x>y caf\xe9\nACGTNACG\n>empty >\n>b\t>c\nTT-*A\n",
        NULL};
    expected_text expected = CORPUS("a", "ACGTNACG", "empty", "", "b", "TT-*A");
    expect_forms("a.fa", forms, &expected);
    corpus_free(&expected);
}

Test(sequences, every_form_of_fastq) {
    static const char *const forms[] = {
        "@a\nACGTN\n+\nIIIII\n@empty\n\n+\n\n@b\nTT\n+\nII\n",
        "@a x\r\nACGTN\r\n+a x\r\nIIIII\r\n@empty\r\n\r\n+\r\n\r\n@b\r\nTT\r\n+\r\nII\r\n",
        "@a\rACGTN\r+\rIIIII\r@empty\r+\r@b\rTT\r+\rII",
        "\xef\xbb\xbf@a\nacg\ntn\n+\nIII\nII\n@empty\n\n+\n\n@b\nT\nT\n+\nI\nI\n",
        "@a\nAC\nGT\nN\n+\n@I\n+>\n@\n@empty\n\n+\n\n@b\nTT\n+\n;@\n",
        ";note\n\n@a\nACGTN \n\n+ \n\nIIIII \n\n;note\n@empty\n+\n@b\nTT\n+\nII\t\n\n",
        NULL};
    expected_text expected = CORPUS("a", "ACGTN", "empty", "", "b", "TT");
    expect_forms("a.fq", forms, &expected);
    corpus_free(&expected);
}

Test(sequences, fasta_has_three_kinds_of_comment) {
    static const char *const forms[] = {"#release 9\n>a\nACGT\n>b\nTT\n",
                                        "!x > y\r\n;z\r\n\r\n#!\r\n>a\r\nac\r\n# "
                                        ">c\r\n!note\r\ngt\r\n! A\r\n>b\r\nTT\r\n#",
                                        ">a\n!\nACGT\n!---\n  #A\n>b\n!AC GT\nTT\n!end", NULL};
    expected_text expected = CORPUS("a", "ACGT", "b", "TT");
    expect_forms("a.fa", forms, &expected);
    expect_forms("a.seq", forms, &expected);
    corpus_free(&expected);
}

Test(sequences, a_frameshift_may_start_a_line) {
    expected_text expected = CORPUS("a", "AC!!G-T!A");
    expect_form("a.fa", LITERAL(">a\nAC\n!!g-T \n!A"), &expected);
    corpus_free(&expected);
}

Test(sequences, scripts_and_markdown_stay_raw) {
    static const char *const texts[] = {"# Title\n\n> Quoted\nTODO\n",
                                        "#!/bin/sh\n>log\nexit\n",
                                        "# Title\n>quoted\n",
                                        "#\n{}\n",
                                        "PAR1\tX\n",
                                        "CRAMPS"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
        expected_text expected = CORPUS("note", texts[i]);
        ingest_trial run = {{INPUTS("note")}};
        save_text("note", texts[i]);
        expect_corpus(&run, &expected);
        cr_assert_eq(run.warnings, 0, "%s", run.warning);
        corpus_free(&expected);
    }
}

Test(sequences, comments_may_outlast_a_chunk) {
    expected_text expected = CORPUS("a", "ACGT");
    bytes file = {0};
    for (int i = 0; i < 100; i++)
        add_text(&file, "%s%c comment %d\n", i == 50 ? ">a\nAC\n" : "", "#!"[i % 2], i);
    add_text(&file, "GT\n");
    save("a.fa", &file);
    ingest_trial run = {{INPUTS("a.fa")}, .threads = 2, .tuning = {.max_items = 32}};
    expect_corpus(&run, &expected);
    cr_assert_eq(run.warnings, 0, "%s", run.warning);
    corpus_free(&expected);
}

Test(sequences, faulty_fasta_is_refused_by_line) {
    expect_fault("a.fa", "\n<!DOCTYPE html>\n<html>", "line 2:", "HTML");
    expect_fault("a.fa", ">a\nACGT\n<html>", "line 3:", "HTML");
    expect_fault("a.fa", "ACGT\n>a\n", "line 1:", "expected a header");
    expect_fault("a.fa", ">a\nAC\nACGT>b\nAC\n", "line 3:", "line of its own");
    expect_fault("a.fa", ">a\r\nAC\r\n@b\r\nAC\r\n+\r\nII", "line 3:", "--format fastq");
    expect_fault("a.fa", ">a\nAC\xc2\xa0GT\n", "line 2:", "0xc2");
    expect_fault("a.fa", ">a\nAC\n\xef\xbbGT\n", "line 3:", "0xef");
    expect_fault("a.fa", "# note\n!\nAC\n", "line 3:", "expected a header");
}

Test(sequences, faulty_fastq_is_refused_by_line) {
    expect_fault("a.fq", "@a\nACGT\n+\nIIIII\n", "line 4:", "5 qualities for 4");
    expect_fault("a.fq", "@a\nACGT\n+\nII\n@bcd\nAC\n+\nII\n", "line 4:", "2 qualities for 4");
    expect_fault("a.fq", "@a\nACGT\n+\nII\n@b\nAC\n+\nII\n", "line 4:", "2 qualities for 4");
    expect_fault("a.fq", "@a\nAC\n+\nII@b\nAC\n+\nII\n", "line 4:", "4 qualities for 2");
    expect_fault("a.fq", "@a\nAC\n@b\nAC\n+\nII\n", "line 3:", "qualities are missing");
    expect_fault("a.fq", ">a\nAC\n", "line 1:", "--format fasta");
}

Test(sequences, fastq_cut_inside_a_record_is_refused) {
    static const char file[] = "@one\nACGT\n+\nIIII\n@two\nAC\nG\n+two\n@I\nI";
    size_t first_end = (size_t)(strstr(file, "\n@two") - file);
    for (size_t size = 1; size < strlen(file); size++) {
        write_file("a.fq", file, size);
        if (size != first_end && size != first_end + 1)
            expect_refusal(&(ingest_trial){{INPUTS("a.fq")}}, "'a.fq', line", "truncated");
    }
}

Test(sequences, case_and_separator_are_chosen) {
    expected_text kept = {.separator = '$'};
    add_record(&kept, "a", LITERAL("acGTacgtacgtacgtacgt{"));
    add_record(&kept, "b", LITERAL("n"));
    save_text("a.fa", ">a\nacGTacgtacgtacgtacgt{\n>b\nn\n");
    ingest_trial run = {{INPUTS("a.fa"), .separator = '$', .keep_case = true}};
    expect_corpus(&run, &kept);
    cr_assert_not(run.result.upper_cased);
    run.options.keep_case = false;
    memcpy(kept.text.data, LITERAL("ACGTACGTACGTACGTACGT{$N"));
    expect_corpus(&run, &kept);
    cr_assert(run.result.upper_cased);
    cr_assert_eq(run.result.format, SUFFORGE_FORMAT_FASTA);
    cr_assert_str_eq(run.notice, "read 1 FASTA file: 2 records, 23 symbols");
    cr_assert_eq(run.warnings, 0);
    corpus_free(&kept);
}

Test(sequences, what_may_be_a_mistake_gets_a_warning) {
    static const char *const cases[][2] = {{">a\n1 acgt\n5 ac\n", "2 digits"},
                                           {"", "'a.fa' is empty"}};
    for (size_t i = 0; i < 2; i++) {
        ingest_trial run = {{INPUTS("a.fa")}};
        save_text("a.fa", cases[i][0]);
        attempt(&run);
        cr_assert_eq(run.status, SUFFORGE_OK);
        cr_assert_eq(run.warnings, 1);
        cr_assert(strstr(run.warning, cases[i][1]), "%s", run.warning);
    }
}

Test(sequences, raw_is_byte_exact) {
    static const struct {
        const char *data;
        size_t size;
    } files[] = {{LITERAL("")},
                 {LITERAL("\x1f")},
                 {LITERAL("a\r\nb \r\n")},
                 {LITERAL("\xef\xbb\xbfplain")},
                 {LITERAL("\xff\xfeh\0")},
                 {LITERAL(">\x02\0\xff binary")},
                 {LITERAL("BZh9 words")},
                 {LITERAL("\x1f\x8bno gzip")}};
    for (size_t i = 0; i < sizeof files / sizeof *files; i++) {
        expected_text expected = {0};
        add_record(&expected, "unknown", files[i].data, files[i].size);
        expect_form("unknown", files[i].data, files[i].size, &expected);
        corpus_free(&expected);
    }
}

Test(sequences, text_with_a_telling_start_has_a_way_out) {
    static const char *const texts[] = {"> Quoted\nWell, no.\n", "@echo off\ndir\n",
                                        "{\\rtf1 a}\n"};
    for (size_t i = 0; i < 3; i++) {
        expected_text expected = CORPUS("note.txt", texts[i]);
        expect_fault("note.txt", texts[i], "line", "--format raw");
        expect_corpus(&(ingest_trial){{INPUTS("note.txt"), .format = SUFFORGE_FORMAT_RAW}},
                      &expected);
        corpus_free(&expected);
    }
}

Test(sequences, the_option_beats_the_extension_which_beats_the_content) {
    expected_text expected = CORPUS("a", "AC");
    save_text("a.FQ", ">a\nAC\n");
    expect_refusal(&(ingest_trial){{INPUTS("a.FQ")}}, "read as FASTQ for its extension");
    expect_corpus(&(ingest_trial){{INPUTS("a.FQ"), .format = SUFFORGE_FORMAT_FASTA}}, &expected);
    corpus_free(&expected);
}

Test(sequences, utf32_is_refused_by_name) {
    write_file("a.fa", LITERAL("\xff\xfe\0\0>\0\0\0"));
    expect_refusal(&(ingest_trial){{INPUTS("a.fa")}}, "UTF-32", "iconv");
    write_file("unknown", LITERAL("\0\0\xfe\xff\0\0\0>"));
    expect_refusal(&(ingest_trial){{INPUTS("unknown")}}, "UTF-32", "iconv");
}

Test(sequences, a_text_too_long_for_its_width_is_refused) {
    expected_text expected = CORPUS("a", "ACGT", "b", "AC");
    save_text("a.fa", ">a\nACGT\n>b\nAC\n");
    expect_corpus(&(ingest_trial){{INPUTS("a.fa"), .max_length = 7}}, &expected);
    expect_refusal(&(ingest_trial){{INPUTS("a.fa"), .max_length = 6}}, "--width");
    expect_refusal(&(ingest_trial){{INPUTS("/dev/zero"), .max_length = 1000000}}, "--width");
    corpus_free(&expected);
}
