#include "repeats/gaps.h"

/* A shorter run of N may well be asparagine, or prose. */
enum { SHORTEST_GAP = 10, PROBE_BYTES = 32 };

void sf_gap_watch_add(sf_gap_watch *watch, sf_range range) {
    if (range.to - range.from > watch->longest.to - watch->longest.from)
        watch->longest = range;
    if (watch->seen++ % ((uint64_t)1 << watch->thinnings) != 0)
        return;
    if (watch->count == SF_GAP_SAMPLES) {
        watch->count /= 2;
        watch->thinnings++;
        for (size_t i = 0; i < watch->count; i++)
            watch->samples[i] = watch->samples[2 * i];
    }
    watch->samples[watch->count++] = range;
}

/* Counts a range whose middle is all N. */
static bool count_gap(io_file *text, sf_range range, size_t *gaps) {
    char middle[PROBE_BYTES + 1] = "";
    uint64_t length = range.to - range.from;
    size_t bytes = io_min(length, PROBE_BYTES);
    if (length < SHORTEST_GAP)
        return true;
    if (!io_read_small(text, middle, bytes, range.from + (length - bytes) / 2))
        return false;
    *gaps += strspn(middle, "Nn") == bytes;
    return true;
}

bool sf_gap_watch_tell(const sf_gap_watch *watch, sf_job *job, const sf_index *index,
                       const sf_breaks *breaks) {
    const uint64_t *counts = index->manifest.counts;
    size_t longest = 0;
    size_t sampled = 0;
    if (breaks->given || counts['N'] + counts['n'] < SHORTEST_GAP)
        return true;
    bool ok = count_gap(index->arrays.text, watch->longest, &longest);
    for (size_t i = 0; ok && !longest && i < watch->count; i++)
        ok = count_gap(index->arrays.text, watch->samples[i], &sampled);
    if (ok && (longest || 2 * sampled > watch->count))
        sf_tell(job, SUFFORGE_NOTICE,
                "%s of N; if those are an assembly's gaps, --break-at %s leaves them out",
                longest ? "the longest result lies in one of the runs" : "most results lie in runs",
                counts['n'] ? "Nn" : "N");
    return ok;
}
