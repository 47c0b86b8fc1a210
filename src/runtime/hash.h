/* A 64-bit hash (XXH3), for telling names and jobs apart. */
#ifndef SF_RUNTIME_HASH_H
#define SF_RUNTIME_HASH_H

#include <stddef.h>
#include <stdint.h>

/* Adds bytes to a fingerprint, which may start as any value. */
uint64_t sf_fingerprint(uint64_t fingerprint, const void *data, size_t bytes);

#endif
