/* Numbers of bytes, as people write them. */
#ifndef SF_RUNTIME_SIZES_H
#define SF_RUNTIME_SIZES_H

#include "sufforge/sufforge.h"

typedef struct sf_size_text {
    char text[SUFFORGE_SIZE_TEXT_BYTES];
} sf_size_text;

/* Such as "1.5 GiB". */
sf_size_text sf_size_show(uint64_t bytes);

/* A number with K, M, G or T, in any case, with or without B or iB; or whole bytes. */
bool sf_size_parse(const char *text, uint64_t *bytes);

#endif
