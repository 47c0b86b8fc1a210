#include "io/scratch.h"

#include "io/folder.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/random.h>

void io_scratch_open(io_scratch *scratch, io_context *io, const char *folder, size_t page_bytes,
                     uint8_t *memory, size_t memory_bytes) {
    *scratch = (io_scratch){.io = io,
                            .folder = folder,
                            .page_bytes = page_bytes,
                            .memory_pages = (io_page)(memory_bytes / page_bytes),
                            .lock = PTHREAD_MUTEX_INITIALIZER};
    scratch->memory = memory;
}

static void count_pages(io_scratch *scratch, int64_t pages) {
    scratch->held = (io_page)(scratch->held + pages);
    io_count_disk(scratch->io, pages * (int64_t)scratch->page_bytes);
}

void io_scratch_close(io_scratch *scratch) {
    if (scratch->held > 0)
        count_pages(scratch, -(int64_t)scratch->held);
    io_file_close(&scratch->file);
    for (size_t part = 0; part < IO_IDLE_PARTS; part++)
        free(scratch->idle[part]);
    free(scratch->holes);
    *scratch = (io_scratch){0};
}

static uint64_t offset_of(const io_scratch *scratch, io_page page) {
    return (uint64_t)(page - scratch->memory_pages) * scratch->page_bytes;
}

bool io_scratch_file_open(io_file *file, io_context *io, const char *folder) {
    char path[PATH_MAX];
    unsigned long long unique;
    if (getrandom(&unique, sizeof unique, 0) < 0)
        return io_fail(io, errno, "name a scratch file in", folder);
    if (snprintf(path, sizeof path, "%s/scratch-%016llx", folder, unique) >= PATH_MAX)
        return io_fail(io, ENAMETOOLONG, "create a scratch file in", folder);
    if (!io_create_new(file, io, path))
        return false;
    file->mode = IO_SCRATCH;
    if (io_remove(io, path))
        return true;
    io_file_close(file);
    return false;
}

static bool grow_file(io_scratch *scratch, io_page pages) {
    uint64_t from = offset_of(scratch, scratch->pages);
    uint64_t bytes = (uint64_t)pages * scratch->page_bytes;
    if ((!scratch->file.path &&
         !io_scratch_file_open(&scratch->file, scratch->io, scratch->folder)) ||
        !io_file_resize(&scratch->file, from + bytes) ||
        !io_file_reserve(&scratch->file, from, bytes))
        return false;
    count_pages(scratch, pages);
    return true;
}

static _Atomic uint64_t *idle_word(const io_scratch *scratch, uint64_t word) {
    unsigned part = io_bits_for(word + 1) - 1;
    return &scratch->idle[part][word + 1 - ((uint64_t)1 << part)];
}

void io_scratch_give(io_scratch *scratch, io_page page) {
    atomic_fetch_or(idle_word(scratch, page / 64), (uint64_t)1 << page % 64);
    for (io_page first = scratch->first_word;
         page / 64 < first &&
         !atomic_compare_exchange_weak(&scratch->first_word, &first, page / 64);) {
    }
}

static bool claim(io_scratch *scratch, io_page page) {
    uint64_t bit = (uint64_t)1 << page % 64;
    return atomic_fetch_and(idle_word(scratch, page / 64), ~bit) & bit;
}

/* The lowest from word `from` on, so that memory is used before the disk. */
static io_page take_idle(io_scratch *scratch, io_page from) {
    for (io_page word = from, end = (io_page)io_div_up(scratch->pages, 64); word < end; word++) {
        for (uint64_t idle; (idle = *idle_word(scratch, word)) != 0;) {
            io_page page = word * 64 + (io_page)__builtin_ctzll(idle);
            if (!claim(scratch, page))
                continue;
            if (word != scratch->first_word)
                scratch->first_word = word;
            return page;
        }
    }
    return IO_NO_PAGE;
}

/* Makes room in the bookkeeping for `pages` pages. */
static bool track(io_scratch *scratch, size_t pages) {
    io_page *holes = realloc(scratch->holes, pages * sizeof *holes);
    scratch->holes = holes ? holes : scratch->holes;
    bool ok = holes != NULL;
    for (unsigned part = 0; ok && part < io_bits_for(io_div_up(pages, 64)); part++)
        if (!scratch->idle[part])
            ok = (scratch->idle[part] = calloc((size_t)1 << part, sizeof **scratch->idle)) != NULL;
    return ok || io_fail(scratch->io, ENOMEM, "extend the scratch file in", scratch->folder);
}

/* Adds some pages, and takes the first. */
static io_page take_new(io_scratch *scratch) {
    io_page first = scratch->pages;
    bool in_memory = first < scratch->memory_pages;
    io_page more = in_memory ? scratch->memory_pages
                             : (io_page)io_min((first - scratch->memory_pages) / 8 + 1, 48);
    if (!track(scratch, (size_t)first + more) || (!in_memory && !grow_file(scratch, more)))
        return IO_NO_PAGE;
    scratch->pages = first + more;
    for (io_page page = first + 1; page < first + more; page++)
        io_scratch_give(scratch, page);
    return first;
}

io_page io_scratch_take(io_scratch *scratch) {
    io_page page = take_idle(scratch, scratch->first_word);
    if (page != IO_NO_PAGE)
        return page;
    pthread_mutex_lock(&scratch->lock);
    page = take_idle(scratch, 0);
    if (page == IO_NO_PAGE && scratch->hole_count > 0) {
        page = scratch->holes[--scratch->hole_count];
        count_pages(scratch, 1);
    } else if (page == IO_NO_PAGE) {
        page = take_new(scratch);
    }
    pthread_mutex_unlock(&scratch->lock);
    return page;
}

/* From the file's end, where free pages tend to lie side by side. */
static void punch_idle_pages(io_scratch *scratch, uint64_t most_pages) {
    for (io_page to = scratch->pages, from;
         to > scratch->memory_pages && scratch->held > most_pages; to = from - (from == to)) {
        if (*idle_word(scratch, (to - 1) / 64) == 0)
            to = (io_page)io_max((to - 1) / 64 * 64, scratch->memory_pages) + 1;
        for (from = to; from > scratch->memory_pages && claim(scratch, from - 1);)
            from--;
        if (from == to)
            continue;
        if (!io_file_punch(&scratch->file, offset_of(scratch, from),
                           (uint64_t)(to - from) * scratch->page_bytes)) {
            for (; from < to; from++)
                io_scratch_give(scratch, from);
            return;
        }
        for (io_page page = to; page > from; page--)
            scratch->holes[scratch->hole_count++] = page - 1;
        count_pages(scratch, -(int64_t)(to - from));
    }
}

void io_scratch_trim(io_scratch *scratch, uint64_t most) {
    if (scratch->held <= most / scratch->page_bytes)
        return;
    pthread_mutex_lock(&scratch->lock);
    punch_idle_pages(scratch, most / scratch->page_bytes);
    pthread_mutex_unlock(&scratch->lock);
}

void io_scratch_write(io_scratch *scratch, io_queue *queue, io_ticket *ticket, io_page page,
                      const uint8_t *data, size_t bytes, size_t offset) {
    if (page < scratch->memory_pages)
        memcpy(scratch->memory + page * scratch->page_bytes + offset, data, bytes);
    else
        io_queue_write(queue, ticket, &scratch->file, data, bytes,
                       offset_of(scratch, page) + offset);
}

void io_scratch_gather(io_scratch *scratch, io_queue *queue, io_ticket *ticket, io_page page,
                       struct iovec *parts, unsigned count, size_t offset) {
    if (page >= scratch->memory_pages) {
        io_queue_gather(queue, ticket, &scratch->file, parts, count,
                        offset_of(scratch, page) + offset);
        return;
    }
    for (unsigned i = 0; i < count; offset += parts[i++].iov_len)
        io_scratch_write(scratch, queue, ticket, page, parts[i].iov_base, parts[i].iov_len, offset);
}

void io_scratch_read(io_scratch *scratch, io_queue *queue, io_ticket *ticket, io_page page,
                     uint8_t *buffer, size_t bytes, size_t offset) {
    if (page < scratch->memory_pages)
        memcpy(buffer, scratch->memory + page * scratch->page_bytes + offset, bytes);
    else
        io_queue_read(queue, ticket, &scratch->file, buffer, bytes,
                      offset_of(scratch, page) + offset);
}
