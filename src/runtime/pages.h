/* The scratch pages that something holds, in order. */
#ifndef SF_RUNTIME_PAGES_H
#define SF_RUNTIME_PAGES_H

#include "runtime/job.h"

/* All zero is empty. Its owner gives the pages back, and frees `items`. */
typedef struct sf_pages {
    io_page *items;
    size_t count, room;
} sf_pages;

/* Takes a page from the scratch, and appends it. IO_NO_PAGE on failure. */
IO_CHECKED io_page sf_pages_add(sf_pages *pages, sf_job *job, io_scratch *scratch);

#endif
