/* The truncated LCP array on disk: each entry (truncated.h) as a code of one to three bytes.
 *
 * A code numbers the entries whose two branching symbols are both common. For DNA and keys of 42
 * symbols, those are 6 pairs of ACGT at each length, which fit a byte. An entry with a rare symbol
 * is stored as SF_LCP_IRREDUCIBLE, so that its row is compared. Where too many symbols are common
 * for two bytes, a code is the entry itself. */
#ifndef SF_LCP_CODEBOOK_H
#define SF_LCP_CODEBOOK_H

#include "lcp/truncated.h"

typedef struct sf_codebook {
    unsigned bytes; /* of a code */
    unsigned
        mark_at; /* the byte of a code that is SF_LCP_REDUCIBLE or SF_LCP_IRREDUCIBLE, if any */
    unsigned lengths; /* every LCP in an entry is below this */
    unsigned common_count;
    uint8_t common[256]; /* in the index's order */
    /* A code is the LCP plus a term for each branching symbol. A rare symbol's is past all codes.
     */
    uint32_t above[256], own[256];
} sf_codebook;

/* For the entries that keys of `key_symbols` symbols give. */
sf_codebook sf_codebook_for(const sf_arrays *arrays, unsigned key_symbols);

/* Collective. Create or open the work file SF_TRUNCATED_LCP_FILE, with its codebook. */
IO_CHECKED bool sf_truncated_create(sf_job *job, const sf_arrays *arrays, unsigned key_symbols,
                                    sf_codebook *book, io_file *file);
IO_CHECKED bool sf_truncated_open(sf_job *job, const sf_arrays *arrays, sf_codebook *book,
                                  io_file *file);

void sf_encode_truncated(const sf_codebook *book, const uint8_t *entries, size_t count,
                         uint8_t *codes);

/* The entry of each code, in the arena. Both marks become SF_LCP_IRREDUCIBLE. */
#define SF_DECODING_TABLE_BYTES (sizeof(uint32_t) << 16) /* at most */
IO_CHECKED const uint32_t *sf_decoding_table(sf_job *job, const sf_codebook *book);

/* Returns the entries: the codes themselves, or `room`, which has a byte to spare after them. */
const uint8_t *sf_decode_truncated(const sf_codebook *book, const uint32_t *table,
                                   const uint8_t *codes, size_t count, uint8_t *room);

#endif
