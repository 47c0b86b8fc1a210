/* Folders, lists, pipes and the survey. */
#include "harness.h"

#include "support/workbench.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

TestSuite(inputs, .init = sandbox_enter, .fini = sandbox_leave);

static void make_folder(const char *path) {
    cr_assert_eq(mkdir(path, 0777), 0);
}

/* The content must fit the pipe. */
static void pipe_in(const void *data, size_t size) {
    int ends[2];
    cr_assert_eq(pipe(ends), 0);
    cr_assert_eq(write(ends[1], data, size), (ssize_t)size);
    cr_assert_eq(close(ends[1]), 0);
    cr_assert_eq(dup2(ends[0], STDIN_FILENO), STDIN_FILENO);
}

static sf_input_survey survey_of(sf_ingest_options options) {
    sf_job *job = job_new(1, SF_IO_SYNC, (sf_tuning){0});
    sf_input_survey survey;
    options.max_length = UINT64_MAX;
    cr_assert(sf_ingest_survey(job, &options, &survey), "%s", job->message);
    cr_assert_eq(sf_mark(job), 0);
    job_free(job);
    return survey;
}

Test(inputs, a_folder_is_read_in_byte_order_of_its_paths) {
    static const char *const folders[] = {"in", "in/a", "in/.git", "in/x.partial", "in/old"};
    static const char *const files[] = {"in/b",
                                        "in/B",
                                        "in/a/z",
                                        "in/a.txt",
                                        "in/.hidden",
                                        "in/.git/x",
                                        "in/x.partial/text",
                                        "last",
                                        "in/old/index.json",
                                        "in/old/records.tsv"};
    for (size_t i = 0; i < sizeof folders / sizeof *folders; i++)
        make_folder(folders[i]);
    for (size_t i = 0; i < sizeof files / sizeof *files; i++)
        save_text(files[i], files[i]);
    cr_assert_eq(symlink("../last", "in/link"), 0);
    cr_assert_eq(symlink("..", "in/loop"), 0);
    cr_assert_eq(mkfifo("in/fifo", 0600), 0);
    expected_text expected = CORPUS("last", "last", "B", "in/B", "a.txt", "in/a.txt", "a/z",
                                    "in/a/z", "b", "in/b", "link", "last", "z", "in/a/z");
    expect_corpus(&(ingest_trial){{INPUTS("last", "in", "in/a/")}}, &expected);
    corpus_free(&expected);
}

Test(inputs, a_list_keeps_its_order_after_the_arguments) {
    static const char list[] = "\xef\xbb\xbfin/two words\r\n\r\n b \r\nin";
    expected_text expected = CORPUS("c", "3", "in/two words", "1", "b", "2", "two words", "1");
    make_folder("in");
    save_text("in/two words", "1");
    save_text("b", "2");
    save_text("c", "3");
    save_text("list", list);
    expect_corpus(&(ingest_trial){{INPUTS("c"), .files_from = "list"}}, &expected);
    pipe_in(LITERAL(list));
    cr_assert_not(survey_of((sf_ingest_options){.files_from = "-"}).stamp);
    expect_corpus(&(ingest_trial){{INPUTS("c"), .files_from = "-"}}, &expected);
    corpus_free(&expected);
}

Test(inputs, a_list_may_have_comments_and_quotes) {
    expected_text expected = CORPUS("\\x23a", "1", "b c", "2", "b c", "2");
    save_text("#a", "1");
    save_text("b c", "2");
    save_text("list", "# from release 9\n#a\n\"b c\" \n'b c'\n#");
    expect_corpus(&(ingest_trial){{.files_from = "list"}}, &expected);
    corpus_free(&expected);
}

Test(inputs, what_is_not_there_is_named) {
    make_folder("empty");
    save_text("list", "list\nabsent\n");
    save_text("none", "\n");
    expect_refusal(&(ingest_trial){{INPUTS("empty")}}, "'empty' holds no files");
    expect_refusal(&(ingest_trial){{.files_from = "list"}}, "'list', line 2:", "'absent'");
    expect_refusal(&(ingest_trial){{.files_from = "none"}}, "'none' lists no files");
    ingest_trial absent = {{INPUTS("list", "absent")}};
    attempt(&absent);
    cr_assert_eq(absent.status, SUFFORGE_ERROR_IO);
    cr_assert(strstr(absent.message, "'absent'"), "%s", absent.message);
    ingest_trial twice = {{INPUTS("-", "-")}};
    attempt(&twice);
    cr_assert_eq(twice.status, SUFFORGE_ERROR_USAGE);
}

Test(inputs, thousands_of_files_need_few_descriptors) {
    expected_text expected = {0};
    char path[32];
    make_folder("in");
    for (int i = 0; i < 3000; i++) {
        (void)snprintf(path, sizeof path, "in/%04d", i);
        save_text(path, path);
        add_record(&expected, path + 3, path, strlen(path));
    }
    cr_assert_eq(setrlimit(RLIMIT_NOFILE, &(struct rlimit){40, 40}), 0);
    expect_corpus(&(ingest_trial){{INPUTS("in")}, .threads = 3}, &expected);
    corpus_free(&expected);
}

Test(inputs, standard_input_plain_and_gzip) {
    expected_text raw = CORPUS("stdin", "plain\r\n");
    expected_text fasta = CORPUS("a", "AC");
    bytes packed = {0};
    pipe_in(LITERAL("plain\r\n"));
    expect_corpus(&(ingest_trial){{INPUTS("-")}}, &raw);
    add_gzip(&packed, LITERAL(">a\nac\n"));
    pipe_in(packed.data, packed.size);
    expect_corpus(&(ingest_trial){{INPUTS("/dev/stdin")}, .threads = 2}, &fasta);
    pipe_in(packed.data, packed.size - 1);
    expect_refusal(&(ingest_trial){{INPUTS("-")}}, "'standard input' is a truncated gzip file");
    free(packed.data);
    corpus_free(&raw);
    corpus_free(&fasta);
}

Test(inputs, an_empty_pipe_gets_a_warning) {
    expected_text expected = CORPUS("stdin", "");
    ingest_trial run = {{INPUTS("-")}};
    pipe_in("", 0);
    expect_corpus(&run, &expected);
    cr_assert(strstr(run.warning, "'standard input' is empty"), "%s", run.warning);
    corpus_free(&expected);
}

static bool cancel_when_asked_often(void *user) {
    return ++*(int *)user > 4;
}

Test(inputs, a_silent_pipe_can_be_cancelled, .timeout = 30) {
    sf_ingest_options options = {INPUTS("fifo"), .max_length = UINT64_MAX};
    sf_job *job = job_new(2, SF_IO_AUTO, (sf_tuning){0});
    sf_ingested result;
    int asked = 0;
    cr_assert_eq(mkfifo("fifo", 0600), 0);
    workbench_open(job);
    job->config.cancel = cancel_when_asked_often;
    job->config.user = &asked;
    cr_assert_not(sf_ingest(job, &options, &result));
    cr_assert_eq(job->status, SUFFORGE_ERROR_CANCELLED);
    workbench_close(job);
    job_free(job);
}

Test(inputs, the_survey_notices_changes) {
    sf_ingest_options options = {INPUTS("raw", "a.fa", "raw")};
    save_text("raw", "12345");
    save_text("a.fa", ">a\nAC\n");
    sf_input_survey first = survey_of(options);
    cr_assert(first.stamp);
    cr_assert_eq(first.least_length, 11);
    cr_assert_eq(survey_of(options).fingerprint, first.fingerprint);
    sf_ingest_options others[] = {options, options, options, options,
                                  options, options, options, options};
    others[0].keep_case = true;
    others[1].separator = '$';
    others[2].field = "body";
    others[3].format = SUFFORGE_FORMAT_RAW;
    others[4].input_count = 2;
    others[5].qualify_names = true;
    others[6].include = others[7].exclude = (sf_globs){options.inputs, 1};
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        cr_assert_neq(survey_of(others[i]).fingerprint, first.fingerprint);
    cr_assert_eq(utimensat(AT_FDCWD, "a.fa", (struct timespec[]){{1, 0}, {1, 0}}, 0), 0);
    cr_assert_neq(survey_of(options).fingerprint, first.fingerprint);
    cr_assert_not(survey_of((sf_ingest_options){INPUTS("raw", "-")}).stamp);
}

Test(inputs, a_huge_raw_file_is_refused_unread) {
    sf_ingest_options options = {INPUTS("huge"), .max_length = UINT32_MAX};
    sf_job *job = job_new(1, SF_IO_SYNC, (sf_tuning){0});
    sf_input_survey survey;
    save_text("huge", "");
    cr_assert_eq(truncate("huge", (off_t)UINT32_MAX + 1), 0);
    cr_assert_not(sf_ingest_survey(job, &options, &survey));
    cr_assert(strstr(job->message, "--width"), "%s", job->message);
    cr_assert_lt(job->io.counters.bytes_read, SF_MIB);
    job_free(job);
}
