/* The memory and threads that the system and the batch scheduler leave for a job. */
#ifndef SF_RUNTIME_RESOURCES_H
#define SF_RUNTIME_RESOURCES_H

#include "sufforge/sufforge.h"

#define SF_UNLIMITED UINT64_MAX

/* The positive number that `text` starts with. Anything else, such as "max", -1 or NULL, is
 * SF_UNLIMITED. */
uint64_t sf_limit_parse(const char *text);

/* The product, or SF_UNLIMITED if it overflows. */
uint64_t sf_limit_times(uint64_t a, uint64_t b);

typedef struct sf_limits {
    uint64_t physical_memory;
    uint64_t node_memory, node_cpus; /* for all of the job's MPI ranks on this machine together */
    uint64_t own_memory, own_cpus;   /* for this process */
    uint64_t address_space;          /* that is still free under ulimit -v and -d */
    uint64_t thread_stack;           /* as OpenMP would make it, or more */
    uint64_t spare_threads;          /* that the limits which can be read are sure to allow now */
} sf_limits;

/* Reads the scheduler's and OpenMP's variables, the affinity mask, the ulimits, and the files of
 * the cgroups and the kernel under `root`, which is "" but in tests. */
sf_limits sf_limits_read(const char *root);

/* The member `address_space` alone, which reads no file unless there is a limit. */
uint64_t sf_free_address_space(void);

typedef struct sf_resources {
    uint64_t memory;
    int threads;
} sf_resources;

/* Fills in whichever of `asked` is 0, for one of `neighbours` MPI ranks on this machine. What was
 * asked for is lowered only where the address space cannot hold it. */
sf_resources sf_resources_choose(const sf_limits *limits, sf_resources asked, unsigned neighbours);

/* The most memory that this program has had resident, or 0 if the system does not say. */
uint64_t sf_peak_rss(void);

#endif
