/* Binary search in the suffix array (Manber and Myers), for the first row that starts with the
 * pattern and then for the first that follows all such rows.
 *
 * A step misses the cache twice, in the array and in the text. So many searches are interleaved:
 * each prefetches what it needs next, and finds it there when its turn comes again. */
#include "search/sampled_keys.h"

#define COMPARED_BYTES (4 * SF_KIB)
#define CACHE_LINE 64
#define CACHED_BYTES (2 * SF_KIB)

typedef struct binary_index {
    const sf_arrays *arrays;
    sf_probe text, sa;
    sf_sampled_keys samples;
} binary_index;

/* One of the interleaved searches. */
typedef struct row_search {
    sf_query query;
    sf_range *rows;
    uint64_t low, high; /* the rows that are still in question */
    uint64_t position;  /* of the middle one's suffix */
    sf_range ending;    /* where the matches may end; `from` is 0 until one is seen */
    bool seeks_end;

    /* Where `sa` is not mapped, the last rows in question are read at once. */
    uint8_t *cache;        /* of CACHED_BYTES */
    const uint8_t *cached; /* the entries from row `first_cached` on; NULL if there are none yet */
    uint64_t first_cached;
} row_search;

static bool open_binary(void *state, sf_job *job, sf_index *index) {
    binary_index *self = state;
    size_t reserve = sf_probe_reserve(job);
    self->arrays = &index->arrays;
    return sf_probe_open(&self->text, job, self->arrays->text, reserve) &&
           sf_probe_open(&self->sa, job, self->arrays->sa, reserve) &&
           sf_sampled_keys_open(&self->samples, self->arrays, &self->text, &self->sa);
}

static void close_binary(void *state) {
    binary_index *self = state;
    sf_probe_close(&self->text);
    sf_probe_close(&self->sa);
}

static bool prepare(void *state, uint64_t total) {
    binary_index *self = state;
    sf_probe_expect(&self->text, total);
    sf_probe_expect(&self->sa, total);
    return sf_sampled_keys_refine(&self->samples, total);
}

/* The sampled keys save the first steps, and the last ones share a read of `sa`. */
static uint64_t reads_of_each(const void *state, uint64_t total) {
    const binary_index *self = state;
    uint64_t keys = io_max(io_min(total, self->samples.capacity), 1);
    uint64_t rows = self->arrays->length / keys;
    uint64_t of_text = io_bits_for(rows) + 2;
    uint64_t of_sa = io_bits_for(rows * self->arrays->width / CACHED_BYTES) + 1;
    return (self->text.mapped ? 0 : of_text) + (self->sa.mapped ? 0 : of_sa);
}

/* Below 0 if the suffix sorts before all that start with the query, 0 if it is one of them. */
IO_INLINE int compare(const binary_index *self, uint64_t position, sf_query query, uint8_t *spare) {
    size_t length = io_min(query.length, self->arrays->length - position);
    for (size_t done = 0; done < length; done += COMPARED_BYTES) {
        size_t bytes = io_min(COMPARED_BYTES, length - done);
        const uint8_t *suffix = sf_probe_read(&self->text, position + done, bytes, spare);
        int order = sf_compare_symbols(&self->arrays->order, suffix, query.symbols + done, bytes);
        if (order != 0)
            return order;
    }
    return length < query.length ? -1 : 0;
}

IO_INLINE uint64_t middle(const row_search *search) {
    return search->low + (search->high - search->low) / 2;
}

IO_INLINE void prefetch_middle(const binary_index *self, const row_search *search) {
    sf_probe_prefetch(&self->sa, middle(search) * self->arrays->width);
}

/* Halves the rows in question. What the search for the start learns bounds that for the end. */
IO_INLINE void narrow(row_search *search, int order) {
    uint64_t row = middle(search);
    if (order == 0)
        search->ending.from = io_max(search->ending.from, row + 1);
    search->ending.to = order > 0 ? row : search->ending.to;
    bool goes_on = order < (int)search->seeks_end;
    search->low = goes_on ? row + 1 : search->low;
    search->high = goes_on ? search->high : row;
}

/* Stores what has been found, and says whether the search needs another step. */
IO_INLINE bool settle(row_search *search) {
    if (search->low == search->high && !search->seeks_end) {
        search->rows->from = search->low;
        search->seeks_end = true;
        if (search->ending.from > 0) {
            search->low = search->ending.from;
            search->high = search->ending.to;
        }
    }
    search->rows->to = search->low;
    return search->low < search->high;
}

IO_INLINE uint64_t middle_position(const binary_index *self, row_search *search) {
    unsigned width = self->arrays->width;
    if (!search->cached) {
        uint64_t bytes = (search->ending.to - search->low) * width;
        if (bytes > sf_limit(self->sa.job, CACHED_BYTES))
            return sf_probe_entry(&self->sa, middle(search), width);
        search->cached = sf_probe_fetch(&self->sa, search->low * width, bytes, search->cache);
        search->first_cached = search->low;
    }
    return io_load(search->cached + (middle(search) - search->first_cached) * width, width);
}

static bool fetch_suffixes(const binary_index *self, row_search *searches, size_t busy) {
    const sf_arrays *arrays = self->arrays;
    for (row_search *search = searches; search < searches + busy; search++) {
        search->position = middle_position(self, search);
        if (search->position >= arrays->length)
            return sf_probe_fail(&self->sa);
        uint64_t reach = search->position + io_min(search->query.length, CACHE_LINE) - 1;
        sf_probe_prefetch(&self->text, search->position);
        sf_probe_prefetch(&self->text, io_min(reach, arrays->length - 1));
    }
    return true;
}

/* Returns how many searches stay busy, and moves those to the front. */
static size_t compare_suffixes(const binary_index *self, row_search *searches, size_t busy) {
    uint8_t spare[COMPARED_BYTES];
    for (size_t i = busy; i-- > 0;) {
        row_search *search = &searches[i];
        narrow(search, compare(self, search->position, search->query, spare));
        if (settle(search)) {
            prefetch_middle(self, search);
        } else {
            uint8_t *cache = search->cache;
            *search = searches[--busy];
            searches[busy].cache = cache;
        }
    }
    return busy;
}

static void search_all(const void *state, const sf_query *queries, size_t count, sf_range *rows) {
    const binary_index *self = state;
    row_search searches[SF_INTERLEAVED];
    uint8_t caches[SF_INTERLEAVED][CACHED_BYTES];
    size_t busy = 0;
    for (size_t i = 0; i < SF_INTERLEAVED; i++)
        searches[i].cache = caches[i];
    for (size_t at = 0; at < count; at += SF_INTERLEAVED)
        sf_sampled_keys_bound(&self->samples, queries + at, io_min(SF_INTERLEAVED, count - at),
                              rows + at);
    for (size_t next = 0; next < count || busy > 0;) {
        for (; next < count && busy < SF_INTERLEAVED; next++) {
            searches[busy] = (row_search){queries[next],
                                          &rows[next],
                                          rows[next].from,
                                          rows[next].to,
                                          .ending = {0, rows[next].to},
                                          .cache = searches[busy].cache,
                                          .cached = self->sa.mapped};
            if (settle(&searches[busy]))
                prefetch_middle(self, &searches[busy++]);
        }
        if (!fetch_suffixes(self, searches, busy))
            return;
        busy = compare_suffixes(self, searches, busy);
    }
}

const sf_search_method SF_BINARY_SEARCH = {"binary",   sizeof(binary_index), open_binary,  prepare,
                                           search_all, close_binary,         reads_of_each};
