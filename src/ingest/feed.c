#include "ingest/feed.h"

bool sf_feed_init(sf_feed *feed, sf_job *job) {
    *feed = (sf_feed){
        .job = job, .lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
    for (size_t i = 0; i < SF_FEED_SLOTS; i++)
        if (!(feed->slots[i].data = sf_alloc(job, SF_FEED_BLOCK)))
            return false;
    feed->compressed = sf_alloc(job, SF_FEED_BLOCK);
    return feed->compressed != NULL;
}

void sf_feed_destroy(sf_feed *feed) {
    if (!feed->job)
        return;
    pthread_cond_destroy(&feed->changed);
    pthread_mutex_destroy(&feed->lock);
}

static bool advance(void *job, uint64_t bytes) {
    return sf_advance(job, bytes);
}

static bool stay_alive(void *job, uint64_t bytes) {
    (void)bytes;
    return sf_alive(job);
}

bool sf_open_aside(sf_job *job, const char *path, io_source *source) {
    return io_source_open(source, &job->io, path, stay_alive);
}

static bool fill(sf_feed *feed, sf_block *block) {
    if (!feed->gzipped)
        return io_source_read(&feed->source, block->data, SF_FEED_BLOCK, &block->bytes);
    if (!io_gzip_read(&feed->gzip, block->data, SF_FEED_BLOCK, &block->bytes))
        return false;
    if (block->bytes < SF_FEED_BLOCK && feed->gzip.lacks_end_block)
        sf_tell(feed->job, SUFFORGE_WARNING,
                "'%s' lacks the end block of a BGZF file, so it may be truncated",
                feed->source.name);
    return sf_alive(feed->job);
}

/* The caller holds the lock. */
static void publish(sf_feed *feed, const sf_block *block) {
    feed->made++;
    feed->flowing = block->bytes == SF_FEED_BLOCK;
    pthread_cond_broadcast(&feed->changed);
}

/* Makes a block if it can, and otherwise waits for a change. The caller holds the lock. */
static void make_or_wait(sf_feed *feed) {
    if (!feed->flowing || feed->making || feed->made - feed->taken == SF_FEED_SLOTS - 1) {
        pthread_cond_wait(&feed->changed, &feed->lock);
        return;
    }
    sf_block *block = &feed->slots[feed->made % SF_FEED_SLOTS];
    feed->making = true;
    pthread_mutex_unlock(&feed->lock);
    if (!fill(feed, block))
        block->bytes = 0;
    pthread_mutex_lock(&feed->lock);
    feed->making = false;
    publish(feed, block);
}

bool sf_feed_open(sf_feed *feed, const char *path, sf_range range, sf_block *head) {
    sf_block *first = &feed->slots[0];
    feed->gzipped = false;
    if (!io_source_open(&feed->source, &feed->job->io, path, advance))
        return false;
    io_source_select(&feed->source, range.from, range.to);
    if (!fill(feed, first))
        return false;
    feed->gzipped = range.to == IO_TO_THE_END && io_is_gzip(first->data, first->bytes);
    if (feed->gzipped) {
        memcpy(feed->compressed, first->data, first->bytes);
        if (!io_gzip_open(&feed->gzip, &feed->source, feed->compressed, SF_FEED_BLOCK,
                          first->bytes) ||
            !fill(feed, first))
            return false;
    }
    *head = *first;
    pthread_mutex_lock(&feed->lock);
    publish(feed, first);
    pthread_mutex_unlock(&feed->lock);
    return true;
}

void sf_feed_close(sf_feed *feed) {
    pthread_mutex_lock(&feed->lock);
    while (feed->making)
        pthread_cond_wait(&feed->changed, &feed->lock);
    feed->flowing = false;
    feed->made = feed->taken = 0;
    pthread_mutex_unlock(&feed->lock);
    io_gzip_close(&feed->gzip);
    io_source_close(&feed->source);
}

sf_block sf_feed_next(sf_feed *feed) {
    sf_block block = {feed->slots[0].data, 0};
    pthread_mutex_lock(&feed->lock);
    while (feed->taken == feed->made && feed->flowing)
        make_or_wait(feed);
    if (feed->taken < feed->made)
        block = feed->slots[feed->taken++ % SF_FEED_SLOTS];
    pthread_cond_broadcast(&feed->changed);
    pthread_mutex_unlock(&feed->lock);
    return block;
}

void sf_feed_want_help(sf_feed *feed, bool wanted) {
    pthread_mutex_lock(&feed->lock);
    feed->wants_help = wanted;
    pthread_cond_broadcast(&feed->changed);
    pthread_mutex_unlock(&feed->lock);
}

void sf_feed_help(sf_feed *feed) {
    pthread_mutex_lock(&feed->lock);
    if (!feed->has_help) {
        feed->has_help = true;
        while (feed->wants_help)
            make_or_wait(feed);
        feed->has_help = false;
    }
    pthread_mutex_unlock(&feed->lock);
}
