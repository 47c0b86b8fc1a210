/* The difference-cover suffix sort (Kärkkäinen, Sanders and Burkhardt), with discarding.
 *
 * Each level names a sample of its suffixes (cover.h) by their first symbols. The names that are
 * not unique make a shorter text, whose suffixes the level below sorts; that ranks the sample. Then
 * one sort orders all suffixes by their first symbols and the sample ranks (layout.h).
 *
 * Every step reads and writes work files, and is skipped if an earlier run finished it. */
#include "extsort/sort.h"
#include "lcp/codebook.h"
#include "runtime/work.h"
#include "suffix_sort/layout.h"
#include "suffix_sort/steps.h"

/* A level's work files. */
#define NAMES "names"
#define REDUCED "reduced"
#define REFINED "refined"
#define RANKS "ranks"

static bool has(const sf_level *level, const char *name) {
    return sf_work_has(level->job, sf_level_file(level->depth, name).text);
}

static bool open_file(const sf_level *level, const char *name, io_file *file) {
    return sf_work_open(level->job, sf_level_file(level->depth, name).text, file);
}

static bool create(const sf_level *level, const char *name, uint64_t size, io_file *file) {
    return sf_work_create(level->job, sf_level_file(level->depth, name).text, SF_TEMPORARY, size,
                          file);
}

static void drop(const sf_level *level, const char *name) {
    sf_work_drop(level->job, sf_level_file(level->depth, name).text);
}

typedef struct step_files {
    io_file from, also_from, to;
} step_files;

static bool finish(sf_job *job, step_files *files, bool ok) {
    ok = ok && sf_work_keep(job, &files->to);
    io_file_close(&files->from);
    io_file_close(&files->also_from);
    return io_file_close(&files->to) && ok && sf_work_commit(job);
}

static bool make_names(const sf_level *level, const sf_level *above, io_file *top_text) {
    step_files files = {0};
    bool ok = (!above || open_file(above, REDUCED, &files.from)) &&
              create(level, NAMES, level->samples * level->name_bytes, &files.to) &&
              sf_name_sample(level, above ? &files.from : top_text, &files.to);
    return finish(level->job, &files, ok);
}

static bool make_reduced(const sf_level *level) {
    step_files files = {0};
    bool ok = open_file(level, NAMES, &files.from) && create(level, REDUCED, 0, &files.to) &&
              sf_reduce(level, &files.from, &files.to) &&
              sf_work_set(level->job, sf_level_file(level->depth, "kept").text,
                          files.to.size / level->rank_bytes);
    return finish(level->job, &files, ok);
}

static uint64_t kept_by(const sf_level *level) {
    return sf_work_value(level->job, sf_level_file(level->depth, "kept").text);
}

static bool make_ranks(const sf_level *level, const sf_level *above, io_file *top_text);

static bool make_refined(const sf_level *level) {
    if (!has(level, REDUCED) && !make_reduced(level))
        return false;
    uint64_t kept = kept_by(level);
    sf_level below = sf_level_below(level, kept);
    /* An earlier run, with less memory, may have gone deeper. */
    bool is_last = !has(&below, NAMES) && !has(&below, RANKS) && sf_ends_in_memory(&below);
    step_files files = {0};
    bool ok = (is_last || has(&below, RANKS) || make_ranks(&below, level, NULL)) &&
              open_file(level, REDUCED, &files.from) &&
              create(level, REFINED, kept * level->rank_bytes, &files.to) &&
              (is_last ? sf_refine_in_memory(&below, &files.from, &files.to)
                       : open_file(&below, RANKS, &files.also_from) &&
                             sf_refine_names(&below, &files.from, &files.also_from, &files.to));
    drop(level, REDUCED);
    drop(&below, RANKS);
    return finish(level->job, &files, ok);
}

static bool make_ranks(const sf_level *level, const sf_level *above, io_file *top_text) {
    step_files files = {0};
    bool ok = (has(level, NAMES) || make_names(level, above, top_text)) &&
              (has(level, REFINED) || make_refined(level));
    sf_level known = above ? *level : sf_after_discarding(level, kept_by(level));
    ok = ok && open_file(level, NAMES, &files.from) &&
         open_file(level, REFINED, &files.also_from) &&
         create(level, RANKS, level->samples * level->rank_bytes, &files.to) &&
         sf_rank_sample(&known, &files.from, &files.also_from, &files.to);
    drop(level, NAMES);
    drop(level, REFINED);
    return finish(level->job, &files, ok);
}

bool sf_dc_sort(sf_job *job, const sf_arrays *arrays, unsigned period, bool with_truncated,
                io_file *sa) {
    uint64_t length = arrays->length;
    sf_alphabet alphabet = sf_alphabet_of(job, arrays);
    sf_level top = sf_top_level(job, &alphabet, length, period);
    io_file ranks = {0};
    io_file truncated = {0};
    sf_codebook codebook;
    sf_job_plan(job, length);
    bool ok = has(&top, RANKS) || make_ranks(&top, NULL, arrays->text);
    top = sf_after_discarding(&top, kept_by(&top));
    ok = ok && open_file(&top, RANKS, &ranks) &&
         (!with_truncated ||
          sf_truncated_create(job, arrays, top.suffix_key.symbols, &codebook, &truncated)) &&
         sf_write_rows(&top, arrays, &ranks, sa, with_truncated ? &truncated : NULL, &codebook) &&
         (!with_truncated || sf_work_keep(job, &truncated));
    io_file_close(&ranks);
    drop(&top, RANKS);
    return io_file_close(&truncated) && ok;
}

uint64_t sf_dc_disk(sf_job *job, const sf_arrays *arrays, unsigned period, bool with_truncated) {
    sf_alphabet alphabet = sf_alphabet_of(job, arrays);
    sf_level level = sf_top_level(job, &alphabet, arrays->length, period);
    sf_level sparse = sf_after_discarding(&level, 0);
    unsigned code_bytes = sf_codebook_for(arrays, sparse.suffix_key.symbols).bytes;
    uint64_t top_files = level.samples * level.rank_bytes +
                         level.length * (arrays->width + (with_truncated ? code_bytes : 0));
    /* With long keys, the rounds depend on the text. */
    uint64_t scratch = 0;
    if (sparse.has_long_keys) {
        uint64_t bytes = level.length * sf_suffix_layout_of(&sparse, with_truncated).record_bytes;
        scratch = sf_sort_scratch(io_min(bytes, sf_round_bytes(&sparse)), 0);
    }
    uint64_t files = 0;
    uint64_t kept_above = 0; /* by the levels above */
    for (; level.depth == 0 || level.length > 4 * SF_MAX_PERIOD;
         level = sf_level_below(&level, level.samples)) {
        /* One name may fill nearly all of the sample, and no name is split between rounds. */
        uint64_t naming =
            level.samples * (level.name_key.bytes + 2 * level.rank_bytes + level.name_bytes);
        sf_suffix_layout layout = sf_suffix_layout_of(&level, with_truncated && level.depth == 0);
        uint64_t sorting =
            sf_sort_scratch(level.length * layout.record_bytes, sf_round_bytes(&level)) +
            (level.depth > 0 ? 2 * level.length * level.symbol_bytes : 0);
        scratch = io_max(scratch, io_max(naming, sorting));
        kept_above += level.samples * (level.name_bytes + level.rank_bytes);
        files = io_max(files, kept_above + 2 * level.samples * level.rank_bytes);
    }
    return io_max(files, top_files) + scratch;
}
