/* Discarding: from names to the reduced text, and from its ranks back to the sample's.
 *
 * A sample with a unique name has its rank already, and no comparison of suffixes reads past such a
 * name. So of the unique names, marked * here, the reduced text keeps only those that follow one
 * that is not:
 *
 *     the names of one residue   7* 3 3 9* 6* 3 8*
 *     kept                          3 3 9     3 8
 *
 * The names lie in text order, and the reduced text residue by residue. Both ways go a segment of
 * periods at a time, after a count of what each segment keeps of each residue. */
#include "runtime/parallel.h"
#include "suffix_sort/steps.h"

typedef struct discarding {
    const sf_level *level;
    io_file *names, *ranks;
    io_file *reduced; /* holds names on the way down, and ranks on the way up */
    size_t segment_periods;
    uint64_t segments;
    uint64_t *starts; /* in the reduced text, of each residue's segments in turn */
    uint8_t *buffers; /* for each worker: names, ranks, and a part of `reduced` for each residue */
    size_t table_bytes, kept_bytes;
} discarding;

typedef struct name_segment {
    sf_range periods;
    const uint8_t *names; /* the period before may be read too, if there is one */
    uint8_t *ranks, *kept;
} name_segment;

static size_t worker_bytes(const discarding *state) {
    return 2 * state->table_bytes + state->level->cover->size * state->kept_bytes;
}

static bool load_segment(const discarding *state, int worker, uint64_t number, name_segment *part) {
    const sf_level *level = state->level;
    size_t period_bytes = level->cover->size * level->name_bytes;
    uint8_t *buffer = state->buffers + (size_t)worker * worker_bytes(state);
    uint64_t from = number * state->segment_periods;
    uint64_t to = io_min(from + state->segment_periods, level->periods);
    size_t overlap = from > 0 ? period_bytes : 0;
    const uint8_t *names =
        io_read(&level->job->queues[worker], state->names, buffer,
                (to - from) * period_bytes + overlap, from * period_bytes - overlap);
    if (!names)
        return false;
    *part = (name_segment){
        {from, to}, names + overlap, buffer + state->table_bytes, buffer + 2 * state->table_bytes};
    return sf_advance(level->job, to - from);
}

/* Steps through one residue of a segment. */
typedef struct name_cursor {
    const uint8_t *next;
    size_t stride, left;
    uint64_t mask;
    uint64_t name;
    bool after_unique, kept;
} name_cursor;

static name_cursor cursor_of(const sf_level *level, const name_segment *part, unsigned residue) {
    size_t stride = level->cover->size * level->name_bytes;
    const uint8_t *first = part->names + residue * level->name_bytes;
    return (name_cursor){.next = first,
                         .stride = stride,
                         .left = part->periods.to - part->periods.from,
                         .mask = io_low_bits(8 * level->name_bytes),
                         .after_unique =
                             part->periods.from == 0 || (*(first - stride) & SF_UNIQUE)};
}

IO_INLINE bool next_name(name_cursor *cursor) {
    if (cursor->left == 0)
        return false;
    uint64_t entry = io_load64(cursor->next) & cursor->mask;
    cursor->name = entry / 2;
    cursor->kept = !(entry & cursor->after_unique & SF_UNIQUE);
    cursor->after_unique = entry & SF_UNIQUE;
    cursor->next += cursor->stride;
    cursor->left--;
    return true;
}

static uint64_t *start_of(const discarding *state, unsigned residue, uint64_t number) {
    return &state->starts[residue * state->segments + number];
}

static bool count_segment(void *opaque, int worker, uint64_t number) {
    const discarding *state = opaque;
    name_segment part;
    if (!load_segment(state, worker, number, &part))
        return false;
    for (unsigned residue = 0; residue < state->level->cover->size; residue++) {
        uint64_t kept = 0;
        for (name_cursor cursor = cursor_of(state->level, &part, residue); next_name(&cursor);)
            kept += cursor.kept;
        start_of(state, residue, number)[1] = kept;
    }
    return true;
}

static bool reduce_segment(void *opaque, int worker, uint64_t number) {
    const discarding *state = opaque;
    const sf_level *level = state->level;
    io_queue *queue = &level->job->queues[worker];
    size_t width = level->rank_bytes;
    io_ticket ticket = {0};
    name_segment part;
    if (!load_segment(state, worker, number, &part))
        return false;
    for (unsigned residue = 0; residue < level->cover->size; residue++) {
        uint64_t offset = *start_of(state, residue, number) * width;
        uint8_t *kept = part.kept + residue * state->kept_bytes + offset % IO_ALIGN;
        uint8_t *end = kept;
        for (name_cursor cursor = cursor_of(level, &part, residue); next_name(&cursor);
             end += cursor.kept * width)
            io_store64(end, cursor.name);
        io_queue_write(queue, &ticket, state->reduced, kept, (size_t)(end - kept), offset);
    }
    return io_queue_wait(queue, &ticket);
}

IO_INLINE void rank_residue(name_cursor cursor, const uint8_t *refined, uint8_t *rank,
                            size_t stride, unsigned width) {
    for (; next_name(&cursor); refined += cursor.kept * width, rank += stride) {
        uint64_t from_below = 0 - (uint64_t)cursor.kept;
        io_store(rank, width, (io_load64(refined) & from_below) | (cursor.name & ~from_below));
    }
}

IO_INLINE void blank_unique(const sf_level *level, const name_segment *part, uint8_t *ranks,
                            unsigned width) {
    uint64_t end = io_max(io_min(part->periods.to, sf_blank_periods(level)), part->periods.from);
    uint64_t blank = sf_blank_rank(level);
    const uint8_t *name = part->names;
    size_t name_bytes = level->name_bytes;
    for (size_t left = (end - part->periods.from) * level->cover->size; left > 0;
         left--, name += name_bytes, ranks += width)
        io_store(ranks, width,
                 io_load(ranks, width) | (blank & (0 - (uint64_t)(*name & SF_UNIQUE))));
}

static bool rank_segment(void *opaque, int worker, uint64_t number) {
    const discarding *state = opaque;
    const sf_level *level = state->level;
    io_queue *queue = &level->job->queues[worker];
    unsigned residues = level->cover->size;
    unsigned width = level->rank_bytes;
    const uint8_t *refined[SF_MAX_COVER];
    io_ticket ticket = {0};
    uint8_t *kept = state->buffers + (size_t)worker * worker_bytes(state) + 2 * state->table_bytes;
    for (unsigned residue = 0; residue < residues; residue++) {
        const uint64_t *start = start_of(state, residue, number);
        refined[residue] =
            io_queue_read(queue, &ticket, state->reduced, kept + residue * state->kept_bytes,
                          (start[1] - start[0]) * width, start[0] * width);
    }
    name_segment part;
    bool loaded = load_segment(state, worker, number, &part);
    if (!io_queue_wait(queue, &ticket) || !loaded)
        return false;
    size_t stride = residues * width;
    uint8_t *ranks = part.ranks + part.periods.from * stride % IO_ALIGN;
    for (unsigned residue = 0; residue < residues; residue++) {
        name_cursor cursor = cursor_of(level, &part, residue);
        if (width == 4)
            rank_residue(cursor, refined[residue], ranks + residue * width, stride, 4);
        else
            rank_residue(cursor, refined[residue], ranks + residue * width, stride, width);
    }
    if (width == 4)
        blank_unique(level, &part, ranks, 4);
    else
        blank_unique(level, &part, ranks, width);
    return io_write(queue, state->ranks, ranks, (part.periods.to - part.periods.from) * stride,
                    part.periods.from * stride);
}

/* Sets the state up in the arena, and counts what is kept. */
static bool count_kept(discarding *state) {
    const sf_level *level = state->level;
    sf_job *job = level->job;
    size_t period_bytes = level->cover->size * level->name_bytes;
    size_t bytes = io_min(sf_working_memory(job) / (size_t)job->threads / 6, 4 * SF_MIB);
    size_t periods = io_min(io_align_down(bytes / period_bytes), level->periods);
    state->segment_periods = sf_limit(job, periods);
    state->segments = io_div_up(level->periods, state->segment_periods);
    state->table_bytes = io_read_room((periods + 1) * period_bytes);
    state->kept_bytes = io_read_room(periods * level->rank_bytes);
    size_t count = level->cover->size * state->segments + 1;
    state->starts = sf_alloc(job, count * sizeof *state->starts);
    state->buffers = sf_alloc(job, (size_t)job->threads * worker_bytes(state));
    if (!state->starts || !state->buffers)
        return false;
    memset(state->starts, 0, count * sizeof *state->starts);
    if (!sf_parallel(job, state->segments, count_segment, state) ||
        !sf_combine(job, SF_SUM, state->starts, count))
        return false;
    for (size_t i = 1; i < count; i++)
        state->starts[i] += state->starts[i - 1];
    return true;
}

bool sf_reduce(const sf_level *level, io_file *names, io_file *reduced) {
    sf_job *job = level->job;
    size_t mark = sf_mark(job);
    discarding state = {.level = level, .names = names, .reduced = reduced};
    sf_stage_begin(job, 2 * level->periods, "discard, level %u", level->depth);
    bool ok =
        count_kept(&state) &&
        io_file_resize(reduced, *start_of(&state, level->cover->size, 0) * level->rank_bytes) &&
        sf_parallel(job, state.segments, reduce_segment, &state);
    sf_release(job, mark);
    return ok;
}

bool sf_rank_sample(const sf_level *level, io_file *names, io_file *refined, io_file *ranks) {
    sf_job *job = level->job;
    size_t mark = sf_mark(job);
    discarding state = {.level = level, .names = names, .reduced = refined, .ranks = ranks};
    sf_stage_begin(job, 2 * level->periods, "rank sample, level %u", level->depth);
    bool ok = count_kept(&state) && sf_parallel(job, state.segments, rank_segment, &state);
    sf_release(job, mark);
    return ok;
}
