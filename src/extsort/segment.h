/* A segment: a few records, stored without the bits in which they all agree.
 *
 * Records that reach one bucket at about the same time share much: the top of their keys, the top
 * of their positions, and whatever their fields leave unused. A segment keeps its first record, a
 * mask of the bits that vary, and then those bits alone, one word of the record at a time:
 *
 *     records  1011 0010   1011 0110   1010 0110      mask  0001 0100      bits  10 11 01
 *
 * Records that this would not shorten stay as they are. */
#ifndef SF_EXTSORT_SEGMENT_H
#define SF_EXTSORT_SEGMENT_H

#include "runtime/job.h"

enum {
    SF_RECORD_SLACK = 32,    /* after a record: may be read, and overwritten while it is filled */
    SF_SEGMENT_BYTES = 8192, /* of its records at most, so that they stay in the cache */
    SF_SEGMENT_HEADER = 2,
};

typedef struct sf_segment_format {
    size_t record_bytes;
    bool packs;
    bool use_avx2;
    bool use_pext; /* with it, masks may have any shape, and only a process with it can unpack */
} sf_segment_format;

/* `portable` segments can be unpacked on any processor. */
sf_segment_format sf_segment_format_for(const sf_job *job, size_t record_bytes, bool packs,
                                        bool portable);

/* Makes a segment in place of one or more records, which lie after room for its header. Returns its
 * end, which is not after theirs. */
uint8_t *sf_segment_pack(const sf_segment_format *format, uint8_t *segment, size_t count);

/* Returns a segment's `*count` records, and moves `*segment` to its end. They are either inside it
 * or in `room`, which needs SF_RECORD_SLACK bytes after them. */
const uint8_t *sf_segment_unpack(const sf_segment_format *format, const uint8_t **segment,
                                 uint8_t *room, size_t *count);

#endif
