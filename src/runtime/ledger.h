/* What a job knows of its work files and values, and the checkpoint file that records it. */
#ifndef SF_RUNTIME_LEDGER_H
#define SF_RUNTIME_LEDGER_H

#include "io/folder.h"
#include "runtime/work.h"

enum { SF_WORK_NAME_BYTES = 64 };

typedef enum sf_entry_kind {
    SF_ENTRY_VALUE,
    SF_ENTRY_WHOLE,
    SF_ENTRY_PREFIX,
    SF_ENTRY_UNKEPT,  /* this and the next never reach a checkpoint */
    SF_ENTRY_DROPPED, /* on disk until the next commit */
} sf_entry_kind;

/* As in the checkpoint file. */
typedef struct sf_entry {
    char name[SF_WORK_NAME_BYTES];
    uint64_t value; /* of a file, the bytes kept */
    uint32_t sum;   /* of those bytes: see io/checksum.h */
    uint16_t kind;  /* an sf_entry_kind */
    uint16_t place; /* an sf_place */
} sf_entry;

/* All zero is empty. */
typedef struct sf_ledger {
    uint64_t fingerprint; /* of the job's input and options */
    io_path temporaries;  /* their folder, if it lies outside the checkpoint's */
    sf_entry *entries;
    size_t count;
} sf_ledger;

/* Whether a list that ends in NULL holds this name. */
bool sf_name_among(const char *name, const char *const *names);

/* Files and values have separate names. NULL if there is none. */
sf_entry *sf_ledger_find(const sf_ledger *ledger, const char *name, bool file);

/* Finds or adds an entry, and gives it this kind. Adding and removing move the others. */
IO_CHECKED sf_entry *sf_ledger_enter(sf_job *job, sf_ledger *ledger, const char *name,
                                     sf_entry_kind kind);
void sf_ledger_remove(sf_ledger *ledger, sf_entry *entry);
void sf_ledger_free(sf_ledger *ledger);

/* Replaces the checkpoint in one step. It is not synced: a power cut costs work, never truth. */
IO_CHECKED bool sf_ledger_save(sf_job *job, const sf_ledger *ledger, const char *path);

/* Clears `*sound`, and leaves the ledger empty, if the checkpoint is missing or damaged. */
IO_CHECKED bool sf_ledger_load(sf_job *job, sf_ledger *ledger, const char *path, bool *sound);

/* Whether there is a checkpoint that lists anything. It reads nothing, so it cannot fail. */
bool sf_ledger_lists_work(const char *path);

/* Collective: gives every rank the ledger of rank 0. */
IO_CHECKED bool sf_ledger_share(sf_job *job, sf_ledger *ledger);

#endif
