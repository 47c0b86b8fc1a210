/* The state of one ingest, which its steps share:
 *
 *   chunks.c           cuts the inputs into chunks
 *   identity.c         notices inputs that change
 *   text.c             parses the chunks side by side, and writes the text
 *   shared_gzip.c      parses one large gzip file on all workers
 *   table.c            writes records.tsv, once every chunk's start is known
 *   duplicate_names.c  reads that back, and warns of records that share a name */
#ifndef SF_INGEST_STATE_H
#define SF_INGEST_STATE_H

#include "ingest/chunks.h"
#include "ingest/reader.h"
#include "io/stream.h"

#define SF_OUTPUT_BUFFER (1536 * SF_KIB)

enum { SF_FORMATS = SUFFORGE_FORMAT_JSONL + 1 };

/* Figures that add up over workers and MPI ranks. */
typedef struct sf_ingest_totals {
    uint64_t counts[256]; /* of the chunks' symbols */
    uint64_t files[SF_FORMATS];
    uint64_t name_bytes; /* at least as many as records.tsv has */
} sf_ingest_totals;

typedef struct sf_ingest_worker {
    struct sf_ingest_state *ingest;
    sf_record_reader reader;
    sf_spill_cursor text_cursor, entry_cursor;
    io_writer writer;
    uint8_t *writer_buffer;
    sf_ingest_totals totals;
    sf_ingest_totals earlier_totals; /* before the latest shared gzip file */

    sf_input_chunk *chunk; /* that is being parsed */
    const sf_input *input;
    bool writes_through; /* its start is known, and nothing of it waits */
    uint64_t emitted;    /* its symbols that have left the batch */
    uint8_t *batch;      /* its latest symbols */
    size_t batch_bytes, batch_room;
} sf_ingest_worker;

typedef struct sf_ingest_state {
    sf_job *job;
    const sf_ingest_options *options;
    sf_input_chunks chunks;
    sf_ingest_worker *workers;
    io_scratch scratch; /* the job's own is sized by the text's length, which is not known yet */
    bool writes;        /* false to measure only */
    io_file text, table;
    _Atomic uint64_t symbols;      /* that this MPI rank has seen so far */
    struct sf_shared_gzip *shared; /* NULL where no file is shared */
    _Atomic uint32_t foreign_seen; /* a bit for each format that has had its warning */
    _Atomic bool miscut; /* a range of FASTQ did not parse, so all must be read again, uncut */

    pthread_mutex_t lock; /* guards all below, and the chunks' `sized`, `parsed` and `start` */
    size_t next_to_parse, next_to_write;
    size_t parse_end; /* the next chunk that is shared */
    size_t frontier;  /* the last chunk whose start is known; their count when all are sized */
} sf_ingest_state;

/* The sink for a worker's reader. */
sf_record_sink sf_text_sink(sf_ingest_worker *worker);

/* Opens the worker's writer on the text, if that is written. */
void sf_text_open_writer(sf_ingest_worker *worker);

/* Writes one symbol or more that have `before` others before them, over all chunks. */
void sf_text_write(sf_ingest_worker *worker, uint64_t before, const uint8_t *symbols, size_t count);

/* Adds one symbol or more to the totals. Fails if the text gets too long. */
IO_CHECKED bool sf_text_count(sf_ingest_worker *worker, const uint8_t *symbols, size_t count);

/* Counts a file of this kind, and warns if it is the first of a foreign format. */
void sf_text_count_file(sf_ingest_worker *worker, const sf_input *input, sf_input_kind kind);

/* Parses this MPI rank's chunks, and writes the symbols whose position becomes known meanwhile. */
IO_CHECKED bool sf_text_parse(sf_ingest_state *ingest);

/* Writes the symbols that still wait. Every chunk has its start. */
IO_CHECKED bool sf_text_complete(sf_ingest_state *ingest);

/* Sets `ingest->shared`, if the arena can spare enough. */
IO_CHECKED bool sf_shared_gzip_init(sf_ingest_state *ingest);

/* This MPI rank's earlier chunks are parsed. It may leave this one unparsed but for `written`. */
IO_CHECKED bool sf_shared_gzip_parse(sf_ingest_state *ingest, sf_input_chunk *chunk,
                                     bool has_start);

/* Notes a record of the worker's chunk, whose separator is the chunk's symbol `at`. */
IO_CHECKED bool sf_table_note(sf_ingest_worker *worker, uint64_t at, const uint8_t *name,
                              size_t name_bytes, uint64_t line);

/* Copies noted records to the end of a chunk that has these sizes so far. */
IO_CHECKED bool sf_table_move(sf_spill_cursor *from, sf_spill *entries, const sf_chunk_sizes *sizes,
                              sf_spill_cursor *to);

/* Collective. Creates and fills `ingest->table`. */
IO_CHECKED bool sf_table_write(sf_ingest_state *ingest);

/* The longest line of records.tsv: an escape takes four bytes, and a number up to twenty. */
enum { SF_LONGEST_TABLE_LINE = 4 * SF_LONGEST_NAME + 64 };

/* Collective. It calls sf_job_plan, and drops the plan again. With `may_qualify`, the warning
 * names --qualify-names. */
IO_CHECKED bool sf_warn_of_duplicate_names(sf_job *job, io_file *table, const sf_ingested *ingested,
                                           bool may_qualify);

IO_INLINE unsigned sf_decimal_digits(uint64_t value) {
    unsigned digits = 1;
    for (uint64_t bound = 10; digits < 20 && value >= bound; bound *= 10)
        digits++;
    return digits;
}

#endif
