#include "extsort/permute.h"

#define SMALLEST_REQUEST (48 * SF_KIB) /* below this, a second pass with larger ones is faster */
#define NARROWEST_WINDOW_BITS 12U

static unsigned log2_down(uint64_t value) {
    return io_bits_for(value) - 1;
}

static uint64_t windows_of(uint64_t positions, unsigned bits) {
    return positions ? ((positions - 1) >> bits) + 1 : 1;
}

/* A worker reads two windows at once, and these buffers are a quarter of its memory at most. */
static size_t readers_bytes(const sf_job *job, const sf_permute_spec *spec) {
    size_t least = 2 * SF_MAX_CHANNELS * SF_READER_SLOTS * IO_ALIGN;
    return io_max(io_min(spec->drain_memory / (size_t)job->threads / 4, 9 * SF_MIB), least);
}

static size_t largest_block(const sf_job *job, const sf_permute_spec *spec) {
    return readers_bytes(job, spec) / 2 / SF_MAX_CHANNELS / SF_READER_SLOTS;
}

/* Of a worker's table. */
static uint64_t most_slots(const sf_job *job, const sf_permute_spec *spec) {
    size_t each = spec->drain_memory / (size_t)job->threads;
    size_t fixed = readers_bytes(job, spec) + spec->extra_bytes + spec->table_margin + 4 * IO_ALIGN;
    uint64_t positions = io_max(each > fixed ? each - fixed : 0, IO_ALIGN);
    positions = spec->slot_bytes ? positions / spec->slot_bytes : UINT64_MAX / 2;
    if (spec->widest_window)
        positions = io_min(positions, spec->widest_window);
    return sf_limit(job, positions);
}

static unsigned widest_window_bits(const sf_job *job, const sf_permute_spec *spec) {
    uint64_t slots = most_slots(job, spec);
    return log2_down(spec->is_sparse ? io_min(slots * SF_SPARSE_WIDENING, UINT32_MAX) : slots);
}

/* Narrow windows keep the consumer's table in cache, so take as many as get writes of a good
 * size; but no more than the workers can use where there is little to do. */
static void choose_geometry(sf_permute *permute, const sf_job *job) {
    const sf_permute_spec *spec = &permute->spec;
    uint64_t fanout = sf_bucket_store_good_fanout(job, spec->fill_memory);
    uint64_t workers = (uint64_t)job->threads * (uint64_t)job->mpi_ranks;
    uint64_t wanted = io_min(fanout, io_max(4 * workers, spec->positions >> 17));
    unsigned widest = widest_window_bits(job, spec);
    unsigned bits = (unsigned)io_min(NARROWEST_WINDOW_BITS, widest);
    while (bits < widest && windows_of(spec->positions, bits) > wanted)
        bits++;
    permute->window_bits = (unsigned)io_min(bits, log2_down(most_slots(job, spec)));
    if (windows_of(spec->positions, bits) >
        sf_bucket_store_fanout(job, spec->fill_memory, SMALLEST_REQUEST))
        while (windows_of(spec->positions, bits) > fanout)
            bits++;
    permute->bucket_bits = bits;
    permute->key_bytes = sf_field_bytes(job, ((uint64_t)1 << bits) - 1);
}

static bool open_store(sf_permute *permute, sf_job *job) {
    const sf_permute_spec *spec = &permute->spec;
    return sf_bucket_store_open(
        &permute->store, job,
        &(sf_bucket_store_spec){.record_bytes = permute->key_bytes + spec->payload_bytes,
                                .buckets = windows_of(spec->positions, permute->bucket_bits),
                                .memory = spec->fill_memory,
                                .records = spec->records / (uint64_t)job->mpi_ranks,
                                .largest_block = largest_block(job, spec),
                                .shared = true});
}

bool sf_permute_open(sf_permute *permute, sf_job *job, const sf_permute_spec *spec) {
    *permute = (sf_permute){.spec = *spec};
    choose_geometry(permute, job);
    return open_store(permute, job);
}

bool sf_permute_open_channel(sf_permute *channel, const sf_permute *first, size_t payload_bytes,
                             uint64_t records, size_t fill_memory) {
    *channel = *first;
    channel->drained = false;
    channel->spec.fill_memory = fill_memory;
    channel->spec.payload_bytes = payload_bytes;
    channel->spec.records = records;
    return open_store(channel, first->store.job);
}

bool sf_permute_seal(sf_permute *permute) {
    return sf_bucket_store_seal(&permute->store);
}

void sf_permute_close(sf_permute *permute) {
    sf_bucket_store_close(&permute->store);
}

/* As far as the low bytes of its position tell, which are all that a record keeps. */
static bool is_in_window(const sf_window *window, const uint8_t *record, unsigned key_bytes) {
    uint64_t offset = (io_load64(record) - window->positions.from) & io_low_bits(8 * key_bytes);
    return offset < window->positions.to - window->positions.from;
}

sf_batch sf_window_read(sf_window *window, unsigned channel) {
    sf_batch batch = window->shapes[channel];
    size_t count = 0;
    batch.next = sf_bucket_read(&window->readers[channel], &count);
    for (size_t i = 0; i < count; i++)
        IO_INVARIANT(is_in_window(window, batch.next + i * batch.record_bytes, batch.key_bytes));
    batch.end = batch.next ? batch.next + count * batch.record_bytes : NULL;
    return batch;
}

typedef struct permute_drain {
    sf_job *job;
    const sf_permute *shape;
    unsigned channels;
    sf_window_fn consume;
    void *state;
    bool in_order;
    sf_phase_fn begin_phase;
    uint64_t phase_positions, phase;
    uint8_t *extras;
    size_t extra_stride;
} permute_drain;

/* The stores of all channels at one depth of splitting. */
typedef struct drain_level {
    permute_drain *drain;
    sf_bucket_store *stores[SF_MAX_CHANNELS];
    uint64_t origin; /* the first position of bucket 0 */
    unsigned bucket_bits;

    uint8_t *memory; /* for each worker: a table, then the readers of two windows */
    size_t table_bytes, reader_bytes;
    _Atomic uint64_t next;
    uint64_t end; /* of the buckets that the workers may claim */
} drain_level;

static sf_range positions_of(const drain_level *from, uint64_t bucket) {
    uint64_t first = from->origin + (bucket << from->bucket_bits);
    return (sf_range){first, io_min(first + ((uint64_t)1 << from->bucket_bits),
                                    from->drain->shape->spec.positions)};
}

static size_t worker_bytes(const drain_level *level) {
    return level->table_bytes + 2 * level->drain->channels * level->reader_bytes;
}

/* Claims the next window, and starts reading it into one of the worker's two sets of buffers. */
static bool open_window(drain_level *level, int worker, unsigned set, sf_window *window) {
    const permute_drain *draining = level->drain;
    uint64_t bucket = level->next++;
    uint8_t *memory = level->memory + (size_t)worker * worker_bytes(level);
    *window = (sf_window){.worker = worker,
                          .slots = memory,
                          .extra = draining->extras + (size_t)worker * draining->extra_stride};
    if (bucket >= level->end)
        return false;
    window->positions = positions_of(level, bucket);
    for (unsigned channel = 0; channel < draining->channels; channel++) {
        sf_bucket_store *store = level->stores[channel];
        window->records[channel] = store->buckets[bucket].count;
        window->shapes[channel] =
            (sf_batch){.record_bytes = store->record_bytes,
                       .key_bytes = draining->shape->key_bytes,
                       .offset_mask = ((uint64_t)1 << level->bucket_bits) - 1};
        sf_bucket_reader_open(&window->readers[channel], store, worker, bucket,
                              memory + level->table_bytes +
                                  (set * draining->channels + channel) * level->reader_bytes,
                              level->reader_bytes);
    }
    return true;
}

static void close_window(sf_window *window) {
    for (unsigned channel = 0; channel < SF_MAX_CHANNELS; channel++)
        sf_bucket_reader_close(&window->readers[channel]);
}

static void consume_windows(void *state, int worker) {
    drain_level *level = state;
    const permute_drain *draining = level->drain;
    sf_window windows[2];
    bool more = open_window(level, worker, 0, &windows[0]);
    for (unsigned set = 0; more; set ^= 1) {
        /* Near the end, reading ahead would take the last windows from idle workers. */
        bool ahead = level->next + (uint64_t)draining->job->threads <= level->end;
        more = ahead && open_window(level, worker, set ^ 1, &windows[set ^ 1]);
        bool ok = sf_alive(draining->job) &&
                  sf_succeeded(draining->job, draining->consume(draining->state, &windows[set]));
        close_window(&windows[set]);
        sf_end_task(draining->job, worker);
        if (!ok && more)
            close_window(&windows[set ^ 1]);
        more = ok && (more || open_window(level, worker, set ^ 1, &windows[set ^ 1]));
    }
}

/* Begins the phase of a bucket if that is new, and finds where it ends. */
static bool enter_phase(drain_level *level, uint64_t bucket, uint64_t end) {
    permute_drain *draining = level->drain;
    level->next = bucket;
    level->end = end;
    if (!draining->begin_phase)
        return true;
    uint64_t phase = positions_of(level, bucket).from / draining->phase_positions;
    uint64_t phase_end = (phase + 1) * draining->phase_positions;
    level->end = io_min(level->end, (phase_end - level->origin) >> level->bucket_bits);
    const uint64_t *starts = level->stores[0]->starts;
    if (phase == draining->phase || starts[bucket] == starts[level->end])
        return true;
    draining->phase = phase;
    return draining->begin_phase(draining->state, phase);
}

static bool drain_windows(drain_level *level, sf_range buckets) {
    const permute_drain *draining = level->drain;
    const sf_permute_spec *spec = &draining->shape->spec;
    sf_job *job = draining->job;
    size_t mark = sf_mark(job);
    uint64_t window = io_min((uint64_t)1 << level->bucket_bits, spec->positions);
    level->table_bytes = io_align_up(io_min(window, most_slots(job, spec)) * spec->slot_bytes +
                                     spec->table_margin + 64);
    level->reader_bytes = io_align_down(readers_bytes(job, spec) / 2 / draining->channels);
    level->memory = sf_alloc(job, (size_t)job->threads * worker_bytes(level));
    bool ok = level->memory != NULL;
    for (uint64_t bucket = buckets.from; ok && bucket < buckets.to; bucket = level->end) {
        ok = enter_phase(level, bucket, buckets.to);
        if (ok && draining->in_order)
            consume_windows(level, 0);
        ok =
            ok && (draining->in_order ? sf_alive(job) : sf_on_workers(job, consume_windows, level));
    }
    sf_release(job, mark);
    return ok;
}

typedef struct bucket_split {
    sf_bucket_store *to;
    uint64_t mask;
    unsigned bits;
} bucket_split;

static void distribute_records(void *state, int worker, const uint8_t *records, size_t count,
                               uint64_t first) {
    (void)first;
    const bucket_split split = *(const bucket_split *)state;
    const sf_bucket_store_producer producer = sf_bucket_store_producer_of(split.to, worker);
    for (size_t i = 0; i < count; i++, records += producer.record_bytes)
        sf_copy_record(
            sf_bucket_store_push(&producer, (io_load64(records) & split.mask) >> split.bits),
            records, producer.record_bytes);
}

static bool drain_buckets(drain_level *from);

/* Distributes a bucket that spans many windows to narrower buckets, and drains those. */
static bool split_bucket(const drain_level *from, uint64_t bucket) {
    permute_drain *draining = from->drain;
    sf_job *job = draining->job;
    const sf_permute_spec *spec = &draining->shape->spec;
    size_t memory = (spec->drain_memory - (size_t)job->threads * spec->extra_bytes) * 3 / 4;
    unsigned fewer_bits = log2_down(sf_bucket_store_fanout(job, memory, SMALLEST_REQUEST));
    sf_range positions = positions_of(from, bucket);
    sf_bucket_store stores[SF_MAX_CHANNELS] = {0};
    drain_level to = {
        .drain = draining, .stores = {&stores[0], &stores[1]}, .origin = positions.from};
    to.bucket_bits = from->bucket_bits -
                     (unsigned)io_min(fewer_bits, from->bucket_bits - draining->shape->window_bits);
    bool ok = true;
    for (unsigned channel = 0; ok && channel < draining->channels; channel++) {
        sf_bucket_store *source = from->stores[channel];
        bucket_split split = {&stores[channel], io_low_bits(from->bucket_bits), to.bucket_bits};
        sf_bucket_store_spec narrower = {
            .record_bytes = source->record_bytes,
            .buckets = windows_of(positions.to - positions.from, to.bucket_bits),
            .memory = io_min(memory, sf_available(job) * 3 / 4),
            .records = source->buckets[bucket].count,
            .largest_block = largest_block(job, spec)};
        ok = sf_bucket_store_open(&stores[channel], job, &narrower) &&
             sf_bucket_visit(source, bucket, distribute_records, &split) &&
             sf_bucket_store_seal(&stores[channel]);
        IO_INVARIANT(!ok || stores[channel].starts[narrower.buckets] == narrower.records);
        sf_bucket_free(source, bucket, SF_NO_BLOCK);
    }
    ok = ok && drain_buckets(&to);
    for (unsigned channel = SF_MAX_CHANNELS; channel-- > 0;)
        sf_bucket_store_close(&stores[channel]);
    return ok;
}

static bool is_window(const drain_level *from, uint64_t bucket) {
    const sf_job *job = from->drain->job;
    const sf_permute *shape = from->drain->shape;
    const sf_bucket_store *last_channel = from->stores[from->drain->channels - 1];
    return from->bucket_bits == shape->window_bits ||
           (shape->spec.is_sparse && from->bucket_bits <= widest_window_bits(job, &shape->spec) &&
            last_channel->buckets[bucket].count <= most_slots(job, &shape->spec));
}

static bool drain_buckets(drain_level *from) {
    sf_range owned = from->stores[0]->owned;
    bool ok = true;
    for (uint64_t first = owned.from, end = first; ok && first < owned.to; first = ++end) {
        while (end < owned.to && is_window(from, end))
            end++;
        ok = (first == end || drain_windows(from, (sf_range){first, end})) &&
             (end == owned.to || split_bucket(from, end));
    }
    return ok;
}

static bool run_drain(sf_permute *channels, permute_drain draining) {
    sf_job *job = channels->store.job;
    size_t mark = sf_mark(job);
    draining.job = job;
    draining.shape = channels;
    draining.phase = UINT64_MAX;
    draining.extra_stride = io_align_up(channels->spec.extra_bytes);
    draining.extras = sf_alloc(job, (size_t)job->threads * draining.extra_stride);
    drain_level top = {.drain = &draining, .bucket_bits = channels->bucket_bits};
    for (unsigned channel = 0; channel < draining.channels; channel++) {
        IO_INVARIANT(!sf_bucket_store_is_filling(&channels[channel].store) &&
                     !channels[channel].drained);
        channels[channel].drained = true;
        top.stores[channel] = &channels[channel].store;
    }
    bool ok = draining.extras && (channels->spec.positions == 0 || drain_buckets(&top));
    sf_release(job, mark);
    return ok;
}

bool sf_permute_drain(sf_permute *channels, unsigned channel_count, sf_window_fn consume,
                      void *state) {
    return run_drain(
        channels, (permute_drain){.channels = channel_count, .consume = consume, .state = state});
}

bool sf_permute_drain_in_order(sf_permute *channels, unsigned channel_count, sf_window_fn consume,
                               void *state) {
    return run_drain(channels, (permute_drain){.channels = channel_count,
                                               .consume = consume,
                                               .state = state,
                                               .in_order = true});
}

bool sf_permute_drain_in_phases(sf_permute *permute, uint64_t phase_positions, sf_phase_fn begin,
                                sf_window_fn consume, void *state) {
    return run_drain(permute, (permute_drain){.channels = 1,
                                              .consume = consume,
                                              .state = state,
                                              .begin_phase = begin,
                                              .phase_positions = phase_positions});
}
