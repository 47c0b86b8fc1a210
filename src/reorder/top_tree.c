/* Algorithm 3 on the top tree: the families above the subtrees that were cut, with each chain as
 * one family whose only member is its hole. No budget bounds its size, so its stacks spill to disk.
 *
 * A scan from the last subtree to the first keeps the members of the open families on a stack. A
 * family that closes is sorted, and from then on is one member of its parent. A scan back, from the
 * root down, adds up the members' offsets within their families to give their new rows. Under MPI,
 * each process scans its own subtrees, and hands the stack on. */
#include "reorder/chains.h"
#include "reorder/result.h"

/* Steps between two checks for a failure or a cancellation. */
#define BATCH ((uint64_t)1 << 14)

typedef struct top_tree {
    sf_subtrees *subtrees;
    sf_job *job;
    unsigned field_bytes;
    sf_stack open;   /* members, the leftmost on top */
    sf_stack sorted; /* the closed families' members, with their new LCP entries and offsets */
    sf_stack spare;
    size_t next_chain;
    uint64_t steps;
} top_tree;

static bool keep_going(top_tree *tree) {
    return ++tree->steps % BATCH != 0 || sf_alive(tree->job);
}

/* The key of a subtree's left (SF_LEFT_ENDS) or right (SF_RIGHT_ENDS) branching symbol. */
static sf_member_key key_of(const sf_order *order, const sf_subtree *subtree, unsigned side) {
    uint8_t symbol = (uint8_t)(subtree->branch >> (side == SF_RIGHT_ENDS ? 8 : 0));
    return subtree->flags & side ? SF_END_KEY : sf_member_key_of(order, symbol);
}

/* Whether the innermost open family has at least this depth. */
static bool is_open(top_tree *tree, uint64_t depth) {
    const uint8_t *top = sf_stack_top(&tree->open);
    return top && io_load_fast(top, tree->field_bytes) >= depth;
}

/* Sorts the innermost open family, which then replaces its first member in `*first`. */
static bool close_family(top_tree *tree, sf_subtree *first) {
    const sf_reordering *task = tree->subtrees->task;
    sf_subtree members[SF_MAX_MEMBERS];
    sf_member_key keys[SF_MAX_MEMBERS];
    uint16_t sorted[SF_MAX_MEMBERS];
    unsigned count = 1;
    members[0] = *first;
    do {
        if (count == SF_MAX_MEMBERS ||
            !sf_subtree_pop(&tree->open, tree->field_bytes, &members[count]))
            return sf_fail_no_tree(tree->job, task->source);
        keys[count] = key_of(task->order, &members[count], SF_RIGHT_ENDS);
        count++;
    } while (is_open(tree, members[1].depth));
    keys[0] = key_of(task->order, &members[1], SF_LEFT_ENDS);
    if (!sf_family_sort(keys, count, sorted, &tree->subtrees->counts))
        return sf_fail_no_tree(tree->job, task->source);

    uint64_t new_row = 0;
    for (unsigned i = 0; i < count; i++) {
        sf_subtree *member = &members[sorted[i]];
        member->new_row = new_row;
        member->branch = i ? sf_branch_of(keys[sorted[i - 1]], keys[sorted[i]]) : 0;
        new_row += member->rows;
    }
    members[0].depth = members[1].depth;
    members[0].flags |= SF_FIRST_MEMBER;
    for (unsigned member = 0; member < count; member++)
        sf_subtree_push(&tree->sorted, tree->field_bytes, members[member]);
    first->rows = new_row;
    first->flags = (uint8_t)((first->flags & ~SF_CHAIN) | SF_FAMILY);
    return keep_going(tree);
}

static void set_entry(sf_subtree *subtree, sf_lcp_entry entry) {
    subtree->depth = entry >> SF_LCP_ENTRY_DEPTH_SHIFT;
    subtree->branch = (uint16_t)entry;
}

/* Closes the families of a chain's hole, which starts with `*first`. The chain then replaces it. */
static bool close_chain(top_tree *tree, size_t number, sf_subtree *first) {
    const sf_chain *chain = &tree->subtrees->chains[number];
    while (is_open(tree, chain->below))
        if (!close_family(tree, first))
            return false;
    if (first->rows != chain->hole.to - chain->hole.from)
        return sf_fail_no_tree(tree->job, tree->subtrees->task->source);
    first->new_row = chain->before;
    first->flags |= SF_FIRST_MEMBER;
    set_entry(first, chain->hole_entry);
    sf_subtree_push(&tree->sorted, tree->field_bytes, *first);
    *first = (sf_subtree){.first_row = number,
                          .rows = chain->rows.to - chain->rows.from,
                          .flags = (uint8_t)(chain->end_flags | SF_FAMILY | SF_CHAIN)};
    set_entry(first, chain->entry);
    return true;
}

/* Closes the chains whose holes start with `*first`, at `*row`, which moves to the start of each.
 */
static bool close_chains(top_tree *tree, sf_subtree *first, uint64_t *row) {
    for (; tree->next_chain < tree->subtrees->chain_count; tree->next_chain++) {
        const sf_chain *chain = &tree->subtrees->chains[tree->next_chain];
        if (chain->hole.from < *row)
            break;
        if (chain->hole.from > *row) /* another MPI rank's */
            continue;
        if (!close_chain(tree, tree->next_chain, first))
            return false;
        *row = chain->rows.from;
    }
    return true;
}

static bool climb_part(top_tree *tree, sf_thread_subtrees *part) {
    for (sf_subtree subtree; sf_subtree_pop(&part->subtrees, tree->field_bytes, &subtree);) {
        uint64_t row = subtree.first_row;
        if (!close_chains(tree, &subtree, &row))
            return false;
        /* The first row closes every family, which leaves the root. */
        while (is_open(tree, row == 0 ? 0 : subtree.depth + 1))
            if (!close_family(tree, &subtree))
                return false;
        if (row == 0) {
            if (subtree.rows != tree->subtrees->task->source->length)
                return sf_fail_no_tree(tree->job, tree->subtrees->task->source);
            subtree.depth = 0;
            subtree.branch = sf_first_branch(tree->subtrees->task);
        }
        sf_subtree_push(&tree->open, tree->field_bytes, subtree);
        if (!keep_going(tree))
            return false;
    }
    return sf_advance(tree->job, part->rows.to - part->rows.from);
}

/* Stacks all members of `*family` but the first, which replaces it. The member that comes
 * first in the new order takes over the family's LCP entry. */
static bool open_family(top_tree *tree, sf_subtree *family) {
    if (family->flags & SF_CHAIN) {
        sf_chain *chain = &tree->subtrees->chains[family->first_row];
        chain->new_row = family->new_row;
        chain->new_entry = family->depth << SF_LCP_ENTRY_DEPTH_SHIFT | family->branch;
    }
    for (sf_subtree member; sf_subtree_pop(&tree->sorted, tree->field_bytes, &member);) {
        if (member.new_row == 0) {
            member.depth = family->depth;
            member.branch = family->branch;
        }
        member.new_row += family->new_row;
        if (member.flags & SF_FIRST_MEMBER) {
            *family = member;
            return keep_going(tree);
        }
        sf_subtree_push(&tree->open, tree->field_bytes, member);
    }
    return false;
}

static bool descend_part(top_tree *tree, sf_thread_subtrees *part) {
    for (uint64_t i = 0; i < part->subtree_count; i++) {
        sf_subtree subtree;
        if (!sf_subtree_pop(&tree->open, tree->field_bytes, &subtree) || !keep_going(tree))
            return false;
        while (subtree.flags & SF_FAMILY)
            if (!open_family(tree, &subtree))
                return false;
        sf_subtree_push(&part->subtrees, tree->field_bytes, subtree);
    }
    return sf_advance(tree->job, part->rows.to - part->rows.from);
}

static bool hand_over(top_tree *tree, int from, int to) {
    int mpi_ranks = tree->job->mpi_ranks;
    return from < 0 || to < 0 || from == mpi_ranks || to == mpi_ranks ||
           sf_stack_hand_over(&tree->open, &tree->spare, from, to);
}

static bool scan_both_ways(top_tree *tree) {
    int mpi_rank = tree->job->mpi_rank;
    bool ok = hand_over(tree, mpi_rank + 1, mpi_rank);
    for (int i = tree->job->threads; ok && i-- > 0;)
        ok = climb_part(tree, &tree->subtrees->parts[i]);
    ok = ok && hand_over(tree, mpi_rank, mpi_rank - 1) && hand_over(tree, mpi_rank - 1, mpi_rank);
    for (int i = 0; ok && i < tree->job->threads; i++)
        ok = descend_part(tree, &tree->subtrees->parts[i]);
    return ok && hand_over(tree, mpi_rank, mpi_rank + 1);
}

/* Their number is the measure of this stage, which one thread runs. */
static bool report_subtrees(const sf_subtrees *subtrees) {
    sf_job *job = subtrees->task->job;
    uint64_t count = 0;
    for (int i = 0; i < job->threads; i++)
        count += subtrees->parts[i].subtree_count;
    if (!sf_combine(job, SF_SUM, &count, 1))
        return false;
    sf_add_fact(job, "subtrees", count);
    return true;
}

bool sf_sort_top_tree(sf_subtrees *subtrees) {
    sf_job *job = subtrees->task->job;
    top_tree tree = {.subtrees = subtrees, .job = job, .field_bytes = subtrees->field_bytes};
    size_t mark = sf_mark(job);
    size_t bytes = sf_subtree_bytes(subtrees->field_bytes);
    size_t memory = subtrees->stack_memory;
    sf_stage_begin(job, 2 * subtrees->task->source->length, "sort crown");
    bool ok = sf_stack_open(&tree.open, job, bytes, memory) &&
              sf_stack_open(&tree.sorted, job, bytes, memory) &&
              sf_stack_open(&tree.spare, job, bytes, memory) && scan_both_ways(&tree) &&
              sf_share_chains(subtrees) && report_subtrees(subtrees);
    sf_stack_close(&tree.open);
    sf_stack_close(&tree.sorted);
    sf_stack_close(&tree.spare);
    sf_release(job, mark);
    return ok;
}
