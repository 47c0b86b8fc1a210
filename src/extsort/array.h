/* Writes a permute out as an array. */
#ifndef SF_EXTSORT_ARRAY_H
#define SF_EXTSORT_ARRAY_H

#include "extsort/permute.h"

/* The permute for an array of `length` integers of `width` bytes, each pushed once. */
sf_permute_spec sf_array_permute(uint64_t length, unsigned width, size_t fill_memory,
                                 size_t drain_memory);

/* Collective. Drains it into `file`, and advances the running stage by one for each entry. */
IO_CHECKED bool sf_drain_to_array(sf_permute *permute, io_file *file);

/* Likewise, but entries that were not pushed are copied from `old`. */
IO_CHECKED bool sf_patch_array(sf_permute *permute, io_file *old, io_file *file);

#endif
