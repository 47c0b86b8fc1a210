/* The result where the symbols that occur keep their order: a copy. */
#ifndef SF_REORDER_COPY_H
#define SF_REORDER_COPY_H

#include "reorder/rows.h"

/* Collective, and resumable. The source has the result's columns. */
IO_CHECKED bool sf_reorder_copy(const sf_reordering *task);

#endif
