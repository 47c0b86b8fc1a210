#include "io/queue.h"

#include "io/checksum.h"
#include "io/fragments.h"
#include "io/invariant.h"

/* Longer transfers are cut up, so that their parts run side by side. */
#define LONGEST_REQUEST ((size_t)2 << 20)

static const char ENDS_EARLY[] = "ends early: it was truncated or changed while in use";

int io_queue_open(io_queue *queue, io_context *io, const io_backend *backend) {
    *queue = (io_queue){.io = io};
    if (backend == &io_backend_uring && io->faults && io->faults->no_uring)
        return EPERM;
    int error = backend->open(&queue->state);
    if (!error)
        queue->backend = backend;
    return error;
}

void io_queue_close(io_queue *queue) {
    if (queue->backend)
        queue->backend->close(queue->state);
    queue->backend = NULL;
}

static void retire(io_queue *queue, io_request *request, bool ok) {
    request->ticket->failed |= !ok;
    request->ticket->pending--;
    request->ticket = NULL;
    queue->in_flight--;
}

static const char *action_of(io_op op) {
    return op == IO_OP_READ ? "read" : "write";
}

static void fail(io_queue *queue, io_request *request, int error) {
    const char *action = action_of(request->transfer.op);
    retire(queue, request, io_fail(queue->io, error, action, request->file->path));
}

static void issue(io_queue *queue, io_request *request) {
    io_transfer part = request->transfer;
    size_t allowed = io_allowed_bytes(queue->io, part.bytes);
    if (part.parts) {
        part.buffer = part.parts->iov_base;
        part.bytes = part.parts->iov_len;
        part.parts = allowed < request->transfer.bytes ? NULL : part.parts;
    }
    part.bytes = io_min(part.bytes, allowed);
    if (((uintptr_t)part.buffer | part.bytes | part.offset) % IO_ALIGN != 0)
        request->transfer.fd = part.fd = request->file->fd;
    int error = io_fault(queue->io, part.op);
    if (error)
        fail(queue, request, error);
    else
        queue->backend->start(queue->state, &part, (unsigned)(request - queue->requests));
}

static void drop_from_parts(io_transfer *left, size_t moved) {
    for (; left->part_count > 1 && moved >= left->parts->iov_len; left->part_count--)
        moved -= left->parts++->iov_len;
    left->parts->iov_base = (uint8_t *)left->parts->iov_base + moved;
    left->parts->iov_len -= moved;
}

static void advance(io_queue *queue, io_request *request, size_t moved) {
    io_transfer *left = &request->transfer;
    io_count_transfer(queue->io, left->op, moved);
    if (left->parts)
        drop_from_parts(left, moved);
    else
        left->buffer += moved;
    left->offset += moved;
    left->bytes -= moved;
    if (left->bytes <= request->spare)
        retire(queue, request, true);
    else if (moved > 0)
        issue(queue, request);
    else if (left->op == IO_OP_READ)
        retire(queue, request, io_fail_data(queue->io, request->file->path, ENDS_EARLY));
    else
        fail(queue, request, ENOSPC);
}

static void finish_one(io_queue *queue) {
    io_completion done = queue->backend->finish(queue->state);
    io_request *request = &queue->requests[done.tag];
    IO_INVARIANT(request->ticket != NULL);
    if (done.result >= 0) {
        advance(queue, request, (size_t)done.result);
    } else if (done.result == -EINTR) {
        issue(queue, request);
    } else if (done.result == -EINVAL && request->transfer.fd != request->file->fd) {
        /* The file system opened for direct I/O, but wants a coarser alignment. */
        request->transfer.fd = request->file->fd;
        issue(queue, request);
    } else {
        fail(queue, request, (int)-done.result);
    }
}

static int fastest_fd(const io_file *file) {
    return file->direct_fd >= 0 ? file->direct_fd : file->fd;
}

/* Scratch is written in aligned blocks alone, so none of its writes goes through the cache. */
size_t io_write_unit(const io_file *file) {
    if (file->mode == IO_SCRATCH)
        return IO_ALIGN;
    return file->fragments ? file->fragments->page_bytes : io_system_page(file->io);
}

static void start_request(io_queue *queue, io_request wanted) {
    wanted.ticket->due = io_throttle_book(&queue->io->throttle, wanted.transfer.bytes);
    while (queue->in_flight == IO_DEPTH)
        finish_one(queue);
    io_request *request = queue->requests;
    while (request->ticket)
        request++;
    *request = wanted;
    request->ticket->pending++;
    queue->in_flight++;
    issue(queue, request);
}

static void start(io_queue *queue, io_ticket *ticket, io_file *file, io_transfer whole,
                  size_t spare) {
    for (size_t done = 0; done < whole.bytes; done += LONGEST_REQUEST) {
        io_transfer part = {.op = whole.op,
                            .fd = whole.fd,
                            .buffer = whole.buffer + done,
                            .bytes = io_min(whole.bytes - done, LONGEST_REQUEST),
                            .offset = whole.offset + done};
        start_request(
            queue, (io_request){part, done + part.bytes == whole.bytes ? spare : 0, file, ticket});
    }
}

uint8_t *io_queue_read(io_queue *queue, io_ticket *ticket, io_file *file, uint8_t *buffer,
                       size_t bytes, uint64_t offset) {
    uint64_t from = io_align_down(offset);
    uint64_t to = io_align_up(offset + bytes);
    if (bytes > 0)
        start(queue, ticket, file,
              (io_transfer){.op = IO_OP_READ,
                            .fd = fastest_fd(file),
                            .buffer = buffer,
                            .bytes = to - from,
                            .offset = from},
              to - offset - bytes);
    return buffer + (offset - from);
}

static void start_write(io_queue *queue, io_ticket *ticket, io_file *file, const uint8_t *data,
                        size_t bytes, uint64_t offset, bool direct) {
    io_transfer whole = {.op = IO_OP_WRITE,
                         .fd = direct ? fastest_fd(file) : file->fd,
                         .buffer = (uint8_t *)data,
                         .bytes = bytes,
                         .offset = offset};
    start(queue, ticket, file, whole, 0);
}

/* Only whole pages are written directly: a direct write that meets a dirty cached page can lose
 * bytes. The ends go through the page cache, where neighbouring writers can share a page, or are
 * held back if those writers may be on other machines. */
void io_queue_write(io_queue *queue, io_ticket *ticket, io_file *file, const uint8_t *data,
                    size_t bytes, uint64_t offset) {
    if (file->mode != IO_SCRATCH) {
        file->sum ^= io_checksum_term(data, bytes, offset);
        io_count_disk(queue->io, (int64_t)bytes);
    }
    size_t page = io_write_unit(file);
    size_t head = io_min(bytes, (page - offset % page) % page);
    size_t tail = (bytes - head) % page;
    size_t whole = bytes - head - tail;
    bool direct = whole > 0 && file->direct_fd >= 0 && ((uintptr_t)data - offset) % IO_ALIGN == 0;
    if (file->fragments) {
        ticket->failed |=
            !io_fragments_hold(file, data, head, offset) ||
            !io_fragments_hold(file, data + head + whole, tail, offset + head + whole);
        start_write(queue, ticket, file, data + head, whole, offset + head, direct);
    } else if (direct) {
        start_write(queue, ticket, file, data, head, offset, false);
        start_write(queue, ticket, file, data + head, whole, offset + head, true);
        start_write(queue, ticket, file, data + head + whole, tail, offset + head + whole, false);
    } else {
        start_write(queue, ticket, file, data, bytes, offset, false);
    }
}

void io_queue_gather(io_queue *queue, io_ticket *ticket, io_file *file, struct iovec *parts,
                     unsigned count, uint64_t offset) {
    io_transfer whole = {.op = IO_OP_WRITE,
                         .fd = fastest_fd(file),
                         .offset = offset,
                         .parts = parts,
                         .part_count = (int)count};
    for (unsigned i = 0; i < count; i++)
        whole.bytes += parts[i].iov_len;
    start_request(queue, (io_request){whole, 0, file, ticket});
}

bool io_queue_wait(io_queue *queue, io_ticket *ticket) {
    while (ticket->pending)
        finish_one(queue);
    if (ticket->due)
        io_throttle_wait(&queue->io->throttle, ticket->due);
    bool ok = !ticket->failed;
    *ticket = (io_ticket){0};
    return ok;
}

uint8_t *io_read(io_queue *queue, io_file *file, uint8_t *buffer, size_t bytes, uint64_t offset) {
    io_ticket ticket = {0};
    uint8_t *data = io_queue_read(queue, &ticket, file, buffer, bytes, offset);
    return io_queue_wait(queue, &ticket) ? data : NULL;
}

bool io_write(io_queue *queue, io_file *file, const void *data, size_t bytes, uint64_t offset) {
    io_ticket ticket = {0};
    io_queue_write(queue, &ticket, file, data, bytes, offset);
    return io_queue_wait(queue, &ticket);
}

static bool transfer_small(io_file *file, io_op op, uint8_t *buffer, size_t bytes,
                           uint64_t offset) {
    io_throttle_pass(&file->io->throttle, bytes);
    for (size_t done = 0; done < bytes;) {
        io_transfer part = {.op = op,
                            .fd = file->fd,
                            .bytes = io_allowed_bytes(file->io, bytes - done),
                            .offset = offset + done};
        part.buffer = buffer + done;
        int error = io_fault(file->io, op);
        int64_t moved = error ? -error : io_transfer_now(&part);
        if (moved == -EINTR)
            continue;
        if (moved == 0 && op == IO_OP_READ)
            return io_fail_data(file->io, file->path, ENDS_EARLY);
        if (moved <= 0)
            return io_fail(file->io, moved ? (int)-moved : ENOSPC, action_of(op), file->path);
        io_count_transfer(file->io, op, (size_t)moved);
        done += (size_t)moved;
    }
    return true;
}

bool io_read_small(io_file *file, void *buffer, size_t bytes, uint64_t offset) {
    return transfer_small(file, IO_OP_READ, buffer, bytes, offset);
}

bool io_write_small(io_file *file, const void *data, size_t bytes, uint64_t offset) {
    return transfer_small(file, IO_OP_WRITE, (uint8_t *)data, bytes, offset);
}
