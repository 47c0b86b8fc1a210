#include "suffix_sort/suffixes.h"

/* Writes the records of some of a chunk's positions side by side. Those whose ranks are all blank
 * tie with no other, and so need no preceding symbol. */
IO_INLINE void make_records(const sf_suffixes *suffixes, const sf_chunk *chunk,
                            const uint16_t *picked, size_t count, unsigned key_words,
                            bool all_blank, uint8_t *record) {
    const sf_packing key = suffixes->scan.level->suffix_key;
    size_t position_at = suffixes->layout.position.at;
    size_t preceding_at = suffixes->layout.preceding_at;
    size_t ranks_at = suffixes->layout.ranks_at;
    uint64_t first_kept = ~suffixes->layout.preceding_masks[0];
    size_t record_bytes = suffixes->layout.record_bytes;
    uint64_t first_position = chunk->period << suffixes->layout.position.residue_bits;
    const uint8_t *all_ranks = chunk->ranks - (ranks_at - preceding_at);
    /* Whatever byte is taken where no symbol precedes, or none is wanted, is never looked at. */
    const uint8_t *symbols = chunk->symbols;
    size_t has_preceding = chunk->position > 0;
    for (size_t i = 0; i < count; i++, record += record_bytes) {
        size_t offset = picked[i];
        sf_store_key(&key, key_words, chunk->words + offset, 0, record);
        io_store64(record + position_at, first_position + suffixes->positions[offset]);
        if (all_blank) {
            record[preceding_at] = 0;
            memcpy(record + ranks_at, suffixes->blank_ranks, sizeof suffixes->blank_ranks);
            continue;
        }
        const uint64_t *symbol =
            suffixes->preceding[*(symbols + offset - ((offset > 0) | has_preceding))];
        const uint8_t *ranks = all_ranks + suffixes->ranks_at[offset];
        io_store64(record + preceding_at, (io_load64(ranks) & first_kept) | symbol[0]);
        io_store64(record + preceding_at + 8, io_load64(ranks + 8) | symbol[1]);
        memcpy(record + preceding_at + 16, ranks + 16, 16);
    }
}

static void put_records(const sf_suffixes *suffixes, sf_sink *sink, sf_chunk *chunk,
                        const uint16_t *picked, size_t count, bool all_blank) {
    unsigned key_words = suffixes->scan.level->suffix_key.words;
    for (size_t done = 0; done < count; done += SF_RECORD_BATCH) {
        size_t batch = io_min(count - done, SF_RECORD_BATCH);
        if (all_blank && key_words == 2)
            make_records(suffixes, chunk, picked + done, batch, 2, true, chunk->records);
        else if (key_words == 1 && !all_blank)
            make_records(suffixes, chunk, picked + done, batch, 1, false, chunk->records);
        else if (key_words == 2)
            make_records(suffixes, chunk, picked + done, batch, 2, false, chunk->records);
        else
            make_records(suffixes, chunk, picked + done, batch, key_words, all_blank,
                         chunk->records);
        sf_sink_put(sink, chunk->records, batch);
    }
}

/* Moves the picked positions whose ranks are not all blank to `ranked`, and returns how many. */
static size_t set_ranked_apart(const sf_suffixes *suffixes, sf_chunk *chunk, size_t count,
                               uint16_t *ranked) {
    size_t moved = 0;
    for (size_t i = 0; i < count; i++) {
        uint16_t offset = chunk->picked[i];
        const uint8_t *ranks = chunk->ranks + suffixes->ranks_at[offset];
        uint64_t differences = 0;
        for (size_t word = 0; word < SF_RANK_WORDS; word++)
            differences |= ~io_load64(ranks + 8 * word) & suffixes->blank_ranks[word];
        ranked[moved] = chunk->picked[i - moved] = offset;
        moved += differences != 0;
    }
    return moved;
}

static void produce_suffixes(const sf_scan *scan, sf_sink *sink, sf_chunk *chunk) {
    const sf_suffixes *suffixes = (const sf_suffixes *)scan;
    const sf_level *level = scan->level;
    size_t count = io_min(chunk->periods * level->cover->period, chunk->available);
    if (!sf_sink_wants(sink, chunk->position, count))
        return;
    sf_chunk_pack(chunk, level, &level->suffix_key);
    count = sf_sink_pick(sink, chunk->position, chunk->words, count, chunk->picked);
    if (!sf_sink_has_lanes(sink)) {
        put_records(suffixes, sink, chunk, chunk->picked, count, false);
        return;
    }
    uint16_t ranked[SF_CHUNK];
    size_t ranked_count = set_ranked_apart(suffixes, chunk, count, ranked);
    sf_sink_use_lane(sink, false);
    put_records(suffixes, sink, chunk, ranked, ranked_count, false);
    sf_sink_use_lane(sink, true);
    put_records(suffixes, sink, chunk, chunk->picked, count - ranked_count, true);
}

/* With long keys, more records fit the same scratch. */
static uint64_t round_bytes(const sf_level *level, const sf_suffix_layout *layout) {
    if (!level->has_long_keys)
        return sf_round_bytes(level);
    size_t rank_bytes = layout->record_bytes - layout->preceding_at;
    size_t stored =
        layout->preceding_at + io_div_up(rank_bytes * level->ranked_positions, level->length + 1);
    return sf_round_bytes(level) / stored * layout->record_bytes;
}

sf_sort_spec sf_suffix_sort(sf_suffixes *suffixes, const sf_level *level, io_file *text,
                            io_file *ranks, bool with_preceding, size_t memory) {
    const sf_cover *cover = level->cover;
    suffixes->scan = (sf_scan){.level = level,
                               .text = text,
                               .ranks = ranks,
                               .periods = io_div_up(level->length, cover->period),
                               .produce = produce_suffixes};
    suffixes->layout = sf_suffix_layout_of(level, with_preceding);
    unsigned residue_bits = suffixes->layout.position.residue_bits;
    for (unsigned at = 0; at < SF_CHUNK; at++) {
        suffixes->positions[at] =
            (uint16_t)(at / cover->period << residue_bits | at % cover->period);
        suffixes->ranks_at[at] = (uint16_t)(sf_samples_below(cover, at) * level->rank_bytes);
    }
    for (unsigned byte = 0; byte < 256; byte++)
        sf_spread_preceding(&suffixes->layout, with_preceding ? level->alphabet->code_of[byte] : 0,
                            suffixes->preceding[byte]);
    memset(suffixes->blank_ranks, 0, sizeof suffixes->blank_ranks);
    for (unsigned i = 0; i < cover->size; i++)
        io_store((uint8_t *)suffixes->blank_ranks + i * level->rank_bytes, level->rank_bytes,
                 sf_blank_rank(level));
    sf_sort_spec sort = {
        .ordering = sf_ordering_by_key(level->suffix_key.bytes, suffixes->layout.record_bytes),
        .items = level->length,
        .memory = memory,
        .round_bytes = round_bytes(level, &suffixes->layout),
        .two_lanes = level->has_long_keys,
        .state = suffixes};
    sort.ordering.ties = &suffixes->layout.ties;
    sf_scan_produce_for(&suffixes->scan, &sort);
    return sort;
}

bool sf_suffix_record(const sf_suffixes *suffixes, uint64_t position, uint8_t *record) {
    const sf_level *level = suffixes->scan.level;
    const sf_cover *cover = level->cover;
    size_t mark = sf_mark(level->job);
    sf_chunk *chunk = sf_alloc(level->job, sizeof *chunk);
    uint8_t symbols[1 + SF_MAX_PERIOD + SF_CHUNK_REACH] = {0};
    uint8_t ranks[1 + 2 * SF_MAX_COVER * sizeof(uint64_t) + SF_RECORD_SLACK] = {0};
    if (!chunk)
        return false;
    chunk->period = position / cover->period;
    chunk->position = chunk->period * cover->period;
    chunk->periods = 1;
    chunk->symbols = symbols + 1;
    chunk->available = io_min(level->length - chunk->position, sizeof symbols - 1);
    chunk->ranks = ranks + 1;
    size_t overlap = chunk->position > 0;
    size_t period_bytes = cover->size * level->rank_bytes;
    bool ok = io_read_small(suffixes->scan.text, symbols + 1 - overlap, chunk->available + overlap,
                            chunk->position - overlap) &&
              io_read_small(suffixes->scan.ranks, ranks + 1, 2 * period_bytes,
                            chunk->period * period_bytes);
    if (ok) {
        uint16_t offset = (uint16_t)(position - chunk->position);
        sf_chunk_pack(chunk, level, &level->suffix_key);
        make_records(suffixes, chunk, &offset, 1, level->suffix_key.words, false, chunk->records);
        memcpy(record, chunk->records, suffixes->layout.record_bytes);
    }
    sf_release(level->job, mark);
    return ok;
}
