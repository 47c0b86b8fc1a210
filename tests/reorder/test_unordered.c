/* Valid suffix arrays: the suffix tree's leaves in any depth-first order. */
#include "reorder/trial.h"
#include "verify/verify.h"

#include <criterion/criterion.h>
#include <stdlib.h>

TestSuite(unordered, .init = sandbox_enter, .fini = sandbox_leave);

/* Writes these rows as the source, with their true LCP values. */
static void write_rows(const trial *run, const uint64_t *sa) {
    oracle arrays = oracle_of(run->text, run->length, &run->from);
    memcpy(arrays.sa, sa, run->length * sizeof *sa);
    memset(arrays.branch, 0, run->length * SF_BRANCH_BYTES);
    for (size_t row = 1; row < run->length; row++) {
        size_t depth = 0;
        while (io_max(sa[row - 1], sa[row]) + depth < run->length &&
               run->text[sa[row - 1] + depth] == run->text[sa[row] + depth])
            depth++;
        arrays.lcp[row] = depth;
    }
    write_source_of(run, &arrays);
    oracle_free(&arrays);
}

/* Whether the source is sorted, and the result then proved right. */
static bool is_accepted(const trial *run) {
    sf_job *job = trial_job(run);
    source valid;
    io_file sa = {0};
    io_file lcp = {0};
    io_file branch = {0};
    source_open(&valid, job, run);
    valid.arrays.branch = NULL;
    sf_arrays result = valid.arrays;
    result.order = run->to;
    result.sa = &sa;
    result.lcp = &lcp;
    result.branch = &branch;
    bool ok = sf_sort_unordered(job, &valid.arrays, &run->to) && sf_work_open(job, "sa", &sa) &&
              sf_work_open(job, "lcp", &lcp) && sf_work_open(job, "branch", &branch) &&
              sf_verify(job, &result);
    if (ok)
        expect_sorted(job, run, true);
    else
        cr_assert_eq(job->status, SUFFORGE_ERROR_INDEX, "%s", job->message);
    io_file_close(&sa);
    io_file_close(&lcp);
    io_file_close(&branch);
    source_close(&valid);
    trial_job_free(job);
    return ok;
}

Test(unordered, of_the_120_orders_of_abaab_the_papers_16_are_accepted) {
    static const char VALID[] = "34152 34125 31452 31425 41352 41325 14352 14325 "
                                "52341 25341 52314 25314 52413 25413 52143 25143";
    unsigned accepted = 0;
    for (unsigned number = 0; number < 120; number++) {
        uint64_t sa[5] = {0};
        char printed[6] = {0};
        for (unsigned i = 1, rest = number; i < 5; rest /= ++i) {
            sa[i] = sa[rest % (i + 1)];
            sa[rest % (i + 1)] = i;
        }
        for (unsigned i = 0; i < 5; i++)
            printed[i] = (char)('1' + sa[i]);
        trial run = {(const uint8_t *)"abaab", 5, sf_order_of_bytes(), .to = sf_order_of_bytes()};
        write_rows(&run, sa);
        bool valid = strstr(VALID, printed) != NULL;
        for (unsigned way = 0; way < (valid ? 4 : 1); way++) {
            run.no_lcp = (number + way) % 2;
            run.tuning.max_items = way & 2;
            cr_assert_eq(is_accepted(&run), valid, "%s", printed);
        }
        accepted += valid;
    }
    cr_assert_eq(accepted, 16);
}

/* Lists the leaves of the subtree of these rows, with each family rotated and perhaps reversed. */
static uint64_t *shuffle(const oracle *sorted, size_t from, size_t to, uint64_t *out,
                         uint64_t *seed) {
    if (to - from == 1) {
        *out = sorted->sa[from];
        return out + 1;
    }
    uint64_t depth = UINT64_MAX;
    uint16_t edges[258] = {(uint16_t)from};
    size_t members = 1;
    for (size_t row = from + 1; row < to; row++) {
        members = sorted->lcp[row] < depth ? 1 : members;
        depth = io_min(depth, sorted->lcp[row]);
        if (sorted->lcp[row] == depth)
            edges[members++] = (uint16_t)row;
    }
    edges[members] = (uint16_t)to;
    size_t member = random_below(seed, members);
    size_t step = random_below(seed, 2) ? 1 : members - 1;
    for (size_t i = 0; i < members; i++, member = (member + step) % members)
        out = shuffle(sorted, edges[member], edges[member + 1], out, seed);
    return out;
}

Test(unordered, shuffled_trees_of_every_kind) {
    uint64_t seed = 9;
    for (unsigned i = 0; i < 3 * TEXT_KINDS; i++) {
        size_t length = i < 3 ? i : 1 + random_below(&seed, 1500);
        uint8_t *text = text_of(i % TEXT_KINDS, length, seed);
        uint64_t *sa = calloc(length + 1, sizeof *sa);
        trial run = {text,
                     length,
                     sf_order_of_bytes(),
                     random_order(&seed),
                     .width = (unsigned[]){4, 5, 8}[i % 3],
                     .no_lcp = random_below(&seed, 2),
                     .threads = 1 + (int)random_below(&seed, 3),
                     .tuning.max_items = 100 * random_below(&seed, 3)};
        oracle sorted = oracle_of(text, length, &run.from);
        if (length > 0)
            shuffle(&sorted, 0, length, sa, &seed);
        write_rows(&run, sa);
        cr_assert(is_accepted(&run), "case %u", i);
        if (length > 1) {
            sa[length / 2] = i % 2 ? sa[0] : UINT64_MAX / 2;
            write_rows(&run, sa);
            cr_assert_not(is_accepted(&run), "case %u", i);
        }
        oracle_free(&sorted);
        free(sa);
        free(text);
    }
}
