/* Finds duplicate names in records.tsv, however many there are.
 *
 * A name becomes two independent hashes. One is a position, by which the permute brings equal
 * names into one window. The other, of 64 bits, tells the names of a position apart, so that two
 * of a billion different names are taken for equal in under one case in 10^10. */
#include "extsort/permute.h"
#include "ingest/state.h"
#include "io/stream.h"
#include "runtime/hash.h"

#include <inttypes.h>

#define READ_BUFFER (1024 * SF_KIB)
#define PART_BYTES (8 * SF_MIB)

enum {
    NOTABLE_RECORDS = 1 << 16, /* more get a stage of their own */
    SPARE_SLOTS = 256,         /* since a tiny window may get several times its share */
    QUOTED_BYTES = 200,
};

typedef struct hashed_name {
    uint64_t hash;   /* never 0 */
    uint64_t offset; /* of its line in the table */
} hashed_name;

/* Open addressing, at most about half full. */
typedef struct name_set {
    hashed_name *slots, *spare;
    uint64_t count;
    uint64_t duplicates, first_duplicate; /* the offset of the first line that repeats a name */
} name_set;

typedef struct name_check {
    sf_job *job;
    io_file *table;
    uint64_t positions, parts;
    uint8_t *buffers;
    sf_permute permute;
    pthread_mutex_t lock;
    uint64_t duplicates, first_duplicate;
} name_check;

static name_set empty_set(void *slots, uint64_t positions, void *spare) {
    memset(slots, 0, 2 * positions * sizeof(hashed_name));
    memset(spare, 0, SPARE_SLOTS * sizeof(hashed_name));
    return (name_set){slots, spare, 2 * positions, 0, UINT64_MAX};
}

static void add_to_set(name_set *set, uint64_t position, hashed_name name) {
    for (uint64_t at = 2 * position; at < set->count + SPARE_SLOTS; at++) {
        hashed_name *slot = at < set->count ? &set->slots[at] : &set->spare[at - set->count];
        if (slot->hash == 0) {
            *slot = name;
            return;
        }
        if (slot->hash == name.hash) {
            set->duplicates++;
            set->first_duplicate = io_min(set->first_duplicate, io_max(slot->offset, name.offset));
            slot->offset = io_min(slot->offset, name.offset);
            return;
        }
    }
}

static void push_name(name_check *names, int worker, const uint8_t *line, size_t bytes,
                      uint64_t offset) {
    size_t length = (size_t)((const uint8_t *)memchr(line, '\t', bytes) - line);
    uint64_t position = sf_fingerprint(0, line, length) % names->positions;
    hashed_name name = {sf_fingerprint(UINT64_MAX, line, length) | 1, offset};
    sf_permute_producer producer = sf_permute_producer_of(&names->permute, worker);
    memcpy(sf_permute_push(&producer, position), &name, sizeof name);
}

/* Pushes the names of the lines that start in the part. It begins a byte early, to see whether one
 * starts at the very edge. */
static bool scan_part(void *state, int worker, uint64_t task) {
    name_check *names = state;
    sf_range part = sf_part(names->table->size, task, names->parts);
    uint64_t end = io_min(part.to + SF_LONGEST_TABLE_LINE, names->table->size);
    uint64_t at = part.from - (part.from > 0);
    io_reader reader;
    io_reader_open(&reader, &names->job->queues[worker], names->table, at, end - at,
                   names->buffers + (size_t)worker * READ_BUFFER, READ_BUFFER);
    bool ok = true;
    while (ok && at < part.to) {
        size_t most = io_min(SF_LONGEST_TABLE_LINE, end - at);
        const uint8_t *line = io_reader_peek(&reader, most);
        const uint8_t *last = line ? memchr(line, '\n', most) : NULL;
        size_t bytes = last ? (size_t)(last + 1 - line) : 0;
        if (!last || (at >= part.from && !memchr(line, '\t', bytes))) {
            ok = io_fail_data(&names->job->io, names->table->path, "was changed while in use");
            break;
        }
        if (at >= part.from)
            push_name(names, worker, line, bytes, at);
        ok = io_reader_take(&reader, bytes) != NULL;
        at += bytes;
    }
    io_reader_close(&reader);
    return ok && sf_advance(names->job, part.to - part.from);
}

static bool check_window(void *state, sf_window *window) {
    name_check *names = state;
    name_set set =
        empty_set(window->slots, window->positions.to - window->positions.from, window->extra);
    for (sf_batch batch; (batch = sf_window_read(window, 0)).next;)
        for (; batch.next < batch.end; batch.next += batch.record_bytes) {
            const uint8_t *payload = sf_batch_payload(&batch);
            add_to_set(&set, sf_batch_offset(&batch),
                       (hashed_name){io_load64(payload), io_load64(payload + 8)});
        }
    pthread_mutex_lock(&names->lock);
    names->duplicates += set.duplicates;
    names->first_duplicate = io_min(names->first_duplicate, set.first_duplicate);
    pthread_mutex_unlock(&names->lock);
    return sf_alive(names->job);
}

static bool find_duplicates(name_check *names) {
    sf_job *job = names->job;
    size_t memory = sf_working_memory(job);
    sf_permute_spec spec = {.positions = names->positions,
                            .records = names->positions,
                            .payload_bytes = sizeof(hashed_name),
                            .fill_memory = memory,
                            .drain_memory = memory,
                            .slot_bytes = 2 * sizeof(hashed_name),
                            .extra_bytes = SPARE_SLOTS * sizeof(hashed_name)};
    bool ok = sf_permute_open(&names->permute, job, &spec) &&
              sf_parallel(job, names->parts, scan_part, names) &&
              sf_permute_seal(&names->permute) &&
              sf_permute_drain(&names->permute, 1, check_window, names) &&
              sf_combine(job, SF_SUM, &names->duplicates, 1) &&
              sf_combine(job, SF_MIN, &names->first_duplicate, 1);
    sf_permute_close(&names->permute);
    return ok;
}

static bool warn(const name_check *names, bool may_qualify) {
    char name[QUOTED_BYTES + 1] = {0};
    if (!io_read_small(names->table, name,
                       io_min(QUOTED_BYTES, names->table->size - names->first_duplicate),
                       names->first_duplicate))
        return false;
    sf_tell(names->job, SUFFORGE_WARNING,
            "repeated names: %" PRIu64 " %s the name of an earlier one, first '%.*s'; "
            "all are kept, but a name alone cannot tell them apart%s",
            names->duplicates, names->duplicates == 1 ? "record has" : "records have",
            (int)strcspn(name, "\t"), name,
            may_qualify ? "; if they lie in different files, add --qualify-names" : "");
    return true;
}

bool sf_warn_of_duplicate_names(sf_job *job, io_file *table, const sf_ingested *ingested,
                                bool may_qualify) {
    if (ingested->records < 2)
        return true;
    sf_job_plan(job, ingested->length);
    if (ingested->records > sf_limit(job, NOTABLE_RECORDS))
        sf_stage_begin(job, table->size, "check names");
    size_t mark = sf_mark(job);
    name_check names = {
        .job = job,
        .table = table,
        .positions = ingested->records,
        .parts = io_div_up(table->size, io_min(PART_BYTES, 64 * sf_limit(job, PART_BYTES))),
        .buffers = sf_alloc(job, (size_t)job->threads * READ_BUFFER),
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .first_duplicate = UINT64_MAX};
    bool ok = names.buffers && find_duplicates(&names);
    pthread_mutex_destroy(&names.lock);
    sf_release(job, mark);
    sf_job_drop_plan(job);
    return ok && (job->mpi_rank != 0 || names.duplicates == 0 || warn(&names, may_qualify));
}
