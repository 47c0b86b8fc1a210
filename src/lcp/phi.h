/* The long LCP values: Kasai's algorithm, in the Φ form of Kärkkäinen, Manzini and Puglisi.
 *
 * Call the common prefix of a suffix and the one in the row above its match. If the same symbol
 * precedes both suffixes, the match is that of the previous text position, less one symbol: it is
 * reducible. The irreducible matches add up to only O(n log n) symbols, and those are compared.
 *
 *     collect.c   sends reducible rows to text order, and the others to be compared
 *     compare.c   compares each with the row above, and sends the result to text order
 *     extend.c    derives the reducible matches there, and sends all back to row order
 *     write.c     merges them with the short values */
#ifndef SF_LCP_PHI_H
#define SF_LCP_PHI_H

#include "extsort/permute.h"
#include "lcp/codebook.h"

/* The pairs to compare: a row's suffix, and the one above it.
 *
 * One block of the text at a time is resident in memory, while the text streams past it. Read the
 * text as a cycle. Then one suffix of a pair starts at most half the text after the other, and is
 * the streamed one; so only half the text need pass each block. A pair's position in the permute is
 * the block of its resident suffix, then the distance from that block's start to the streamed one.
 * With a cycle of 400 symbols in blocks of 100:
 *
 *     suffixes   resident   block   distance        offset in the block
 *     130, 250   130        1       250 - 100       30
 *     20, 390    390        3       400 + 20 - 300  90 */
typedef struct sf_pairs {
    sf_permute permute;
    uint64_t block;         /* the symbols of a block */
    uint64_t margin;        /* the symbols that are loaded past a block or window */
    uint64_t cycle;         /* the text's length, rounded up to whole windows */
    unsigned distance_bits; /* of a pair's position */
    unsigned offset_bytes;
} sf_pairs;

/* The channels of the permute to text order: reducible rows, and the results of comparisons. */
enum { SF_REDUCIBLE, SF_COMPARED };

typedef struct sf_phi {
    sf_job *job;
    const sf_arrays *arrays;
    io_file truncated;
    sf_codebook codebook;
    size_t memory, stream_bytes;
    unsigned row_bytes;   /* of a row or a position */
    unsigned match_bytes; /* of a match's length, doubled, plus SF_CARRIED */

    sf_pairs pairs;
    sf_permute by_position[SF_MAX_CHANNELS];
    sf_permute by_row;
    _Atomic uint64_t long_rows, longest; /* that this process has seen */
} sf_phi;

/* A comparison's result is a row, a length and the two branching bytes. A match may run into later
 * windows, whose reducible positions need it. So a copy with this flag, and with the match's start
 * in place of the row, goes to each position in it at which a window may begin. */
enum { SF_CARRIED = 1 };

/* Opens `pairs.permute`, taking `fill_memory` now and `memory` during sf_compare_pairs. */
IO_CHECKED bool sf_pairs_open(sf_phi *phi, size_t fill_memory, size_t memory);

/* A pair's payload is its row, then its offset in the block, doubled, plus one if that is the
 * row's own suffix. */
IO_INLINE void sf_push_pair(const sf_phi *phi, const sf_permute_producer *producer, uint64_t row,
                            uint64_t above, uint64_t own) {
    const sf_pairs *pairs = &phi->pairs;
    uint64_t ahead = above - own + (above < own ? pairs->cycle : 0);
    uint64_t own_is_resident = ahead <= pairs->cycle / 2;
    uint64_t swap = (own ^ above) & (own_is_resident - 1);
    uint64_t resident = own ^ swap;
    uint64_t streamed = above ^ swap;
    uint64_t block = resident / pairs->block;
    uint64_t start = block * pairs->block;
    uint64_t distance = streamed - start + (streamed < resident ? pairs->cycle : 0);
    uint8_t *payload = sf_permute_push(producer, block << pairs->distance_bits | distance);
    io_store64(payload, row);
    io_store64(payload + phi->row_bytes, 2 * (resident - start) + own_is_resident);
}

/* Drains the pairs into the channel SF_COMPARED. */
IO_CHECKED bool sf_compare_pairs(sf_phi *phi);

/* The steps around it, in lcp.c's order. Each pushes to a permute that is open. */
IO_CHECKED bool sf_collect_long_rows(sf_phi *phi);
IO_CHECKED bool sf_extend_matches(sf_phi *phi);
IO_CHECKED bool sf_write_lcp(sf_phi *phi, io_file *lcp, io_file *branch);

/* The disk within which sf_write_lcp keeps its outputs and scratch, by giving up free scratch. */
IO_INLINE uint64_t sf_write_disk(const sf_arrays *arrays) {
    return arrays->length * (arrays->width + SF_BRANCH_BYTES + 5);
}

/* The table bytes that extending needs for each compared position of a window; those that writing
 * needs for each row; and the streams of each writing worker. */
size_t sf_extend_slot_bytes(const sf_phi *phi);
enum { SF_WRITE_SLOT_BYTES = sizeof(uint64_t), SF_WRITE_STREAMS = 3 };

#endif
