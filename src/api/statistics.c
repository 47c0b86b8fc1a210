/* A job's figures as JSON, as docs/commands.md describes them. */
#include "api/call.h"

#include "runtime/parallel.h"

#include <jansson.h>
#include <math.h>
#include <stdlib.h>

typedef struct process_figures {
    sf_stage_figures totals;
    uint64_t bytes_sent;
} process_figures;

static void put(json_t *object, const char *key, uint64_t value) {
    (void)json_object_set_new(object, key, json_integer((json_int_t)value));
}

static void put_seconds(json_t *object, const char *key, double seconds) {
    (void)json_object_set_new(object, key, json_real(round(seconds * 1e4) / 1e4));
}

static json_t *put_figures(json_t *object, const sf_stage_figures *figures) {
    put_seconds(object, "seconds", figures->seconds);
    put_seconds(object, "cpu_seconds", figures->cpu_seconds);
    put(object, "peak_rss", figures->peak_rss);
    put(object, "peak_disk", figures->peak_disk);
    put(object, "bytes_read", figures->bytes_read);
    put(object, "bytes_written", figures->bytes_written);
    put(object, "read_requests", figures->reads);
    put(object, "write_requests", figures->writes);
    const sf_region_figures *regions = &figures->regions;
    double serial = fmax(figures->seconds - regions->seconds, 0);
    put_seconds(object, "serial_seconds", serial);
    put_seconds(object, "task_seconds", regions->task_seconds);
    put_seconds(object, "longest_task_seconds", regions->longest_task);
    put_seconds(object, "modelled_seconds", serial + regions->modelled_seconds);
    return object;
}

static json_t *put_process(json_t *object, const process_figures *figures) {
    put(put_figures(object, &figures->totals), "bytes_sent", figures->bytes_sent);
    return object;
}

/* Time and memory are those of the slowest and the largest process; the rest adds up. */
static process_figures over_processes(const process_figures *all, int ranks) {
    process_figures sum = {0};
    sf_stage_figures *totals = &sum.totals;
    for (const process_figures *one = all; one < all + ranks; one++) {
        if (one->totals.seconds >= totals->seconds) {
            totals->seconds = one->totals.seconds;
            totals->regions = one->totals.regions;
        }
        totals->peak_rss = io_max(totals->peak_rss, one->totals.peak_rss);
        totals->cpu_seconds += one->totals.cpu_seconds;
        totals->peak_disk += one->totals.peak_disk;
        totals->bytes_read += one->totals.bytes_read;
        totals->bytes_written += one->totals.bytes_written;
        totals->reads += one->totals.reads;
        totals->writes += one->totals.writes;
        sum.bytes_sent += one->bytes_sent;
    }
    return sum;
}

static void put_totals(json_t *root, sf_job *job, const process_figures *mine) {
    process_figures *all =
        job->mpi_ranks > 1 ? sf_calloc(job, (size_t)job->mpi_ranks, sizeof *all) : NULL;
    if (all && sf_gather(job, mine, all, sizeof *mine)) {
        process_figures sum = over_processes(all, job->mpi_ranks);
        json_t *ranks = json_array();
        for (int rank = 0; rank < job->mpi_ranks; rank++)
            (void)json_array_append_new(ranks,
                                        put_process(json_pack("{si}", "rank", rank), &all[rank]));
        (void)json_object_set_new(put_process(root, &sum), "ranks", ranks);
    } else {
        put_process(root, mine);
    }
    free(all);
}

static void put_stages(json_t *root, const sf_stages *stages) {
    json_t *facts = json_object();
    json_t *list = json_array();
    for (size_t i = 0; i < stages->fact_count; i++)
        put(facts, stages->facts[i].name, stages->facts[i].value);
    for (const sf_stage_figures *one = stages->figures; one < stages->figures + stages->count;
         one++)
        (void)json_array_append_new(list, put_figures(json_pack("{ss}", "name", one->name), one));
    (void)json_object_set_new(root, "facts", facts);
    (void)json_object_set_new(root, "stages", list);
}

char *sf_statistics(sf_job *job, const sf_stage_figures *start) {
    process_figures mine = {sf_job_totals(job), job->bytes_sent};
    mine.totals.seconds -= start->seconds;
    mine.totals.cpu_seconds -= start->cpu_seconds;
    const io_backend *backend = job->queues ? job->queues[0].backend : NULL;
    json_t *root = json_pack("{ss sb sI si ss? ss sb}", "version", SUFFORGE_VERSION, "succeeded",
                             job->status == SUFFORGE_OK, "memory", (json_int_t)job->config.memory,
                             "threads", job->threads, "io", backend ? backend->name : NULL, "cpu",
                             sf_tier_name(job->tier), "vbmi2", sf_use_vbmi2(job));
    put_totals(root, job, &mine);
    put_stages(root, &job->stages);
    char *text = root ? json_dumps(root, JSON_INDENT(2) | JSON_REAL_PRECISION(12)) : NULL;
    json_decref(root);
    return text;
}
