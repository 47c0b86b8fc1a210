/* Runs from their Lyndon roots (Bannai, I, Inenaga, Nakashima, Takeda and Tsuruta, 2017).
 *
 * Take a run of period p, and the order, the index's or its reverse, in which the symbol that ends
 * the run is less than the one that would continue it. One rotation of the period is a Lyndon word,
 * and wherever it stands in the run, it is the longest Lyndon word that starts there. That word
 * reaches from i to the next smaller suffix, j. So each order gives one candidate for each
 * position, to be extended both ways; and the reverse order's suffix array comes from reordering
 * the index by Algorithm 2 of Franek and Smyth. */
#include "repeats/repeats.h"

#include "extsort/stack.h"
#include "reorder/reorder.h"
#include "repeats/gaps.h"
#include "repeats/intervals.h"
#include "repeats/lce_table.h"
#include "runtime/in_memory.h"
#include "runtime/work.h"

#define STACK_BYTES (256 * SF_KIB)
enum { STEPS_A_POLL = 1 << 12 };

typedef struct run_search {
    sf_job *job;
    const sf_index *index;
    const sufforge_runs_options *options;
    const sf_breaks *breaks;
    sufforge_run_fn receive;
    void *user;
    sf_intervals runs;
    sf_gap_watch gaps;
    sf_lce_table lce;
    bool is_reversed;
    sf_stack waiting; /* the positions whose next smaller suffix is yet to come */
    uint64_t steps;
} run_search;

static bool matches_before(const sf_lce_table *lce, uint64_t i, uint64_t j, uint64_t length) {
    return sf_common_prefix(lce, i - length, j - length, length) == length;
}

/* How far the match before i and j goes: at least `least`, and at most `most`. */
static uint64_t extend_left(const sf_lce_table *lce, uint64_t i, uint64_t j, uint64_t least,
                            uint64_t most) {
    while (least < most) {
        uint64_t middle = most - (most - least) / 2;
        if (matches_before(lce, i, j, middle))
            least = middle;
        else
            most = middle - 1;
    }
    return least;
}

/* Adds the run of which text[i, j) is the first root in its record, if there is one. */
static bool try_root(run_search *self, const sf_record *record, uint64_t i, uint64_t j) {
    const sf_lce_table *lce = &self->lce;
    const sufforge_runs_options *options = self->options;
    uint64_t period = j - i;
    if (period < options->min_period || period > options->max_period)
        return true;
    uint64_t right = sf_common_prefix(lce, i, j, lce->length - j);
    /* The end of the text is least in both orders, so both find a run that it ends. */
    if (self->is_reversed && j + right == lce->length)
        return true;
    right = io_min(right, record->start + record->length - j);
    uint64_t least = period - io_min(period, right);
    uint64_t most = io_min(period - 1, i - record->start);
    if (least > most || !matches_before(lce, i, j, least) ||
        (i - record->start >= period && matches_before(lce, i, j, period)))
        return true;
    uint64_t left = extend_left(lce, i, j, least, most);
    sf_interval run = {i - left, left + period + right, {period, 0}};
    if (run.length < options->min_length)
        return true;
    sf_gap_watch_add(&self->gaps, (sf_range){run.start, run.start + run.length});
    return sf_intervals_add(&self->runs, run);
}

/* A run holds a break only if each of its roots does, so no root reaches past one. */
static bool search_record(run_search *self, const sf_record *record) {
    sf_stack *waiting = &self->waiting;
    for (uint64_t j = record->start; j < record->start + record->length; j++) {
        uint64_t rank = sf_rank_of(&self->lce, j);
        for (const uint8_t *top; (top = sf_stack_top(waiting));) {
            uint64_t i = io_load64(top);
            if (sf_rank_of(&self->lce, i) < rank)
                break;
            (void)sf_stack_pop(waiting);
            if (!try_root(self, record, i, j) ||
                (++self->steps % STEPS_A_POLL == 0 && !sf_alive(self->job)))
                return false;
        }
        io_store64(sf_stack_push(waiting), j);
        while (self->breaks->has[self->lce.text[j]] && sf_stack_pop(waiting))
            continue;
        if (j % STEPS_A_POLL == 0 && !sf_advance(self->job, STEPS_A_POLL))
            return false;
    }
    while (sf_stack_pop(waiting))
        continue;
    return true;
}

static bool search_order(run_search *self, const sf_arrays *arrays) {
    sf_job *job = self->job;
    size_t mark = sf_mark(job);
    sf_records records = {0};
    sf_stage_begin(job, 2 * arrays->length, "runs: Lyndon roots%s",
                   self->is_reversed ? ", reversed" : "");
    bool ok = sf_stack_open(&self->waiting, job, sizeof(uint64_t), STACK_BYTES) &&
              sf_records_open(job, self->index, &records) &&
              sf_lce_table_load(&self->lce, job, arrays);
    for (const sf_record *record; ok && (record = sf_records_next(&records));)
        ok = search_record(self, record);
    sf_records_close(&records);
    sf_stack_close(&self->waiting);
    sf_release(job, mark);
    return ok && sf_alive(job);
}

static bool search_reversed(run_search *self) {
    sf_job *job = self->job;
    const sf_arrays *arrays = &self->index->arrays;
    sf_reorder_method method;
    io_file sa = {0};
    io_file lcp = {0};
    sf_arrays reversed = *arrays;
    reversed.order = sf_order_reversed(&arrays->order);
    reversed.sa = &sa;
    reversed.lcp = &lcp;
    self->is_reversed = true;
    bool ok = sf_reorder_choose(job, "scan2", NULL, false, &method) &&
              sf_reorder(job, &method, arrays, &reversed.order) && sf_work_open(job, "sa", &sa) &&
              sf_work_open(job, "lcp", &lcp) && search_order(self, &reversed);
    io_file_close(&sa);
    io_file_close(&lcp);
    return ok;
}

static bool report_run(void *state, const char *record, const sf_interval *run) {
    const run_search *self = state;
    return self->receive(
        self->user, &(sufforge_run){record, run->start, run->start + run->length, run->values[0]});
}

bool sf_runs(sf_job *job, const sf_index *index, const sufforge_runs_options *options,
             const sf_breaks *breaks, sufforge_run_fn receive, void *user) {
    static const char *const sources[] = {"text", SF_RECORDS_NAME, "sa", "lcp", "branch", NULL};
    const sf_arrays *arrays = &index->arrays;
    run_search self = {.job = job,
                       .index = index,
                       .options = options,
                       .breaks = breaks,
                       .receive = receive,
                       .user = user};
    uint64_t need = sf_lce_table_memory(arrays) + SF_INTERVALS_BYTES + SF_RECORDS_MEMORY +
                    STACK_BYTES + 16 * IO_ALIGN;
    if (!sf_require_memory(job, need, "runs",
                           "no run crosses a record, so an index of fewer records needs less, and "
                           "'sufforge repeats' works in any budget") ||
        !sf_plan_around(job, arrays->length, need))
        return false;
    size_t mark = sf_mark(job);
    bool ok = sf_index_check(job, index, sources) && sf_intervals_open(&self.runs, job, index) &&
              search_order(&self, arrays) && search_reversed(&self) &&
              sf_intervals_report(&self.runs, report_run, &self) &&
              sf_gap_watch_tell(&self.gaps, job, index, breaks);
    sf_add_fact(job, "runs", self.runs.count);
    sf_intervals_close(&self.runs);
    sf_release(job, mark);
    return ok;
}
