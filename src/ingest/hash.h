/* A 64-bit hash for telling names apart. A CRC is too short for a billion of them. */
#ifndef SF_INGEST_HASH_H
#define SF_INGEST_HASH_H

#include "io/ints.h"

/* Folds a value into a hash. For a given hash, no two values give the same result. */
IO_INLINE uint64_t sf_hash_value(uint64_t hash, uint64_t value) {
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    hash = (hash + golden_ratio) ^ value;
    for (int round = 0; round < 3; round++)
        hash = (hash ^ hash >> 31) * golden_ratio;
    return hash ^ hash >> 32;
}

IO_INLINE uint64_t sf_hash_bytes(uint64_t hash, const void *data, size_t bytes) {
    hash = sf_hash_value(hash, bytes);
    for (size_t at = 0; at < bytes; at += 8)
        hash = sf_hash_value(hash,
                             io_load((const uint8_t *)data + at, (unsigned)io_min(8, bytes - at)));
    return hash;
}

#endif
