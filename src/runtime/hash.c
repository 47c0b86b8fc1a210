#include "runtime/hash.h"

/* Compiled in, so that programs need xxHash neither to link nor to run. */
#define XXH_INLINE_ALL
#include <xxhash.h>

uint64_t sf_fingerprint(uint64_t fingerprint, const void *data, size_t bytes) {
    return XXH3_64bits_withSeed(data, bytes, fingerprint);
}
