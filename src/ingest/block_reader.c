#include "ingest/block_reader.h"

#include "index/index.h"

bool sf_block_reader_init(sf_block_reader *reader, sf_job *job) {
    *reader = (sf_block_reader){
        .job = job, .lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
    for (size_t i = 0; i < SF_INPUT_SLOTS; i++)
        if (!(reader->slots[i].data = sf_alloc(job, SF_INPUT_BLOCK)))
            return false;
    reader->compressed = sf_alloc(job, SF_INPUT_BLOCK);
    return reader->compressed != NULL;
}

void sf_block_reader_destroy(sf_block_reader *reader) {
    if (!reader->job)
        return;
    sf_block_reader_close(reader);
    pthread_cond_destroy(&reader->changed);
    pthread_mutex_destroy(&reader->lock);
}

static bool advance(void *job, uint64_t bytes) {
    return sf_advance(job, bytes);
}

bool sf_open_uncounted(sf_job *job, const char *path, io_source *source) {
    return io_source_open(source, &job->io, path, sf_keep_waiting);
}

static bool fill(sf_block_reader *reader, sf_block *block) {
    if (!reader->gzipped)
        return io_source_read(&reader->source, block->data, SF_INPUT_BLOCK, &block->bytes);
    if (!io_gzip_read(&reader->gzip, block->data, SF_INPUT_BLOCK, &block->bytes))
        return false;
    if (block->bytes < SF_INPUT_BLOCK && reader->gzip.lacks_end_block)
        sf_tell(reader->job, SUFFORGE_WARNING,
                "'%s' lacks the end block of a BGZF file, so it may be truncated",
                reader->source.name);
    return sf_alive(reader->job);
}

/* The caller holds the lock. */
static void publish(sf_block_reader *reader, const sf_block *block) {
    reader->filled++;
    reader->has_more = block->bytes == SF_INPUT_BLOCK;
    pthread_cond_broadcast(&reader->changed);
}

/* Fills a block if it can, and otherwise waits for a change. The caller holds the lock. */
static void fill_or_wait(sf_block_reader *reader) {
    if (!reader->has_more || reader->filling ||
        reader->filled - reader->taken == SF_INPUT_SLOTS - 1) {
        pthread_cond_wait(&reader->changed, &reader->lock);
        return;
    }
    sf_block *block = &reader->slots[reader->filled % SF_INPUT_SLOTS];
    reader->filling = true;
    pthread_mutex_unlock(&reader->lock);
    if (!fill(reader, block))
        block->bytes = 0;
    pthread_mutex_lock(&reader->lock);
    reader->filling = false;
    publish(reader, block);
}

bool sf_block_reader_open(sf_block_reader *reader, const char *path, sf_range range,
                          sf_input_head *head) {
    sf_block *first = &reader->slots[0];
    reader->gzipped = false;
    if (!io_source_open(&reader->source, &reader->job->io, path, advance))
        return false;
    reader->stamp = reader->source.stamp;
    io_source_select(&reader->source, range.from, range.to);
    if (!fill(reader, first))
        return false;
    reader->gzipped = range.to == IO_TO_THE_END && io_is_gzip(first->data, first->bytes);
    if (reader->gzipped) {
        memcpy(reader->compressed, first->data, first->bytes);
        if (!io_gzip_open(&reader->gzip, &reader->source, reader->compressed, SF_INPUT_BLOCK,
                          first->bytes) ||
            !fill(reader, first))
            return false;
    }
    *head = (sf_input_head){reader->source.name, first->data, first->bytes, reader->gzipped, false};
    pthread_mutex_lock(&reader->lock);
    publish(reader, first);
    pthread_mutex_unlock(&reader->lock);
    return true;
}

void sf_block_reader_close(sf_block_reader *reader) {
    pthread_mutex_lock(&reader->lock);
    while (reader->filling)
        pthread_cond_wait(&reader->changed, &reader->lock);
    reader->has_more = false;
    reader->filled = reader->taken = 0;
    pthread_mutex_unlock(&reader->lock);
    io_gzip_close(&reader->gzip);
    io_source_close(&reader->source);
}

sf_block sf_block_reader_next(sf_block_reader *reader) {
    sf_block block = {reader->slots[0].data, 0};
    pthread_mutex_lock(&reader->lock);
    while (reader->taken == reader->filled && reader->has_more)
        fill_or_wait(reader);
    if (reader->taken < reader->filled)
        block = reader->slots[reader->taken++ % SF_INPUT_SLOTS];
    pthread_cond_broadcast(&reader->changed);
    pthread_mutex_unlock(&reader->lock);
    return block;
}

void sf_block_reader_want_help(sf_block_reader *reader, bool wanted) {
    pthread_mutex_lock(&reader->lock);
    reader->wants_help = wanted;
    pthread_cond_broadcast(&reader->changed);
    pthread_mutex_unlock(&reader->lock);
}

void sf_block_reader_help(sf_block_reader *reader) {
    pthread_mutex_lock(&reader->lock);
    if (!reader->has_help) {
        reader->has_help = true;
        while (reader->wants_help)
            fill_or_wait(reader);
        reader->has_help = false;
    }
    pthread_mutex_unlock(&reader->lock);
}
