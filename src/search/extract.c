/* Gives the text of regions, a batch at a time. */
#include "search/regions.h"
#include "search/rules.h"
#include "search/search.h"

#define EXCERPT_BYTES (256 * SF_KIB)

typedef struct extraction {
    sf_job *job;
    const sf_index *index;
    const sufforge_extract_options *options;
    sf_scanner file;
    uint8_t complement[256];
    char *buffer; /* of EXCERPT_BYTES */

    sf_record_region *regions;
    size_t count, capacity;
    size_t given; /* in earlier batches */
    char *texts;  /* of the file's regions */
    size_t text_bytes;
} extraction;

/* A symbol that is no nucleotide code stays as it is. */
static void reverse_complement(const uint8_t *complement, uint8_t *symbols, size_t length) {
    for (size_t low = 0, high = length; low < high--; low++) {
        uint8_t first = symbols[low];
        uint8_t last = symbols[high];
        symbols[low] = complement[last] ? complement[last] : last;
        symbols[high] = complement[first] ? complement[first] : first;
    }
}

static bool give_region(const extraction *self, size_t number) {
    sf_job *job = self->job;
    const sf_record_region *region = &self->regions[number];
    sf_range positions = region->positions;
    sufforge_excerpt excerpt = {.region = self->given + number,
                                .region_length = positions.to - positions.from,
                                .symbols = self->buffer,
                                .region_text = region->text,
                                .reverse = region->reverse};
    do {
        excerpt.length =
            io_min(sf_limit(job, EXCERPT_BYTES), excerpt.region_length - excerpt.offset);
        uint64_t from = region->reverse ? positions.to - excerpt.offset - excerpt.length
                                        : positions.from + excerpt.offset;
        if (!sf_alive(job) ||
            !io_read_small(self->index->arrays.text, self->buffer, excerpt.length, from))
            return false;
        if (region->reverse)
            reverse_complement(self->complement, (uint8_t *)self->buffer, excerpt.length);
        if (!sf_received(job, self->options->receive(self->options->user, &excerpt)))
            return false;
        excerpt.offset += excerpt.length;
    } while (excerpt.offset < excerpt.region_length);
    return true;
}

/* Adds regions of the file to the batch. Returns whether the file may have more. */
static bool read_regions(extraction *self) {
    for (size_t used = 0;
         self->count < self->capacity && used + SF_REGION_LINE_BYTES <= self->text_bytes;) {
        sf_record_region *region = &self->regions[self->count];
        bool first = self->given + self->count == self->options->region_count;
        if (!sf_region_read(&self->file, first, self->texts + used, region))
            return false;
        used = (size_t)(region->text - self->texts) + strlen(region->text) + 1;
        self->count++;
    }
    return true;
}

static bool give_batches(extraction *self) {
    for (bool more = true; more; self->given += self->count, self->count = 0) {
        more = self->options->file && read_regions(self);
        if (!sf_alive(self->job) ||
            !sf_regions_resolve(self->job, self->index, &self->file, self->regions, self->count))
            return false;
        for (size_t i = 0; i < self->count; i++)
            if (!give_region(self, i))
                return false;
    }
    return true;
}

static bool open_batch(extraction *self) {
    sf_job *job = self->job;
    const sufforge_extract_options *options = self->options;
    self->count = self->capacity = options->region_count;
    if (options->file) {
        if (!sf_lines_open(&self->file, job, options->file, SUFFORGE_FORMAT_AUTO, "extract"))
            return false;
        size_t memory = sf_available(job);
        self->capacity += sf_limit(job, memory / 2 / (sizeof *self->regions + SF_RESOLVING_BYTES));
        self->text_bytes = io_max(memory / 8, SF_REGION_LINE_BYTES);
        self->texts = sf_alloc(job, self->text_bytes);
    }
    self->regions = sf_alloc(job, self->capacity * sizeof *self->regions);
    self->buffer = sf_alloc(job, EXCERPT_BYTES);
    for (size_t i = 0; self->regions && i < self->count; i++)
        self->regions[i] = (sf_record_region){.text = options->regions[i]};
    return sf_alive(job);
}

bool sf_extract(sf_job *job, sf_index *index, const sufforge_extract_options *options) {
    for (size_t i = 0; i < options->region_count; i++)
        if (!options->regions || !options->regions[i] || !options->regions[i][0])
            return sf_fail(job, SUFFORGE_ERROR_USAGE,
                           "region %zu is empty; give NAME or NAME:FROM-TO", i + 1);
    extraction self = {.job = job, .index = index, .options = options};
    sf_list_complements(&index->manifest, self.complement);
    bool ok = open_batch(&self) && give_batches(&self);
    sf_scanner_destroy(&self.file);
    return ok;
}
