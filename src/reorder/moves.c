/* Writing down where each large subtree, and each row of a small one or of a chain, is to go. */
#include "reorder/chains.h"
#include "runtime/work.h"

#define WRITER_BYTES (3 * SF_MIB / 2)
#define BATCH ((uint64_t)1 << 14)

typedef struct move_list {
    const sf_subtrees *subtrees;
    io_file file;
    sf_range chains;       /* this MPI rank's */
    uint64_t *chain_moves; /* the first of each of those */
    sf_chain_sorter *sorters;
} move_list;

/* Returns where the packed row goes. */
IO_INLINE uint8_t *begin_move(const sf_subtrees *subtrees, io_writer *writer, uint64_t new_row,
                              uint64_t size) {
    uint8_t *move = io_writer_reserve(writer, sf_move_bytes(subtrees));
    io_store64(move, new_row);
    io_store64(move + subtrees->field_bytes, size);
    return move + subtrees->field_bytes + SF_MOVE_SIZE_BYTES;
}

/* Returns the packed row that is to get the subtree's LCP entry; NULL on failure. */
IO_INLINE uint8_t *list_subtree(const sf_subtrees *subtrees, sf_thread_subtrees *part,
                                io_writer *writer, const sf_subtree *subtree, unsigned width) {
    uint8_t *packed = NULL;
    if (subtree->rows >= subtrees->least_large) {
        packed = begin_move(subtrees, writer, subtree->new_row, subtree->rows);
        io_store64(packed, subtree->first_row);
        return packed;
    }
    for (uint64_t i = subtree->rows; i-- > 0;) {
        const uint8_t *row = sf_stack_pop(&part->small_rows);
        if (!row)
            return NULL;
        packed =
            memcpy(begin_move(subtrees, writer, subtree->new_row + i, 0), row, sf_row_bytes(width));
    }
    return packed;
}

IO_INLINE bool list_subtrees(const sf_subtrees *subtrees, sf_thread_subtrees *part,
                             io_writer *writer, unsigned width) {
    uint64_t reported = part->rows.to;
    for (sf_subtree subtree; sf_subtree_pop(&part->subtrees, subtrees->field_bytes, &subtree);) {
        uint8_t *packed = list_subtree(subtrees, part, writer, &subtree, width);
        if (!packed)
            return false;
        io_store64(packed + width, subtree.depth);
        io_store64(packed + 2 * width, subtree.branch);
        if (reported - subtree.first_row >= BATCH) {
            if (!sf_advance(subtrees->task->job, reported - subtree.first_row))
                return false;
            reported = subtree.first_row;
        }
    }
    return sf_advance(subtrees->task->job, reported - part->rows.from);
}

static bool list_part(void *state, int worker, uint64_t number, uint8_t *buffer) {
    move_list *all = state;
    const sf_subtrees *subtrees = all->subtrees;
    sf_thread_subtrees *part = &subtrees->parts[number];
    io_writer writer;
    part->subtrees.worker = part->small_rows.worker = worker;
    io_writer_open(&writer, &subtrees->task->job->queues[worker], &all->file,
                   part->first_move * sf_move_bytes(subtrees), buffer, WRITER_BYTES);
    bool ok = SF_BY_WIDTH(subtrees->task->source->width, list_subtrees, subtrees, part, &writer);
    return io_writer_close(&writer) && ok;
}

IO_INLINE void list_sorted_chain(const sf_subtrees *subtrees, const sf_chain *chain, sf_rows sorted,
                                 io_writer *writer, unsigned width) {
    uint64_t new_row = chain->new_row;
    sf_set_cell(sorted, SF_LCP, 0, width, chain->new_entry >> SF_LCP_ENTRY_DEPTH_SHIFT);
    sf_set_cell(sorted, SF_BRANCH, 0, width, chain->new_entry);
    for (size_t row = 0, last = sf_chain_rows(chain); row <= last; row++)
        if (row == chain->before)
            new_row += chain->hole.to - chain->hole.from;
        else
            sf_row_pack(sorted, row, begin_move(subtrees, writer, new_row++, 0), width);
}

static bool list_chain(void *state, int worker, uint64_t number, uint8_t *buffer) {
    move_list *all = state;
    const sf_subtrees *subtrees = all->subtrees;
    const sf_chain *chain = &subtrees->chains[number];
    sf_chain_sorter *own = &all->sorters[worker];
    io_writer writer;
    if (!sf_sort_chain(own, chain))
        return false;
    io_writer_open(&writer, own->queue, &all->file,
                   all->chain_moves[number - all->chains.from] * sf_move_bytes(subtrees), buffer,
                   WRITER_BYTES);
    SF_BY_WIDTH(subtrees->task->source->width, list_sorted_chain, subtrees, chain, own->sorted,
                &writer);
    return io_writer_close(&writer);
}

static bool list_chains(sf_subtrees *subtrees, move_list *all) {
    sf_job *job = subtrees->task->job;
    if (all->chains.from == all->chains.to)
        return true;
    all->sorters = sf_open_chain_sorters(subtrees);
    if (!all->sorters || !sf_parallel_buffered(job, all->chains, WRITER_BYTES, list_chain, all))
        return false;
    for (int worker = 0; worker < job->threads; worker++)
        sf_family_counts_add(&subtrees->counts, all->sorters[worker].sorter.counts);
    return true;
}

/* Gives each thread and each chain of each MPI rank its range of the file. */
static bool number_moves(move_list *all, uint64_t *total) {
    const sf_subtrees *subtrees = all->subtrees;
    sf_job *job = subtrees->task->job;
    uint64_t mine = 0;
    for (int i = 0; i < job->threads; i++)
        mine += subtrees->parts[i].move_count;
    for (uint64_t i = all->chains.from; i < all->chains.to; i++)
        mine += sf_chain_rows(&subtrees->chains[i]);
    uint64_t next;
    bool ok = sf_count_before(job, mine, &next, total);
    for (int i = 0; i < job->threads; i++) {
        subtrees->parts[i].first_move = next;
        next += subtrees->parts[i].move_count;
    }
    for (uint64_t i = all->chains.from; i < all->chains.to; i++) {
        all->chain_moves[i - all->chains.from] = next;
        next += sf_chain_rows(&subtrees->chains[i]);
    }
    return ok;
}

bool sf_write_moves(sf_subtrees *subtrees) {
    sf_job *job = subtrees->task->job;
    size_t mark = sf_mark(job);
    move_list all = {.subtrees = subtrees, .chains = sf_share(job, subtrees->chain_count)};
    all.chain_moves = sf_alloc(job, (all.chains.to - all.chains.from) * sizeof *all.chain_moves);
    uint64_t total;
    sf_stage_begin(job, subtrees->task->source->length, "list moves");
    bool ok =
        all.chain_moves && number_moves(&all, &total) &&
        sf_work_create(job, SF_MOVES, SF_TEMPORARY, total * sf_move_bytes(subtrees), &all.file) &&
        sf_parallel_buffered(job, (sf_range){0, (uint64_t)job->threads}, WRITER_BYTES, list_part,
                             &all) &&
        list_chains(subtrees, &all) && sf_work_keep(job, &all.file);
    sf_release(job, mark);
    return io_file_close(&all.file) && ok;
}
