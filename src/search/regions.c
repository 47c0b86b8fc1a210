/* Finds the positions of regions, which are written as samtools writes them.
 *
 * A name may hold colons, so a region has two readings: all of it is a name, or a range follows
 * its last colon. The records decide, and braces around the name leave only one reading. */
#include "search/regions.h"

#include "index/records.h"
#include "runtime/hash.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#define TO_THE_END UINT64_MAX
#define LARGEST_COORDINATE ((uint64_t)1 << 62)

/* A name that some region may mean, and the first record that has it. */
typedef struct wanted_name {
    const char *name; /* NULL in a free slot */
    size_t bytes;
    bool found;
    sf_range record;
} wanted_name;

typedef struct name_table {
    wanted_name *slots;
    size_t mask, missing;
    bool has_escapes; /* a name starts with \xNN, as BED has one that looks like a header */
} name_table;

typedef struct region_readings {
    const wanted_name *whole, *ranged; /* NULL for a reading that the region does not have */
    const char *range;
} region_readings;

static wanted_name *slot_of(const name_table *table, const char *name, size_t bytes) {
    for (uint64_t at = sf_fingerprint(0, name, bytes);; at++) {
        wanted_name *slot = &table->slots[at & table->mask];
        if (!slot->name || (slot->bytes == bytes && memcmp(slot->name, name, bytes) == 0))
            return slot;
    }
}

static const wanted_name *want_name(name_table *table, const char *name, const char *end) {
    wanted_name *slot = slot_of(table, name, (size_t)(end - name));
    if (!slot->name) {
        *slot = (wanted_name){.name = name, .bytes = (size_t)(end - name)};
        table->missing++;
        table->has_escapes |= name[0] == '\\';
    }
    return slot;
}

static region_readings read_region(name_table *table, const sf_record_region *given) {
    const char *region = given->text;
    const char *brace = region[0] == '{' ? strrchr(region, '}') : NULL;
    const char *colon = strrchr(region, ':');
    if (given->from_bed && colon)
        return (region_readings){.ranged = want_name(table, region, colon), .range = colon + 1};
    if (brace && brace[1] == '\0')
        return (region_readings){.whole = want_name(table, region + 1, brace)};
    if (brace && brace[1] == ':')
        return (region_readings){.ranged = want_name(table, region + 1, brace), .range = brace + 2};
    return (region_readings){.whole = want_name(table, region, region + strlen(region)),
                             .ranged = colon ? want_name(table, region, colon) : NULL,
                             .range = colon ? colon + 1 : NULL};
}

static void offer(name_table *table, const char *name, size_t bytes, const sf_record *record) {
    wanted_name *slot = slot_of(table, name, bytes);
    if (slot->name && !slot->found) {
        slot->found = true;
        slot->record = (sf_range){record->start, record->start + record->length};
        table->missing--;
    }
}

static void offer_escaped(name_table *table, const sf_record *record) {
    static const char hex[] = "0123456789abcdef";
    uint8_t first = (uint8_t)record->name[0];
    char escaped[SF_RECORD_NAME_BYTES + 3];
    memcpy(escaped + 3, record->name, record->name_bytes);
    memcpy(escaped, (char[]){'\\', 'x', hex[first >> 4], hex[first & 15]}, 4);
    offer(table, escaped, record->name_bytes + 3, record);
}

static bool find_names(sf_job *job, const sf_index *index, name_table *table) {
    sf_records records;
    bool ok = sf_records_open(job, index, &records);
    for (const sf_record *record;
         ok && table->missing > 0 && (record = sf_records_next(&records));) {
        offer(table, record->name, record->name_bytes, record);
        if (table->has_escapes)
            offer_escaped(table, record);
    }
    sf_records_close(&records);
    return sf_alive(job);
}

/* Reads a number such as 1500, 1,500 or 1.5k, if there is one. Huge ones are cut down. */
static void scan_coordinate(const char **text, uint64_t *value) {
    static const char UNITS[] = "kKmMgG";
    const char *at = *text;
    uint64_t digits = 0;
    bool fraction = false;
    int exponent = 0;
    if (*at < '0' || *at > '9')
        return;
    for (; (*at >= '0' && *at <= '9') || *at == ',' || (*at == '.' && !fraction); at++) {
        fraction |= *at == '.';
        if (*at >= '0') {
            digits = io_min(digits, LARGEST_COORDINATE / 10) * 10 + (uint64_t)(*at - '0');
            exponent -= fraction;
        }
    }
    if (*at && strchr(UNITS, *at))
        exponent += 3 * (1 + (int)(strchr(UNITS, *at++) - UNITS) / 2);
    for (; exponent > 0; exponent--)
        digits = io_min(digits, LARGEST_COORDINATE / 10) * 10;
    if (exponent == 0) {
        *text = at;
        *value = digits;
    }
}

/* Counted from 1, with both ends. Either may be left out. */
static bool parse_range(const char *text, sf_range *range) {
    *range = (sf_range){1, TO_THE_END};
    scan_coordinate(&text, &range->from);
    if (*text == '-') {
        text++;
        scan_coordinate(&text, &range->to);
    }
    return *text == '\0';
}

typedef struct resolver {
    sf_job *job;
    const sf_index *index;
    const sf_scanner *file;
    size_t cut_short;
} resolver;

SF_PRINTF(3)
static bool refuse(const resolver *self, const sf_record_region *region, const char *format, ...) {
    char problem[SF_MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    if (region->line > 0)
        return sf_lines_refuse(self->file, region->line, "the region '%.200s' %s", region->text,
                               problem);
    return sf_fail(self->job, SUFFORGE_ERROR_INPUT, "the region '%s' %s", region->text, problem);
}

static bool cut_range(resolver *self, sf_record_region *region, sf_range range, sf_range record) {
    uint64_t length = record.to - record.from;
    bool is_empty = region->from_bed && range.from == range.to + 1;
    if (range.from == 0 || (range.from > range.to && !is_empty))
        return refuse(self, region, "%s; give NAME:FROM-TO, counted from 1, with both ends",
                      range.from == 0 ? "starts at 0" : "ends before it starts");
    if (range.from > length + is_empty)
        return refuse(self, region, "starts past the end of its record, whose length is %" PRIu64,
                      length);
    if (range.to > length && range.to != TO_THE_END &&
        (region->line == 0 || self->cut_short++ == 0))
        sf_tell(self->job, SUFFORGE_WARNING,
                "the region '%s' is cut short at its record's end, %" PRIu64, region->text, length);
    region->positions =
        (sf_range){record.from + range.from - 1, record.from + io_min(range.to, length)};
    return true;
}

static bool resolve(resolver *self, sf_record_region *region, region_readings read) {
    sf_range range;
    bool whole = read.whole && read.whole->found;
    bool named = read.ranged && read.ranged->found;
    bool ranged = named && parse_range(read.range, &range);
    if (whole && ranged)
        return refuse(self, region, "is ambiguous; write {%s} or {%.*s}:%s", region->text,
                      (int)read.ranged->bytes, region->text, read.range);
    if (ranged)
        return cut_range(self, region, range, read.ranged->record);
    if (whole) {
        region->positions = read.whole->record;
        return true;
    }
    if (named)
        return refuse(self, region, "has a malformed range; give NAME:FROM-TO, such as %.*s:1-100",
                      (int)read.ranged->bytes, read.ranged->name);
    if (region->line == 0 && io_status_of(region->text).kind == IO_REGULAR)
        return refuse(self, region, "names no record but a file; put --regions before it");
    if (region->line > 0 && !strchr(region->text, ':') && strpbrk(region->text, ",;"))
        return refuse(
            self, region,
            "names no record; if it has BED's columns, part them with tabs: tr ',;' '\\t'");
    return refuse(self, region, "names no record; '%s/" SF_RECORDS_NAME "' lists their names",
                  self->index->path.text);
}

bool sf_regions_resolve(sf_job *job, const sf_index *index, const sf_scanner *file,
                        sf_record_region *regions, size_t count) {
    resolver self = {.job = job, .index = index, .file = file};
    size_t mark = sf_mark(job);
    size_t slots = (size_t)1 << io_bits_for(5 * count / 2);
    name_table table = {.slots = sf_alloc(job, slots * sizeof *table.slots), .mask = slots - 1};
    region_readings *read = sf_alloc(job, count * sizeof *read);
    if (!table.slots || !read)
        return false;
    memset(table.slots, 0, slots * sizeof *table.slots);
    for (size_t i = 0; i < count; i++)
        read[i] = read_region(&table, &regions[i]);
    bool ok = find_names(job, index, &table);
    for (size_t i = 0; ok && i < count; i++)
        ok = resolve(&self, &regions[i], read[i]);
    if (ok && self.cut_short > 1)
        sf_tell(job, SUFFORGE_WARNING, "so are %zu more of the file", self.cut_short - 1);
    sf_release(job, mark);
    return ok;
}
