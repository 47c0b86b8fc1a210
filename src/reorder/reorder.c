/* Choosing the way to a result, and giving it the arrays that it needs. */
#include "reorder/reorder.h"

#include "lcp/lcp.h"
#include "reorder/linked.h"
#include "reorder/lists.h"
#include "reorder/nested.h"
#include "reorder/result.h"
#include "reorder/subtrees.h"
#include "reorder/unordered.h"
#include "runtime/work.h"

static const sf_lcp_names TEMPORARY = {"reorder.lcp", "reorder.branch", true};

/* Whether the symbols that occur rise (1), or fall (-1), under `order` in the source's order. */
static bool is_monotone(const sf_arrays *source, const sf_order *order, int direction) {
    int previous = INT_MIN;
    for (unsigned place = 0; place < 256; place++) {
        uint8_t symbol = source->order.symbol[place];
        if (source->counts[symbol] == 0)
            continue;
        if (direction * order->code[symbol] < previous)
            return false;
        previous = direction * order->code[symbol];
    }
    return true;
}

static bool is_reversal(const sf_arrays *source, const sf_order *order) {
    return is_monotone(source, order, -1);
}

static unsigned result_columns(const sf_arrays *source, const sf_order *order) {
    return !source->lcp && is_reversal(source, order) ? 1 : SF_COLUMNS;
}

typedef bool (*method_fn)(const sf_reordering *task);

/* Runs a method on the source, with a temporary LCP array if it has none. */
static bool with_lcp(const sf_reordering *task, method_fn method) {
    sf_job *job = task->job;
    if (task->source->lcp && task->source->branch)
        return method(task);
    io_file lcp = {0};
    io_file branch = {0};
    sf_arrays whole = *task->source;
    whole.lcp = &lcp;
    whole.branch = &branch;
    sf_reordering with_whole = *task;
    with_whole.source = &whole;
    bool ok = sf_build_lcp(job, task->source, TEMPORARY) &&
              sf_work_open(job, TEMPORARY.lcp, &lcp) &&
              sf_work_open(job, TEMPORARY.branch, &branch) && method(&with_whole);
    io_file_close(&lcp);
    io_file_close(&branch);
    return ok;
}

/* Runs a list form that gives the suffix array alone, and computes the LCP array from that. */
static bool then_lcp(const sf_reordering *task) {
    sf_job *job = task->job;
    sf_reordering sa_alone = *task;
    sa_alone.columns = 1;
    if (!sf_work_has(job, "sa") && !sf_lists_run(&sa_alone))
        return false;
    if (task->columns == 1)
        return true;
    io_file sa;
    sf_arrays result = *task->source;
    result.order = *task->order;
    result.sa = &sa;
    result.lcp = result.branch = NULL;
    bool ok = sf_work_open(job, "sa", &sa) && sf_build_lcp(job, &result, SF_LCP_OUTPUTS);
    io_file_close(&sa);
    return ok;
}

static bool reverse_subtrees(const sf_reordering *task) {
    return sf_reorder_subtrees(task, sf_subtree_reverse);
}

static bool permute_subtrees(const sf_reordering *task) {
    return sf_reorder_subtrees(task, sf_subtree_permute);
}

static bool scan2(const sf_reordering *task) {
    if (!task->source->lcp && task->source->length > 0 && !sf_find_nested(task))
        return false;
    return sf_work_has(task->job, SF_NESTED) ? sf_reverse_rows(task)
                                             : with_lcp(task, reverse_subtrees);
}

static bool fastest(const sf_reordering *task) {
    if (is_monotone(task->source, task->order, 1))
        return task->columns == 1 ? sf_reorder_copy(task) : with_lcp(task, sf_reorder_copy);
    return is_reversal(task->source, task->order) ? scan2(task) : with_lcp(task, permute_subtrees);
}

struct sf_reorderer {
    const char *name;
    method_fn run;
    bool only_reverses;
    bool needs_lcp; /* of its source, whatever the order: it is run through with_lcp */
    const sf_list_form *list_form;
};

static const sf_reorderer REORDERERS[] = {
    {"auto", .run = fastest},
    {"scan2", scan2, .only_reverses = true},
    {"scan3", permute_subtrees, .needs_lcp = true},
    {"linked3", sf_reorder_linked, .needs_lcp = true},
    {"list1", then_lcp, .only_reverses = true, .list_form = &sf_list1},
    {"list2", then_lcp, .only_reverses = true, .list_form = &sf_list2},
    {"list3", sf_lists_run, .needs_lcp = true, .list_form = &sf_list3},
};

static bool choose_algorithm(sf_job *job, const char *name, const sf_reorderer **algorithm) {
    for (size_t i = 0; i < sizeof REORDERERS / sizeof *REORDERERS; i++)
        if (strcmp(name, REORDERERS[i].name) == 0) {
            *algorithm = &REORDERERS[i];
            return true;
        }
    return sf_fail(job, SUFFORGE_ERROR_USAGE,
                   "there is no reordering algorithm '%s'; use auto, scan2, scan3, linked3, list1, "
                   "list2 or list3",
                   name);
}

/* Mapping costs more CPU time than direct I/O even where the source is in the page cache, so only
 * linked3, which is there to show the mapped scan, has it by default. */
static bool choose_reading(sf_job *job, const char *name, sf_reorder_method *method) {
    bool is_auto = strcmp(name, "auto") == 0;
    method->mapped =
        is_auto ? method->algorithm->run == sf_reorder_linked : strcmp(name, "mapped") == 0;
    return is_auto || method->mapped || strcmp(name, "direct") == 0 ||
           sf_fail(job, SUFFORGE_ERROR_USAGE,
                   "there is no way of reading named '%s'; use auto, mapped or direct", name);
}

bool sf_reorder_choose(sf_job *job, const char *algorithm, const char *read, bool keep_links,
                       sf_reorder_method *method) {
    if (!algorithm || strcmp(algorithm, "auto") == 0)
        algorithm = keep_links ? "linked3" : "auto";
    method->keep_links = keep_links;
    if (!choose_algorithm(job, algorithm, &method->algorithm) ||
        !choose_reading(job, read ? read : "auto", method))
        return false;
    return !keep_links || method->algorithm->run == sf_reorder_linked ||
           sf_fail(job, SUFFORGE_ERROR_USAGE,
                   "--algorithm %s has no links to keep; use --algorithm linked3", algorithm);
}

static bool run(const sf_reordering *task, method_fn method, bool needs_lcp) {
    sf_source_sums_reset(task, false);
    bool done =
        sf_work_has(task->job, "sa") && (task->columns == 1 || sf_work_has(task->job, "lcp"));
    if (!done && !(needs_lcp ? with_lcp(task, method) : method(task)))
        return false;
    sf_source_sums_reset(task, true);
    const char *temporaries[] = {TEMPORARY.lcp, TEMPORARY.branch, SF_NESTED, SF_MOVES,
                                 SF_LINK_LCP_NAME};
    for (size_t i = 0; i < sizeof temporaries / sizeof *temporaries; i++)
        sf_work_drop(task->job, temporaries[i]);
    return true;
}

/* A re-sort has little scratch, on many pages. Touching memory for those would cost more than
 * writing them, so the plan is shown no more than a tiny job needs. */
static bool plan(sf_job *job, const sf_arrays *source, const sf_reorderer *algorithm) {
    bool builds_lcp = !source->lcp || algorithm->run == then_lcp;
    size_t hidden = builds_lcp ? 0 : sf_available(job) - io_min(sf_available(job), 16 * SF_MIB);
    if (!sf_set_aside(job, hidden))
        return false;
    sf_job_plan(job, source->length);
    sf_take_back(job, hidden);
    return true;
}

bool sf_reorder(sf_job *job, const sf_reorder_method *method, const sf_arrays *source,
                const sf_order *order) {
    const sf_reorderer *algorithm = method->algorithm;
    if (algorithm->only_reverses && !is_reversal(source, order))
        return sf_fail(job, SUFFORGE_ERROR_USAGE,
                       "--algorithm %s only reverses the order; use --reverse, or --algorithm auto",
                       algorithm->name);
    if (algorithm->list_form && !sf_lists_plan(job, algorithm->list_form, source))
        return false;
    if (!plan(job, source, algorithm))
        return false;
    sf_arrays read = *source;
    read.mapped = method->mapped;
    sf_reordering task = {
        job, &read, order, result_columns(source, order), method->keep_links, algorithm->list_form};
    return run(&task, algorithm->run, algorithm->needs_lcp);
}

static bool permute_unordered(const sf_reordering *task) {
    sf_job *job = task->job;
    io_file lcp = {0};
    io_file branch = {0};
    sf_arrays whole = *task->source;
    whole.lcp = whole.lcp ? whole.lcp : &lcp;
    whole.branch = &branch;
    bool ok = task->source->lcp ||
              ((sf_work_has(job, TEMPORARY.lcp) || sf_unordered_lcp(job, &whole, TEMPORARY.lcp)) &&
               sf_work_open(job, TEMPORARY.lcp, &lcp));
    sf_job_plan(job, whole.length);
    ok = ok &&
         (sf_work_has(job, TEMPORARY.branch) || sf_gather_branch(job, &whole, TEMPORARY.branch)) &&
         sf_work_open(job, TEMPORARY.branch, &branch) &&
         permute_subtrees(&(sf_reordering){job, &whole, task->order, .columns = SF_COLUMNS});
    io_file_close(&lcp);
    io_file_close(&branch);
    return ok;
}

bool sf_sort_unordered(sf_job *job, const sf_arrays *valid, const sf_order *order) {
    return run(&(sf_reordering){job, valid, order, .columns = SF_COLUMNS}, permute_unordered,
               false);
}

uint64_t sf_reorder_disk(const sf_reorder_method *method, const sf_arrays *source,
                         const sf_order *order) {
    const sf_reorderer *algorithm = method->algorithm;
    uint64_t row_bytes = source->width;
    if (result_columns(source, order) > 1)
        row_bytes =
            sf_row_bytes(source->width) + (source->lcp ? 0 : source->width + SF_BRANCH_BYTES);
    if (algorithm->run == sf_reorder_linked)
        row_bytes += sf_link_bytes(source) - (method->keep_links ? 0 : source->width);
    if (algorithm->list_form)
        row_bytes = io_max(row_bytes, sf_list_bytes(algorithm->list_form, source));
    return source->length * row_bytes;
}
