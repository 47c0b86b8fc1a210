#include "runtime/ledger.h"

#include "io/checksum.h"
#include "runtime/parallel.h"

#include <stdlib.h>

enum { MOST_ENTRIES = 16384 };

/* The entries follow it. */
typedef struct header {
    uint32_t crc; /* of all that follows */
    uint32_t count;
    char magic[8];
    uint64_t fingerprint;
    io_path temporaries;
} header;

static const char MAGIC[8] = "sfwork1";

bool sf_name_among(const char *name, const char *const *names) {
    while (*names && strcmp(*names, name) != 0)
        names++;
    return *names != NULL;
}

sf_entry *sf_ledger_find(const sf_ledger *ledger, const char *name, bool file) {
    for (size_t i = 0; i < ledger->count; i++) {
        sf_entry *entry = &ledger->entries[i];
        if ((entry->kind != SF_ENTRY_VALUE) == file && strcmp(entry->name, name) == 0)
            return entry;
    }
    return NULL;
}

static bool resize(sf_job *job, sf_ledger *ledger, size_t count) {
    sf_entry *entries = sf_calloc(job, count, sizeof *entries);
    if (!entries)
        return false;
    if (ledger->count > 0)
        memcpy(entries, ledger->entries, io_min(count, ledger->count) * sizeof *entries);
    free(ledger->entries);
    ledger->entries = entries;
    ledger->count = count;
    return true;
}

sf_entry *sf_ledger_enter(sf_job *job, sf_ledger *ledger, const char *name, sf_entry_kind kind) {
    sf_entry *entry = sf_ledger_find(ledger, name, kind != SF_ENTRY_VALUE);
    if (!entry) {
        if (strlen(name) >= SF_WORK_NAME_BYTES || ledger->count == MOST_ENTRIES) {
            sf_fail(job, SUFFORGE_ERROR_MEMORY, "a checkpoint has no room for '%s'", name);
            return NULL;
        }
        if (!resize(job, ledger, ledger->count + 1))
            return NULL;
        entry = &ledger->entries[ledger->count - 1];
        memcpy(entry->name, name, strlen(name) + 1);
    }
    entry->kind = (uint16_t)kind;
    return entry;
}

void sf_ledger_remove(sf_ledger *ledger, sf_entry *entry) {
    *entry = ledger->entries[--ledger->count];
}

void sf_ledger_free(sf_ledger *ledger) {
    free(ledger->entries);
    ledger->entries = NULL;
    ledger->count = 0;
}

static uint32_t crc_of(const header *head, const sf_entry *entries) {
    uint32_t crc = io_crc32(0, (const uint8_t *)head + sizeof crc, sizeof *head - sizeof crc);
    return io_crc32(crc, entries, head->count * sizeof *entries);
}

bool sf_ledger_save(sf_job *job, const sf_ledger *ledger, const char *path) {
    header *head = sf_calloc(job, 1, sizeof *head + ledger->count * sizeof(sf_entry));
    if (!head)
        return false;
    sf_entry *entries = (sf_entry *)(head + 1);
    for (size_t i = 0; i < ledger->count; i++)
        if (ledger->entries[i].kind < SF_ENTRY_UNKEPT)
            entries[head->count++] = ledger->entries[i];
    memcpy(head->magic, MAGIC, sizeof MAGIC);
    head->fingerprint = ledger->fingerprint;
    memcpy(head->temporaries.text, ledger->temporaries.text, strlen(ledger->temporaries.text));
    head->crc = crc_of(head, entries);
    bool ok =
        io_replace(job->queues, path, head, sizeof *head + head->count * sizeof *entries, false);
    free(head);
    return ok;
}

static bool well_formed(const sf_entry *entry) {
    return entry->name[SF_WORK_NAME_BYTES - 1] == '\0' && entry->kind < SF_ENTRY_UNKEPT &&
           entry->place <= SF_TEMPORARY &&
           (entry->kind == SF_ENTRY_VALUE || !strchr(entry->name, '/'));
}

static bool read_checkpoint(sf_job *job, sf_ledger *ledger, io_file *file, bool *sound) {
    header head;
    if (file->size < sizeof head)
        return true;
    if (!io_read_small(file, &head, sizeof head, 0))
        return false;
    size_t bytes = head.count * sizeof(sf_entry);
    if (memcmp(head.magic, MAGIC, sizeof MAGIC) != 0 || head.count > MOST_ENTRIES ||
        file->size != sizeof head + bytes || head.temporaries.text[PATH_MAX - 1] != '\0')
        return true;
    if (!resize(job, ledger, head.count) ||
        !io_read_small(file, ledger->entries, bytes, sizeof head))
        return false;
    *sound = head.crc == crc_of(&head, ledger->entries);
    for (size_t i = 0; i < ledger->count; i++)
        *sound = *sound && well_formed(&ledger->entries[i]);
    if (*sound) {
        ledger->fingerprint = head.fingerprint;
        ledger->temporaries = head.temporaries;
    }
    return true;
}

bool sf_ledger_load(sf_job *job, sf_ledger *ledger, const char *path, bool *sound) {
    io_file file = {0};
    *sound = false;
    if (io_status_of(path).kind != IO_REGULAR)
        return true;
    bool ok =
        io_file_open(&file, &job->io, path, IO_READ) && read_checkpoint(job, ledger, &file, sound);
    io_file_close(&file);
    if (!*sound)
        sf_ledger_free(ledger);
    return ok;
}

bool sf_ledger_lists_work(const char *path) {
    return io_status_of(path).size > sizeof(header);
}

bool sf_ledger_share(sf_job *job, sf_ledger *ledger) {
    size_t count = ledger->count;
    return sf_broadcast(job, 0, &count, sizeof count) && resize(job, ledger, count) &&
           sf_broadcast(job, 0, ledger->entries, count * sizeof(sf_entry)) &&
           sf_broadcast(job, 0, &ledger->fingerprint, sizeof ledger->fingerprint) &&
           sf_broadcast(job, 0, &ledger->temporaries, sizeof ledger->temporaries);
}
