#include "search/match/record_batch.h"

#include "extsort/words.h"

enum {
    COPY_BYTES = 64, /* for each match */
    MATCH_BYTES = sizeof(sf_found) + 2 * sizeof(uint64_t) + sizeof(sf_record *) + COPY_BYTES,
    LEAST_BATCH = 1 << 14,
    MOST_NUMBER_BITS = 22
};

bool sf_record_batch_open(sf_record_batch *batch, sf_job *job, const sf_index *index,
                          uint64_t matches) {
    *batch = (sf_record_batch){
        .job = job,
        .number_bits = (unsigned)io_min(MOST_NUMBER_BITS, 64 - io_bits_for(index->arrays.length))};
    if (!sf_records_open(job, index, &batch->records))
        return false;
    /* Each batch may read the whole table, so it has at least as many matches as that has lines. */
    size_t wanted = io_min(io_max(index->manifest.records, LEAST_BATCH), matches + 1);
    size_t fitting =
        io_min(sf_available(job) / 8 * 7 / MATCH_BYTES, (size_t)1 << batch->number_bits);
    batch->capacity = sf_limit(job, io_max(io_min(wanted, fitting), 1));
    batch->copy_bytes = batch->capacity * COPY_BYTES + 2 * SF_RECORD_NAME_BYTES;
    batch->words = sf_alloc(job, 2 * batch->capacity * sizeof(uint64_t));
    batch->of_match = sf_alloc(job, batch->capacity * sizeof(sf_record *));
    batch->copies = sf_alloc(job, batch->copy_bytes);
    return batch->words && batch->of_match && batch->copies;
}

void sf_record_batch_close(sf_record_batch *batch) {
    sf_records_close(&batch->records);
}

/* False on failure, and if the copies do not fit. */
static bool copy_records(sf_record_batch *batch, const sf_found *matches, size_t count) {
    uint64_t *words = batch->words;
    for (size_t i = 0; i < count; i++)
        words[i] = matches[i].position << batch->number_bits | i;
    sf_word_sorter_for(batch->job)(words, words + count, count);
    sf_record *copy = NULL;
    for (size_t i = 0, used = 0; i < count; i++) {
        uint64_t position = words[i] >> batch->number_bits;
        if (!copy || position - copy->start > copy->length) {
            const sf_record *record = sf_records_at(&batch->records, position);
            size_t bytes = record ? io_round_up(sizeof *copy + record->name_bytes + 1, 8) : 0;
            if (!record || used + bytes > batch->copy_bytes)
                return false;
            copy = (sf_record *)(void *)(batch->copies + used);
            *copy = *record;
            copy->name = memcpy(copy + 1, record->name, record->name_bytes + 1);
            used += bytes;
        }
        batch->of_match[words[i] & io_low_bits(batch->number_bits)] = copy;
    }
    return true;
}

size_t sf_record_batch_look_up(sf_record_batch *batch, const sf_found *matches, size_t count) {
    count = io_min(count, batch->capacity);
    while (!copy_records(batch, matches, count)) {
        if (!sf_alive(batch->job))
            return 0;
        batch->capacity = count = io_div_up(count, 2);
    }
    return count;
}
