/* Lists the inputs, and cuts them into chunks that threads and MPI ranks can parse side by side.
 *
 * A chunk's symbols are those of its records, each after a separator. The text is the symbols of
 * all chunks but the very first separator, so symbol `i` of a chunk has position `start + i - 1`.
 * A FASTA file that is cut inside its first record, with $ for the separator and / for a line end:
 *
 *     chunk  bytes       symbols  start  records  leading symbols
 *     0      >a/ACG/     $ACG     0      1        0
 *     1      TT/>b/CA/   TT$CA    4      1        2
 *
 * The text is ACGTT$CA. */
#ifndef SF_INGEST_CHUNKS_H
#define SF_INGEST_CHUNKS_H

#include "extsort/spill.h"
#include "ingest/format.h"
#include "ingest/ingest.h"
#include "io/stamp.h"
#include "runtime/parallel.h"

/* The last two occur only while the list is made. */
typedef enum sf_input_type {
    SF_INPUT_FILE,
    SF_INPUT_PIPE,
    SF_INPUT_FOLDER,
    SF_INPUT_SKIPPED
} sf_input_type;

typedef struct sf_input {
    io_stamp stamp;    /* all zero for a pipe */
    uint64_t argument; /* the number of the argument, or line of the list, that led to it */
    sf_input_type type;
    uint32_t name_at; /* the path from here on names its records */
    char path[];
} sf_input;

/* The files that the arguments stand for, in the order in which they are read. */
typedef struct sf_inputs {
    const sf_input **files; /* and pipes */
    size_t count;
    bool has_pipe;
} sf_inputs;

/* Collective: MPI rank 0 makes the list for all. It lies in the arena. */
IO_CHECKED bool sf_inputs_list(sf_job *job, const sf_ingest_options *options, sf_inputs *inputs);

/* Makes the list for this process alone, and leaves a --files-from that is a pipe unread. */
IO_CHECKED bool sf_inputs_preview(sf_job *job, const sf_ingest_options *options, sf_inputs *inputs);

/* Hashes what shows which files these are, and which version of each. It gives 0 where that is not
 * enough to tell: for a pipe, and where io_stamp_settle says so. */
uint64_t sf_inputs_stamp(const sf_inputs *inputs);

/* Fails unless a file that was opened with this stamp is the one that was listed. */
IO_CHECKED bool sf_input_check(sf_job *job, const sf_input *input, const io_stamp *opened);

/* Collective, once all MPI ranks have read the inputs. Fails if one has changed meanwhile. */
IO_CHECKED bool sf_inputs_check_again(sf_job *job, const sf_inputs *inputs);

/* What parsing a chunk finds. */
typedef struct sf_chunk_sizes {
    uint64_t symbols, records, lines;
    uint64_t leading_symbols; /* before its first record: they end one of an earlier chunk */
} sf_chunk_sizes;

/* Some whole files, or a range of one plain file. */
typedef struct sf_input_chunk {
    sf_range files;
    sf_input_kind kind; /* of a range; the format is AUTO for whole files */
    sf_range bytes;     /* of a range */
    int mpi_rank;       /* that parses it */

    /* Not 0 for one gzip file that all workers read together. They spread it over so many chunks,
     * from this one on, for the later steps to share too. The others have no files of their own. */
    size_t shared_by;

    bool
        sized; /* its symbols are counted: those of a raw range from the outset, else once parsed */
    bool parsed; /* by this process */
    sf_chunk_sizes sizes;

    uint64_t start;           /* the symbols of all earlier chunks */
    uint64_t lines_before;    /* in its file */
    uint64_t last_record_end; /* counted like `start` */
    uint64_t table_offset;    /* of its lines in records.tsv */
    uint64_t written;         /* symbols that an attempt by all workers has left in the text */
    sf_spill waiting;         /* symbols that came before `start` was known */
    sf_spill entries;         /* its records: see table.c */
} sf_input_chunk;

typedef struct sf_input_chunks {
    sf_inputs inputs;
    bool cuts_fastq; /* at guesses, which only the parsing proves */
    bool has_shared;
    sf_input_chunk *items;
    size_t count;
    uint64_t input_bytes; /* of all files */
    uint64_t likely_length, least_length;
} sf_input_chunks;

/* Fills in the rest from `inputs` and `cuts_fastq`, in the arena, the same on every MPI rank. It
 * reads the heads of some files, and refuses a text that is sure to be too long. */
IO_CHECKED bool sf_input_chunks_plan(sf_job *job, const sf_ingest_options *options,
                                     sf_input_chunks *chunks);

/* Fails if a text of this length is too long. */
IO_CHECKED bool sf_check_length(sf_job *job, const sf_ingest_options *options, uint64_t length);

#endif
