/* The bytes of one input after another, gunzipped, a block at a time.
 *
 * A feed belongs to one thread, which makes each block when it needs it. A thread with nothing
 * else to do may help: it then reads and inflates ahead while the owner parses. */
#ifndef SF_INGEST_FEED_H
#define SF_INGEST_FEED_H

#include "io/gzip.h"
#include "runtime/parallel.h"

#define SF_FEED_BLOCK (256 * SF_KIB)
#define SF_WHOLE_FILE ((sf_range){0, IO_TO_THE_END})
enum { SF_FEED_SLOTS = 4 };

/* Followed by slack. The bytes may be changed in place. */
typedef struct sf_block {
    uint8_t *data;
    size_t bytes;
} sf_block;

typedef struct sf_feed {
    sf_job *job;
    io_source source;
    io_gzip gzip;
    bool gzipped;
    uint8_t *compressed;
    sf_block slots[SF_FEED_SLOTS];

    pthread_mutex_t lock; /* guards all below */
    pthread_cond_t changed;
    uint64_t made, taken; /* blocks; the last one taken is still in use */
    bool flowing;         /* the input has more blocks */
    bool making;          /* some thread is making one */
    bool wants_help, has_help;
} sf_feed;

/* Takes about 1.3 MiB from the arena. Destroy the feed whether or not this succeeds. */
IO_CHECKED bool sf_feed_init(sf_feed *feed, sf_job *job);
void sf_feed_destroy(sf_feed *feed);

/* Starts on a file, or on a range of a plain one, and counts the bytes read as the stage's
 * progress. `*head` shows the first block, without taking it. Close the feed on every path. */
IO_CHECKED bool sf_feed_open(sf_feed *feed, const char *path, sf_range range, sf_block *head);
void sf_feed_close(sf_feed *feed);

/* The next block, valid until the next call. Empty at the end, and once the job has failed. */
sf_block sf_feed_next(sf_feed *feed);

/* For the owner: lets a helper in, or sends it away. */
void sf_feed_want_help(sf_feed *feed, bool wanted);

/* For another thread: makes blocks for as long as that is wanted, unless somebody else does. */
void sf_feed_help(sf_feed *feed);

/* Opens a source whose bytes do not count as progress. */
IO_CHECKED bool sf_open_aside(sf_job *job, const char *path, io_source *source);

#endif
