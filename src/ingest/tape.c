#include "ingest/tape.h"

#include <stdlib.h>

bool sf_deck_init(sf_deck *deck, sf_job *job, io_scratch *scratch, int worker) {
    size_t page_bytes = sf_tape_page_bytes(job);
    *deck =
        (sf_deck){.job = job,
                  .scratch = scratch,
                  .queue = &job->queues[worker],
                  .buffers = {sf_alloc(job, page_bytes), sf_alloc(job, page_bytes)},
                  .page_bytes = io_min(page_bytes, IO_ALIGN * sf_limit(job, SIZE_MAX / IO_ALIGN))};
    return deck->buffers[0] && deck->buffers[1];
}

static void load(sf_deck *deck, sf_tape *tape, bool writing) {
    deck->tape = tape;
    deck->writing = writing;
    deck->page = deck->at = 0;
}

static bool wait_for(sf_deck *deck, size_t page) {
    return io_queue_wait(deck->queue, &deck->tickets[page % 2]);
}

static size_t bytes_of(const sf_deck *deck, size_t page) {
    return io_min(deck->page_bytes, deck->tape->bytes - (uint64_t)page * deck->page_bytes);
}

void sf_deck_record(sf_deck *deck, sf_tape *empty) {
    load(deck, empty, true);
}

static bool write_page(sf_deck *deck) {
    io_page page = sf_pages_add(&deck->tape->pages, deck->job, deck->scratch);
    if (page == IO_NO_PAGE)
        return false;
    io_scratch_write(deck->scratch, deck->queue, &deck->tickets[deck->page % 2], page,
                     deck->buffers[deck->page % 2], io_align_up(deck->at), 0);
    deck->at = 0;
    return wait_for(deck, ++deck->page);
}

bool sf_deck_write(sf_deck *deck, const void *data, size_t bytes) {
    for (size_t done = 0; done < bytes;) {
        size_t part = io_min(bytes - done, deck->page_bytes - deck->at);
        memcpy(deck->buffers[deck->page % 2] + deck->at, (const uint8_t *)data + done, part);
        done += part;
        deck->at += part;
        deck->tape->bytes += part;
        if (deck->at == deck->page_bytes && !write_page(deck))
            return false;
    }
    return true;
}

static void request(sf_deck *deck, size_t page) {
    if (page < deck->tape->pages.count)
        io_scratch_read(deck->scratch, deck->queue, &deck->tickets[page % 2],
                        deck->tape->pages.items[page], deck->buffers[page % 2],
                        io_align_up(bytes_of(deck, page)), 0);
}

void sf_deck_play(sf_deck *deck, sf_tape *tape) {
    load(deck, tape, false);
    request(deck, 0);
}

size_t sf_deck_take(sf_deck *deck, size_t most, const uint8_t **data) {
    if (deck->at == deck->page_bytes) {
        deck->page++;
        deck->at = 0;
    }
    if (deck->page >= deck->tape->pages.count)
        return 0;
    if (deck->at == 0) {
        request(deck, deck->page + 1);
        if (!wait_for(deck, deck->page) || !sf_alive(deck->job))
            return 0;
    }
    size_t bytes = io_min(most, bytes_of(deck, deck->page) - deck->at);
    *data = deck->buffers[deck->page % 2] + deck->at;
    deck->at += bytes;
    return bytes;
}

bool sf_deck_read(sf_deck *deck, void *data, size_t bytes) {
    for (size_t done = 0, part; done < bytes; done += part) {
        const uint8_t *from;
        part = sf_deck_take(deck, bytes - done, &from);
        if (part == 0)
            return false;
        memcpy((uint8_t *)data + done, from, part);
    }
    return true;
}

bool sf_deck_eject(sf_deck *deck) {
    bool ok = sf_alive(deck->job);
    if (ok && deck->tape && deck->writing && deck->at > 0)
        ok = write_page(deck);
    deck->tape = NULL;
    ok &= wait_for(deck, 0);
    return wait_for(deck, 1) && ok;
}

void sf_tape_erase(sf_tape *tape, io_scratch *scratch) {
    for (size_t i = 0; i < tape->pages.count; i++)
        io_scratch_give(scratch, tape->pages.items[i]);
    free(tape->pages.items);
    *tape = (sf_tape){0};
}
