/* The algorithms in memory, which are quick enough to try on every short string. */
#include "reorder/lists.h"
#include "reorder/subtree_sorter.h"
#include "reorder/trial.h"
#include "support/tiers.h"

#include <criterion/criterion.h>

enum { LONGEST = 7, ORDERS = 6, ROOM = 256, WIDTH = 8 };

/* The zero byte is among the letters, since it also stands for the end of the text. */
static const uint8_t LETTERS[ORDERS][3] = {{0, 1, 2}, {2, 1, 0}, {0, 2, 1},
                                           {1, 0, 2}, {1, 2, 0}, {2, 0, 1}};

typedef struct arrays {
    uint64_t sa[ROOM], lcp[ROOM];
    uint8_t branch[2 * ROOM];
} arrays;

static sf_rows rows_of(arrays *columns) {
    return (sf_rows){{(uint8_t *)columns->sa, (uint8_t *)columns->lcp, columns->branch}};
}

static sf_order order_of(size_t number) {
    sf_order order = sf_order_of_bytes();
    memcpy(order.symbol, LETTERS[number], 3);
    return sf_order_from_symbols(order.symbol);
}

static size_t common_prefix(const uint8_t *text, size_t length, size_t a, size_t b) {
    size_t depth = 0;
    while (a + depth < length && b + depth < length && text[a + depth] == text[b + depth])
        depth++;
    return depth;
}

static void sort_naively(const uint8_t *text, size_t length, const sf_order *order, arrays *out) {
    for (size_t a = 0; a < length; a++) {
        size_t row = 0;
        for (size_t b = 0; b < length; b++) {
            size_t depth = common_prefix(text, length, a, b);
            row += a + depth < length && (b + depth == length || order->code[text[b + depth]] <
                                                                     order->code[text[a + depth]]);
        }
        out->sa[row] = a;
    }
    out->lcp[0] = 0;
    for (size_t row = 1; row < length; row++) {
        size_t depth = out->lcp[row] = common_prefix(text, length, out->sa[row - 1], out->sa[row]);
        out->branch[2 * row] =
            out->sa[row - 1] + depth < length ? text[out->sa[row - 1] + depth] : 0;
        out->branch[2 * row + 1] = text[out->sa[row] + depth];
    }
}

static bool scan_agrees(sf_subtree_sorter *sorter, sf_subtree_fn sort, arrays *from,
                        const arrays *wanted) {
    size_t length = sorter->task->source->length;
    arrays found;
    return sort(sorter, rows_of(from), length, rows_of(&found)) &&
           memcmp(found.sa, wanted->sa, length * WIDTH) == 0 &&
           memcmp(found.lcp + 1, wanted->lcp + 1, (length - 1) * WIDTH) == 0 &&
           memcmp(found.branch + 2, wanted->branch + 2, (length - 1) * 2) == 0;
}

static bool list_agrees(const sf_reordering *task, const sf_list_form *form, const uint8_t *x,
                        const arrays *from, const arrays *wanted) {
    uint64_t words[4][LONGEST + 1] = {0};
    sf_lists lists = {.task = task,
                      .n = task->source->length,
                      .x = x,
                      .lsa = {(uint8_t *)words[0], WIDTH},
                      .lcp1 = {(uint8_t *)words[1], WIDTH},
                      .next = {(uint8_t *)words[2], WIDTH},
                      .spare = {(uint8_t *)words[3], WIDTH}};
    for (size_t row = 0; row < lists.n; row++) {
        words[0][row + 1] = from->sa[row] + 1;
        words[1][row + 1] = from->lcp[row];
    }
    bool agrees = form->run(&lists);
    for (size_t row = 0; row < lists.n; row++)
        agrees &= words[0][row + 1] == wanted->sa[row] + 1 &&
                  (!form->needs_lcp || words[1][row + 1] == wanted->lcp[row]);
    return agrees;
}

static bool all_agree(sf_subtree_sorter *sorter, const uint8_t *x, bool reverses) {
    const sf_reordering *task = sorter->task;
    arrays from;
    arrays wanted;
    sort_naively(x + 1, task->source->length, &task->source->order, &from);
    sort_naively(x + 1, task->source->length, task->order, &wanted);
    return scan_agrees(sorter, sf_subtree_permute, &from, &wanted) &&
           list_agrees(task, &sf_list3, x, &from, &wanted) &&
           (!reverses || (scan_agrees(sorter, sf_subtree_reverse, &from, &wanted) &&
                          list_agrees(task, &sf_list1, x, &from, &wanted) &&
                          list_agrees(task, &sf_list2, x, &from, &wanted)));
}

Test(sorters, every_string_of_up_to_seven_letters_under_every_order) {
    for (size_t i = 0; i < 2 * ORDERS; i++) {
        sf_job *job = job_new(1, SF_IO_SYNC, (sf_tuning){.max_tier = tier_in_turn(i)});
        sf_order order = order_of(i / 2);
        sf_arrays shape = {.width = WIDTH, .order = sf_order_of_bytes()};
        sf_reordering task = {job, &shape, &order, SF_COLUMNS};
        sf_subtree_sorter sorter;
        cr_assert(sf_subtree_sorter_open(&sorter, &task, LONGEST));
        for (size_t strings = 3; ++shape.length <= LONGEST; strings *= 3)
            for (size_t number = 0; number < strings; number++) {
                uint8_t x[LONGEST + 1];
                for (size_t at = 1, rest = number; at <= shape.length; at++, rest /= 3)
                    x[at] = (uint8_t)(rest % 3);
                if (!all_agree(&sorter, x, i / 2 == 1))
                    cr_assert_fail("string %zu of length %lu, setting %zu", number, shape.length,
                                   i);
            }
        job_free(job);
    }
}

/* As if each suffix had 2^31 to 2^39 more symbols in front, which all of them share. */
Test(sorters, depths_past_31_bits) {
    const uint8_t *text = (const uint8_t *)"abcaabcdabccabdabea";
    enum { LENGTH = 19 };
    sf_job *job = job_new(1, SF_IO_SYNC, (sf_tuning){0});
    sf_order order = order_listing("adbce");
    for (unsigned bits = 31; bits < 40; bits++) {
        uint64_t extra = ((uint64_t)1 << bits) - 2;
        sf_arrays shape = {.length = LENGTH + extra, .width = WIDTH, .order = sf_order_of_bytes()};
        sf_reordering task = {job, &shape, &order, SF_COLUMNS};
        arrays from;
        arrays wanted;
        arrays found;
        sf_subtree_sorter sorter;
        sort_naively(text, LENGTH, &shape.order, &from);
        sort_naively(text, LENGTH, &order, &wanted);
        for (size_t row = 0; row < LENGTH; row++) {
            from.lcp[row] += extra;
            wanted.lcp[row] += extra;
        }
        cr_assert(sf_subtree_sorter_open(&sorter, &task, LENGTH));
        cr_assert(sf_subtree_permute(&sorter, rows_of(&from), LENGTH, rows_of(&found)));
        cr_assert_arr_eq(found.sa, wanted.sa, LENGTH * WIDTH);
        cr_assert_arr_eq(found.lcp + 1, wanted.lcp + 1, (LENGTH - 1) * WIDTH);
    }
    job_free(job);
}

/* Depths on both sides of 2^14, of which neighbours differ in few or many bits, with long links.
 * The last letter occurs once, so no suffix ends in a family and any rising map of depths will do.
 */
Test(sorters, depths_that_are_rounded) {
    static const uint64_t bases[] = {0, (1 << 14) - 5, (1 << 16) - 4, UINT32_MAX - 6};
    enum { LENGTH = ROOM - 1 };
    uint64_t seed = 12;
    for (unsigned i = 0; i < 48; i++) {
        uint8_t text[LENGTH];
        for (size_t at = 0; at < LENGTH; at++)
            text[at] = (uint8_t) "bca"[io_min(random_below(&seed, 3 << i % 5), 2)];
        text[LENGTH - 1] = 'd';
        sf_job *job = job_new(1, SF_IO_SYNC, (sf_tuning){.max_tier = tier_in_turn(i % 3)});
        sf_order order = order_listing("bdca");
        sf_arrays shape = {
            .length = (uint64_t)1 << 40, .width = WIDTH, .order = sf_order_of_bytes()};
        sf_reordering task = {job, &shape, &order, SF_COLUMNS};
        uint64_t step = (uint64_t)1 << random_below(&seed, 14);
        arrays from;
        arrays wanted;
        arrays found;
        sf_subtree_sorter sorter;
        sort_naively(text, LENGTH, &shape.order, &from);
        sort_naively(text, LENGTH, &order, &wanted);
        for (size_t row = 0; row < LENGTH; row++) {
            from.lcp[row] = bases[i % 4] + step * from.lcp[row];
            wanted.lcp[row] = bases[i % 4] + step * wanted.lcp[row];
        }
        cr_assert(sf_subtree_sorter_open(&sorter, &task, LENGTH));
        cr_assert(sf_subtree_permute(&sorter, rows_of(&from), LENGTH, rows_of(&found)));
        cr_assert_arr_eq(found.sa, wanted.sa, LENGTH * WIDTH);
        cr_assert_arr_eq(found.lcp + 1, wanted.lcp + 1, (LENGTH - 1) * WIDTH);
        job_free(job);
    }
}
