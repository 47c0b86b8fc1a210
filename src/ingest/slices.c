#include "ingest/slices.h"

#include "ingest/block_reader.h"
#include "io/checksum.h"

#include <math.h>
#include <zlib.h>

/* The search for a part's first block takes a tenth of the time of a part that fills half of this.
 */
#define USUAL_SLICE (2 * SF_MIB)

#define FIRST_RATIO 4.0
#define LEAST_PART (32 * SF_KIB)

/* Of a worker's memory: what does not grow with its slices. */
#define FIXED_MEMORY (192 * SF_KIB)

bool sf_slices_init(sf_slices *slices, sf_job *job, size_t memory) {
    size_t each = memory / (size_t)job->threads - FIXED_MEMORY;
    size_t room = io_align_down(io_min(USUAL_SLICE, each * 2 / 7));
    *slices = (sf_slices){.job = job,
                          .makers = sf_alloc(job, (size_t)job->threads * sizeof *slices->makers),
                          .margin = room / 2,
                          .window = sf_alloc(job, IO_WINDOW)};
    for (int worker = 0; sf_alive(job) && worker < job->threads; worker++) {
        size_t input_room = io_max(sf_limit(job, room / 2), 3 * (size_t)IO_INFLATE_SLACK);
        uint8_t *buffer = sf_alloc(job, 2 * (slices->margin + IO_WINDOW + room + IO_INFLATE_SLACK));
        if (!buffer)
            return false;
        uint8_t *data = buffer + slices->margin;
        slices->makers[worker] =
            (sf_slice_maker){.inflater = {.input = sf_alloc(job, input_room + IO_INFLATE_SLACK),
                                          .input_room = input_room,
                                          .output = (uint16_t *)(void *)data + IO_WINDOW,
                                          .output_room = io_min(8 * sf_limit(job, room), room)},
                             .data = data};
    }
    return sf_alive(job);
}

static bool open_source(sf_slices *slices, io_source *source) {
    return sf_open_uncounted(slices->job, slices->input->path, source) &&
           sf_input_check(slices->job, slices->input, &source->stamp);
}

bool sf_slices_open(sf_slices *slices, const sf_input *input) {
    *slices = (sf_slices){.job = slices->job,
                          .makers = slices->makers,
                          .margin = slices->margin,
                          .input = input,
                          .lock = PTHREAD_MUTEX_INITIALIZER,
                          .ratio = FIRST_RATIO,
                          .window = memset(slices->window, 0, IO_WINDOW)};
    sf_turns_init(&slices->turns, slices->job);
    for (int worker = 0; worker < slices->job->threads; worker++) {
        slices->makers[worker].in_part = false;
        slices->makers[worker].inflater.input_bytes = 0;
        slices->makers[worker].inflater.input_from = UINT64_MAX;
    }
    uint8_t head[16];
    size_t bytes = 0;
    io_source *source = &slices->makers[0].inflater.source;
    bool ok = open_source(slices, source) && io_source_read(source, head, sizeof head, &bytes);
    slices->is_bgzf = io_is_bgzf(head, bytes);
    return ok;
}

void sf_slices_close(sf_slices *slices) {
    for (int worker = 0; worker < slices->job->threads; worker++)
        io_source_close(&slices->makers[worker].inflater.source);
    sf_turns_destroy(&slices->turns);
    pthread_mutex_destroy(&slices->lock);
}

/* Returns its number. It is likely to fill little more than half a slice, and empty at the end. */
static uint64_t claim_part(sf_slices *slices, size_t room, sf_range *part) {
    pthread_mutex_lock(&slices->lock);
    size_t bytes = (size_t)(0.6 * (double)room / fmax(slices->ratio, 2));
    part->from = slices->claimed_bytes;
    part->to = slices->claimed_bytes = io_min(
        part->from + io_max(bytes, sf_limit(slices->job, LEAST_PART)), slices->input->stamp.size);
    uint64_t number = slices->parts++;
    pthread_mutex_unlock(&slices->lock);
    return number;
}

static void note_ratio(sf_slices *slices, size_t bytes, uint64_t bits) {
    pthread_mutex_lock(&slices->lock);
    slices->ratio = 8.0 * (double)bytes / (double)io_max(bits, 1);
    pthread_mutex_unlock(&slices->lock);
}

/* Inflates the start of the next part that has any bytes, and takes its turn. */
static sf_slice_result begin_part(sf_slices *slices, int worker, io_inflate_end *end) {
    io_inflater *inflater = &slices->makers[worker].inflater;
    inflater->is_bgzf = slices->is_bgzf;
    for (sf_range part;; sf_turn_end(&slices->turns, worker)) {
        uint64_t number = claim_part(slices, inflater->output_room, &part);
        if (part.from == part.to)
            return SF_SLICES_OVER;
        if (!sf_advance(slices->job, part.to - part.from) ||
            (!inflater->source.io && !open_source(slices, &inflater->source)))
            return SF_SLICES_GIVEN_UP;
        uint64_t guess = UINT64_MAX;
        if (sf_turn_has_come(&slices->turns, number) && slices->bit < 8 * part.to) {
            io_inflate_start(inflater, guess = slices->bit, part.to);
            *end = io_inflate_next(inflater);
        } else if (io_inflate_search(inflater, part.from, part.to)) {
            guess = inflater->bit;
            *end = io_inflate_next(inflater);
        }
        if (!sf_turn_begin(&slices->turns, worker, number))
            return SF_SLICES_GIVEN_UP;
        if (slices->bit >= 8 * part.to)
            continue;
        if (guess != slices->bit) {
            io_inflate_start(inflater, slices->bit, part.to);
            *end = io_inflate_next(inflater);
        }
        note_ratio(slices, inflater->count, inflater->bit - slices->bit);
        return SF_SLICE_MADE;
    }
}

/* Of the slice's bytes before the end of its member `i`, or after those of all. */
static sf_range stretch(const io_inflater *inflater, size_t i) {
    return (sf_range){i > 0 ? inflater->members[i - 1].at : 0,
                      i < inflater->member_count ? inflater->members[i].at : inflater->count};
}

sf_slice_result sf_slices_next(sf_slices *slices, int worker, sf_slice *slice) {
    sf_slice_maker *maker = &slices->makers[worker];
    io_inflater *inflater = &maker->inflater;
    io_inflate_end end = maker->in_part ? io_inflate_next(inflater) : IO_INFLATE_GAVE_UP;
    sf_slice_result result = maker->in_part ? SF_SLICE_MADE : begin_part(slices, worker, &end);
    if (result != SF_SLICE_MADE)
        return result;
    if (end == IO_INFLATE_GAVE_UP || !sf_alive(slices->job))
        return SF_SLICES_GIVEN_UP;
    *slice = (sf_slice){slices->count++, maker->data, inflater->count, inflater->bit / 8,
                        end == IO_INFLATE_ENDED};
    io_inflate_slide(inflater, slices->window, &maker->values);
    slices->bit = inflater->bit;
    maker->in_part = end == IO_INFLATE_FULL;
    if (!maker->in_part)
        sf_turn_end(&slices->turns, worker);
    io_inflate_resolve(inflater, &maker->values, maker->data);
    for (size_t i = 0; i <= inflater->member_count; i++) {
        sf_range bytes = stretch(inflater, i);
        maker->crcs[i] = io_crc32(0, maker->data + bytes.from, bytes.to - bytes.from);
    }
    return SF_SLICE_MADE;
}

bool sf_slices_check(sf_slices *slices, int worker) {
    const sf_slice_maker *maker = &slices->makers[worker];
    const io_inflater *inflater = &maker->inflater;
    for (size_t i = 0;; i++) {
        uint64_t bytes = stretch(inflater, i).to - stretch(inflater, i).from;
        slices->crc = slices->member_bytes == 0
                          ? maker->crcs[i]
                          : (uint32_t)crc32_combine(slices->crc, maker->crcs[i], (z_off_t)bytes);
        slices->member_bytes += bytes;
        if (i == inflater->member_count)
            return true;
        if (slices->crc != inflater->members[i].crc)
            return io_gzip_fail(&inflater->source, "wrong CRC", inflater->bit / 8);
        if ((uint32_t)slices->member_bytes != inflater->members[i].size)
            return io_gzip_fail(&inflater->source, "wrong length", inflater->bit / 8);
        slices->member_bytes = 0;
    }
}
