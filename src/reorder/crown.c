/* Algorithm 3 on the crown: the families above the pieces. It may be as deep as the text is long.
 *
 * A scan from the last piece to the first keeps the members of the open families on a stack. A
 * family that closes is sorted, and from then on is one member of its parent. A scan back, from the
 * root down, adds up the members' places within their families. Under several ranks, each scans
 * its own pieces, and hands the stack on. */
#include "reorder/pieces.h"
#include "reorder/result.h"

/* Pieces between two looks at the job. */
#define BATCH ((uint64_t)1 << 14)

typedef struct crown {
    sf_pieces *pieces;
    sf_job *job;
    unsigned field;
    sf_stack open;   /* members, the leftmost on top */
    sf_stack sorted; /* the closed families' members, with their new joints and relative places */
    sf_stack spare;
    uint64_t steps;
} crown;

static bool keep_going(crown *tree) {
    return ++tree->steps % BATCH != 0 || sf_alive(tree->job);
}

static sf_tag left_tag(const sf_order *order, const sf_piece *piece) {
    return piece->flags & SF_LEFT_ENDS ? SF_END_TAG : sf_tag_of(order, (uint8_t)piece->branch);
}

static sf_tag right_tag(const sf_order *order, const sf_piece *piece) {
    return piece->flags & SF_RIGHT_ENDS ? SF_END_TAG
                                        : sf_tag_of(order, (uint8_t)(piece->branch >> 8));
}

/* Whether the innermost open family has at least this depth. */
static bool is_open(crown *tree, uint64_t depth) {
    const uint8_t *top = sf_stack_top(&tree->open);
    return top && io_load_fast(top, tree->field) >= depth;
}

/* Sorts the innermost open family, whose first member is `eldest`, and turns that into it. */
static bool close_family(crown *tree, sf_piece *eldest) {
    const sf_reordering *task = tree->pieces->task;
    sf_piece members[SF_MAX_MEMBERS];
    sf_tag tags[SF_MAX_MEMBERS];
    uint16_t sorted[SF_MAX_MEMBERS];
    unsigned count = 1;
    members[0] = *eldest;
    do {
        if (count == SF_MAX_MEMBERS || !sf_piece_pop(&tree->open, tree->field, &members[count]))
            return sf_fail_no_tree(tree->job, task->source);
        tags[count] = right_tag(task->order, &members[count]);
        count++;
    } while (is_open(tree, members[1].depth));
    tags[0] = left_tag(task->order, &members[1]);
    if (!sf_family_sort(tags, count, sorted, &tree->pieces->tally))
        return sf_fail_no_tree(tree->job, task->source);

    uint64_t place = 0;
    for (unsigned rank = 0; rank < count; rank++) {
        sf_piece *member = &members[sorted[rank]];
        member->place = place;
        member->branch = rank ? sf_branch_of(tags[sorted[rank - 1]], tags[sorted[rank]]) : 0;
        place += member->rows;
    }
    members[0].depth = members[1].depth;
    members[0].flags |= SF_ELDEST;
    for (unsigned member = 0; member < count; member++)
        sf_piece_push(&tree->sorted, tree->field, members[member]);
    eldest->rows = place;
    eldest->flags |= SF_FAMILY;
    return keep_going(tree);
}

static bool climb_stretch(crown *tree, sf_stretch *stretch) {
    uint64_t row = stretch->rows.to;
    for (sf_piece piece; sf_piece_pop(&stretch->pieces, tree->field, &piece);) {
        row -= piece.rows;
        /* The first row closes every family, which leaves the root. */
        while (is_open(tree, row == 0 ? 0 : piece.depth + 1))
            if (!close_family(tree, &piece))
                return false;
        if (row == 0) {
            piece.depth = 0;
            piece.branch = sf_first_branch(tree->pieces->task);
        }
        sf_piece_push(&tree->open, tree->field, piece);
        if (!keep_going(tree))
            return false;
    }
    return sf_advance(tree->job, stretch->rows.to - stretch->rows.from);
}

/* Stacks a family's members but the first, and turns the family into that. The member that comes
 * first in the new order takes over the family's joint. */
static bool open_family(crown *tree, sf_piece *family) {
    for (sf_piece member; sf_piece_pop(&tree->sorted, tree->field, &member);) {
        if (member.place == 0) {
            member.depth = family->depth;
            member.branch = family->branch;
        }
        member.place += family->place;
        if (member.flags & SF_ELDEST) {
            *family = member;
            return keep_going(tree);
        }
        sf_piece_push(&tree->open, tree->field, member);
    }
    return false;
}

static bool descend_stretch(crown *tree, sf_stretch *stretch) {
    for (uint64_t i = 0; i < stretch->piece_count; i++) {
        sf_piece piece;
        if (!sf_piece_pop(&tree->open, tree->field, &piece) || !keep_going(tree))
            return false;
        while (piece.flags & SF_FAMILY)
            if (!open_family(tree, &piece))
                return false;
        sf_piece_push(&stretch->pieces, tree->field, piece);
    }
    return sf_advance(tree->job, stretch->rows.to - stretch->rows.from);
}

static bool hand_over(crown *tree, int from, int to) {
    int ranks = tree->job->ranks;
    return from < 0 || to < 0 || from == ranks || to == ranks ||
           sf_stack_hand_over(&tree->open, &tree->spare, from, to);
}

static bool scan_both_ways(crown *tree) {
    int rank = tree->job->rank;
    bool ok = hand_over(tree, rank + 1, rank);
    for (int i = tree->job->threads; ok && i-- > 0;)
        ok = climb_stretch(tree, &tree->pieces->stretches[i]);
    ok = ok && hand_over(tree, rank, rank - 1) && hand_over(tree, rank - 1, rank);
    for (int i = 0; ok && i < tree->job->threads; i++)
        ok = descend_stretch(tree, &tree->pieces->stretches[i]);
    return ok && hand_over(tree, rank, rank + 1);
}

bool sf_sort_crown(sf_pieces *pieces) {
    sf_job *job = pieces->task->job;
    crown tree = {.pieces = pieces, .job = job, .field = pieces->field};
    size_t mark = sf_mark(job);
    size_t bytes = sf_piece_bytes(pieces->field);
    size_t memory = sf_pieces_stack_memory(pieces);
    sf_stage_begin(job, 2 * pieces->task->source->length, "sort crown");
    bool ok = sf_stack_open(&tree.open, job, bytes, memory) &&
              sf_stack_open(&tree.sorted, job, bytes, memory) &&
              sf_stack_open(&tree.spare, job, bytes, memory) && scan_both_ways(&tree);
    sf_stack_close(&tree.open);
    sf_stack_close(&tree.sorted);
    sf_stack_close(&tree.spare);
    sf_release(job, mark);
    return ok;
}
