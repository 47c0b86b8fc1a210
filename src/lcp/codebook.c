#include "lcp/codebook.h"

#include "runtime/work.h"

#define KEY_SYMBOLS "truncated at"

enum {
    RARE_SHARE = 32, /* of the text; with more, comparing costs more I/O than a longer code */
    RARE = 1 << 16,
};

/* The codes whose last byte is no mark. */
static uint32_t codes_in(unsigned bytes) {
    return (uint32_t)SF_LCP_REDUCIBLE << 8 * (bytes - 1);
}

static unsigned pairs_of(unsigned symbols) {
    return symbols * (symbols - 1) / 2;
}

/* Marks as many of the most frequent bytes as the codes have room for, and counts the others. */
static uint64_t choose_common(const sf_arrays *arrays, const sf_codebook *book,
                              bool is_common[256]) {
    uint64_t rare = arrays->length;
    memset(is_common, 0, 256 * sizeof *is_common);
    for (unsigned taken = 0;
         rare > 0 && taken < 256 && pairs_of(taken + 1) * book->lengths <= codes_in(book->bytes);
         taken++) {
        unsigned best = 0;
        for (unsigned byte = 1; byte < 256; byte++)
            if (is_common[best] ||
                (!is_common[byte] && arrays->counts[byte] > arrays->counts[best]))
                best = byte;
        is_common[best] = true;
        rare -= arrays->counts[best];
    }
    return rare;
}

sf_codebook sf_codebook_for(const sf_arrays *arrays, unsigned key_symbols) {
    sf_codebook book = {.bytes = 1, .lengths = key_symbols};
    bool is_common[256];
    while (choose_common(arrays, &book, is_common) > arrays->length / RARE_SHARE)
        if (++book.bytes == SF_TRUNCATED_LCP_BYTES)
            return book;
    book.mark_at = book.bytes - 1;
    for (unsigned place = 0; place < 256; place++) {
        uint8_t byte = arrays->order.symbol[place];
        book.above[byte] = is_common[byte] ? book.common_count * book.lengths : RARE;
        book.own[byte] = is_common[byte] ? pairs_of(book.common_count) * book.lengths : RARE;
        if (is_common[byte])
            book.common[book.common_count++] = byte;
    }
    return book;
}

bool sf_truncated_create(sf_job *job, const sf_arrays *arrays, unsigned key_symbols,
                         sf_codebook *book, io_file *file) {
    *book = sf_codebook_for(arrays, key_symbols);
    return sf_work_set(job, KEY_SYMBOLS, key_symbols) &&
           sf_work_create(job, SF_TRUNCATED_LCP_FILE, SF_TEMPORARY, arrays->length * book->bytes,
                          file);
}

bool sf_truncated_open(sf_job *job, const sf_arrays *arrays, sf_codebook *book, io_file *file) {
    *book = sf_codebook_for(arrays, (unsigned)sf_work_value(job, KEY_SYMBOLS));
    return sf_work_open(job, SF_TRUNCATED_LCP_FILE, file);
}

IO_INLINE void encode(const sf_codebook *book, const uint8_t *entry, size_t count,
                      uint8_t *restrict codes, unsigned bytes) {
    unsigned shift = 8 * (bytes - 1);
    for (size_t i = 0; i < count; i++, entry += SF_TRUNCATED_LCP_BYTES) {
        uint32_t length = entry[0];
        uint32_t known = (uint32_t)io_min(book->above[entry[1]] + book->own[entry[2]] + length,
                                          (uint32_t)SF_LCP_IRREDUCIBLE << shift);
        uint32_t is_mark = 0U - (uint32_t)(length >= SF_LCP_REDUCIBLE);
        io_store(codes + i * bytes, bytes, known ^ ((known ^ length << shift) & is_mark));
    }
}

void sf_encode_truncated(const sf_codebook *book, const uint8_t *entries, size_t count,
                         uint8_t *codes) {
    if (book->bytes == 1)
        encode(book, entries, count, codes, 1);
    else if (book->bytes == 2)
        encode(book, entries, count, codes, 2);
    else
        memcpy(codes, entries, count * SF_TRUNCATED_LCP_BYTES);
}

const uint32_t *sf_decoding_table(sf_job *job, const sf_codebook *book) {
    size_t size = book->bytes < SF_TRUNCATED_LCP_BYTES ? (size_t)1 << 8 * book->bytes : 1;
    uint32_t *table = sf_alloc(job, size * sizeof *table);
    if (!table)
        return NULL;
    size_t code = 0;
    for (uint32_t own = 1; own < book->common_count; own++)
        for (uint32_t above = 0; above < own; above++)
            for (uint32_t length = 0; length < book->lengths; length++)
                table[code++] =
                    length | (uint32_t)book->common[above] << 8 | (uint32_t)book->common[own] << 16;
    while (code < size)
        table[code++] = SF_LCP_IRREDUCIBLE;
    return table;
}

IO_INLINE void decode(const uint32_t *table, const uint8_t *codes, size_t count,
                      uint8_t *restrict entries, unsigned bytes) {
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++)
        io_store(entries + i * SF_TRUNCATED_LCP_BYTES, 4, table[io_load(codes + i * bytes, bytes)]);
}

const uint8_t *sf_decode_truncated(const sf_codebook *book, const uint32_t *table,
                                   const uint8_t *codes, size_t count, uint8_t *room) {
    if (book->bytes == 1)
        decode(table, codes, count, room, 1);
    else if (book->bytes == 2)
        decode(table, codes, count, room, 2);
    return book->bytes < SF_TRUNCATED_LCP_BYTES ? room : codes;
}
