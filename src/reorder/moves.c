/* Writing down where each large piece, and each row of a small one, is to go. */
#include "reorder/pieces.h"
#include "runtime/work.h"

#define WRITER_BYTES (3 * SF_MIB / 2)
#define BATCH ((uint64_t)1 << 14)

typedef struct listing {
    const sf_pieces *pieces;
    io_file file;
    uint8_t *buffers;
} listing;

/* Returns where the packed row goes. */
IO_INLINE uint8_t *begin_move(const sf_pieces *pieces, io_writer *writer, uint64_t place,
                              uint64_t size) {
    uint8_t *move = io_writer_reserve(writer, sf_move_bytes(pieces));
    io_store64(move, place);
    io_store64(move + pieces->field, size);
    return move + pieces->field + SF_MOVE_SIZE_BYTES;
}

/* Returns the packed row that is to get the piece's joint; NULL on failure. */
IO_INLINE uint8_t *list_piece(const sf_pieces *pieces, sf_stretch *stretch, io_writer *writer,
                              const sf_piece *piece, uint64_t first_row, unsigned width) {
    uint8_t *packed = NULL;
    if (piece->rows >= pieces->least_large) {
        packed = begin_move(pieces, writer, piece->place, piece->rows);
        io_store64(packed, first_row);
        return packed;
    }
    for (uint64_t i = piece->rows; i-- > 0;) {
        const uint8_t *row = sf_stack_pop(&stretch->small_rows);
        if (!row)
            return NULL;
        packed = memcpy(begin_move(pieces, writer, piece->place + i, 0), row, sf_row_bytes(width));
    }
    return packed;
}

IO_INLINE bool list_pieces(const sf_pieces *pieces, sf_stretch *stretch, io_writer *writer,
                           unsigned width) {
    uint64_t row = stretch->rows.to;
    uint64_t reported = row;
    for (sf_piece piece; sf_piece_pop(&stretch->pieces, pieces->field, &piece);) {
        row -= piece.rows;
        uint8_t *packed = list_piece(pieces, stretch, writer, &piece, row, width);
        if (!packed)
            return false;
        io_store64(packed + width, piece.depth);
        io_store64(packed + 2 * width, piece.branch);
        if (reported - row >= BATCH || row == stretch->rows.from) {
            if (!sf_advance(pieces->task->job, reported - row))
                return false;
            reported = row;
        }
    }
    return true;
}

static bool list_stretch(void *state, int worker, uint64_t number) {
    listing *all = state;
    const sf_pieces *pieces = all->pieces;
    sf_stretch *stretch = &pieces->stretches[number];
    io_writer writer;
    stretch->pieces.worker = stretch->small_rows.worker = worker;
    io_writer_open(&writer, &pieces->task->job->queues[worker], &all->file,
                   stretch->first_move * sf_move_bytes(pieces),
                   all->buffers + (size_t)worker * WRITER_BYTES, WRITER_BYTES);
    bool ok = SF_BY_WIDTH(pieces->task->source->width, list_pieces, pieces, stretch, &writer);
    return io_writer_close(&writer) && ok;
}

/* Gives each stretch of each rank its part of the file. */
static bool number_moves(sf_pieces *pieces, uint64_t *total) {
    sf_job *job = pieces->task->job;
    uint64_t mine = 0;
    for (int i = 0; i < job->threads; i++)
        mine += pieces->stretches[i].move_count;
    uint64_t next;
    bool ok = sf_count_before(job, mine, &next, total);
    for (int i = 0; i < job->threads; i++) {
        pieces->stretches[i].first_move = next;
        next += pieces->stretches[i].move_count;
    }
    return ok;
}

bool sf_write_moves(sf_pieces *pieces) {
    sf_job *job = pieces->task->job;
    size_t mark = sf_mark(job);
    listing all = {pieces, .buffers = sf_alloc(job, (size_t)job->threads * WRITER_BYTES)};
    uint64_t total;
    sf_stage_begin(job, pieces->task->source->length, "list moves");
    bool ok =
        all.buffers && number_moves(pieces, &total) &&
        sf_work_create(job, SF_MOVES, SF_TEMPORARY, total * sf_move_bytes(pieces), &all.file) &&
        sf_each_thread_part(job, list_stretch, &all) && sf_work_keep(job, &all.file);
    sf_release(job, mark);
    return io_file_close(&all.file) && ok;
}
