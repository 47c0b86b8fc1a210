#include "search/match/text_view.h"

bool sf_text_source_open(sf_text_source *source, sf_job *job, int worker, sf_index *index,
                         const sf_match_alphabet *alphabet) {
    *source = (sf_text_source){.queue = &job->queues[worker], .index = index, .alphabet = alphabet};
    return sf_records_open(job, index, &source->records);
}

void sf_text_source_close(sf_text_source *source) {
    sf_records_close(&source->records);
}

static size_t stop_bytes(size_t symbols) {
    return io_div_up(symbols, 64) * 8;
}

bool sf_text_view_init(sf_text_view *text, sf_job *job, size_t capacity) {
    *text = (sf_text_view){
        .buffer = sf_alloc(job, io_read_room(capacity)),
        .stops = {sf_alloc(job, stop_bytes(capacity)), sf_alloc(job, stop_bytes(capacity))}};
    return text->buffer && text->stops[0] && text->stops[1];
}

IO_INLINE void set_bit(uint8_t *bits, size_t bit) {
    bits[bit / 8] |= (uint8_t)(1U << bit % 8);
}

static bool mark_record_ends(sf_records *records, sf_range range, uint8_t *stops) {
    memset(stops, 0, stop_bytes(range.to - range.from));
    for (uint64_t position = range.from; position < range.to; position++) {
        const sf_record *record = sf_records_at(records, position);
        if (!record)
            return false;
        position = record->start + record->length;
        if (position < range.to)
            set_bit(stops, position - range.from);
    }
    return true;
}

bool sf_text_view_load(sf_text_view *text, sf_text_source *source, sf_range range, bool reverse) {
    uint64_t length = source->index->arrays.length;
    size_t count = range.to - range.from;
    if (reverse)
        range = (sf_range){length - range.to, length - range.from};
    uint8_t *symbols =
        io_read(source->queue, source->index->arrays.text, text->buffer, count, range.from);
    if (!symbols || !mark_record_ends(&source->records, range, text->stops[0]))
        return false;
    if (source->alphabet->changes_text)
        for (size_t i = 0; i < count; i++)
            symbols[i] = source->alphabet->of_text[symbols[i]];
    text->symbols = symbols;
    text->reverse = false;
    text->view = (sf_view){range.from, range.to, symbols, text->stops[0]};
    if (reverse)
        sf_text_view_turn(text, source);
    return true;
}

void sf_text_view_turn(sf_text_view *text, const sf_text_source *source) {
    const uint8_t *complement = source->alphabet->complement;
    uint64_t length = source->index->arrays.length;
    size_t count = text->view.to - text->view.from;
    uint8_t *symbols = text->symbols;
    uint8_t *stops = text->stops[1];
    memset(stops, 0, stop_bytes(count));
    for (size_t bit = 0; bit < count; bit += 64)
        for (uint64_t word = io_load64(text->stops[0] + bit / 8); word; word &= word - 1)
            set_bit(stops, count - 1 - bit - (size_t)__builtin_ctzll(word));
    for (size_t low = 0; low < (count + 1) / 2; low++) {
        size_t high = count - 1 - low;
        uint8_t first = complement[symbols[low]];
        symbols[low] = complement[symbols[high]];
        symbols[high] = first;
    }
    const uint8_t *end = symbols + count;
    for (const uint8_t *at = symbols; (at = memchr(at, 0, (size_t)(end - at))); at++)
        set_bit(stops, (size_t)(at - symbols));
    text->reverse = true;
    text->view = (sf_view){length - text->view.to, length - text->view.from, symbols, stops};
}
