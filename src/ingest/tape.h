/* Bytes that wait in scratch: written once, then read from front to back. */
#ifndef SF_INGEST_TAPE_H
#define SF_INGEST_TAPE_H

#include "runtime/pages.h"

/* The page size of the scratch that tapes lie in. */
IO_INLINE size_t sf_tape_page_bytes(const sf_job *job) {
    return io_align_up(sf_limit(job, 256 * SF_KIB));
}

/* All zero is an empty tape. */
typedef struct sf_tape {
    sf_pages pages;
    uint64_t bytes;
} sf_tape;

/* Writes or reads one tape at a time, for one worker, with one page in flight. Failures go to the
 * job. Call sf_deck_eject on every path. */
typedef struct sf_deck {
    sf_job *job;
    io_scratch *scratch;
    io_queue *queue;
    uint8_t *buffers[2]; /* for even and odd pages */
    io_ticket tickets[2];
    sf_tape *tape;
    bool writing;
    size_t page_bytes;
    size_t page, at; /* the place on the tape */
} sf_deck;

/* Takes two pages from the arena. */
IO_CHECKED bool sf_deck_init(sf_deck *deck, sf_job *job, io_scratch *scratch, int worker);

void sf_deck_record(sf_deck *deck, sf_tape *empty);
IO_CHECKED bool sf_deck_write(sf_deck *deck, const void *data, size_t bytes);

void sf_deck_play(sf_deck *deck, sf_tape *tape);

/* Up to `most` further bytes, valid until the next call. Returns 0 at the end, and on failure. */
size_t sf_deck_take(sf_deck *deck, size_t most, const uint8_t **data);

/* False at the end, and on failure. */
IO_CHECKED bool sf_deck_read(sf_deck *deck, void *data, size_t bytes);

/* Finishes with the tape, if there is one, and returns sf_alive. */
bool sf_deck_eject(sf_deck *deck);

/* Gives the pages back, and leaves the tape empty. */
void sf_tape_erase(sf_tape *tape, io_scratch *scratch);

#endif
