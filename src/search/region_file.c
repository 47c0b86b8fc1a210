/* Each line is BED, if it has columns, or else one region. BED's headers and comments are skipped.
 */
#include "search/regions.h"

#include <inttypes.h>
#include <stdio.h>
#include <strings.h>

enum { NAME, START, END, STRAND = 5, COLUMNS, MOST_EXPONENT = 18, RANGE_BYTES = 64 };

#define LARGEST_NUMBER ((uint64_t)1 << 60)

typedef struct column {
    const char *text;
    size_t bytes;
} column;

static column trimmed(column field) {
    for (; field.bytes > 0 && sf_is_blank(field.text[0]); field.bytes--)
        field.text++;
    while (field.bytes > 0 && sf_is_blank(field.text[field.bytes - 1]))
        field.bytes--;
    return field;
}

/* As R and spreadsheets write a column. */
static column unquoted(column field) {
    bool quoted = field.bytes >= 2 && field.text[0] == '"' && field.text[field.bytes - 1] == '"';
    return quoted ? (column){field.text + 1, field.bytes - 2} : field;
}

static column read_line(sf_scanner *file, char *buffer) {
    size_t used = 0;
    const uint8_t *data;
    for (size_t bytes, room = SF_REGION_LINE_BYTES - RANGE_BYTES;
         used < room && (bytes = sf_take_from_line(file, room - used, &data)) > 0; used += bytes)
        memcpy(buffer + used, data, bytes);
    sf_skip_line(file);
    column line = trimmed((column){buffer, used});
    buffer[line.text + line.bytes - buffer] = '\0';
    return line;
}

/* At tabs, or in a line without any at runs of spaces. Missing columns are empty. */
static void split(const char *line, column columns[COLUMNS]) {
    bool has_tabs = strchr(line, '\t') != NULL;
    for (size_t i = 0; i < COLUMNS; i++) {
        size_t bytes = strcspn(line, has_tabs ? "\t" : " ");
        columns[i] = unquoted(trimmed((column){line, bytes}));
        line += bytes;
        line += has_tabs ? (size_t)(*line != '\0') : strspn(line, " ");
    }
}

/* Moves past digits, and appends them to `*value` while that is small. Returns how many. */
static int read_digits(const char **at, uint64_t *value) {
    int digits = 0;
    for (; **at >= '0' && **at <= '9' && *value < LARGEST_NUMBER / 10; ++*at, digits++)
        *value = *value * 10 + (uint64_t)(**at - '0');
    return digits;
}

/* A whole number, also as 100000.0 or as R's 1e+05. */
static bool read_number(column field, uint64_t *value) {
    const char *at = field.text;
    uint64_t exponent = 0;
    int decimals = 0;
    *value = 0;
    if (read_digits(&at, value) == 0)
        return false;
    if (*at == '.') {
        at++;
        decimals = read_digits(&at, value);
    }
    if (*at == 'e' || *at == 'E') {
        at += 1 + (at[1] == '+');
        if (read_digits(&at, &exponent) == 0 || exponent > MOST_EXPONENT)
            return false;
    }
    int shift = (int)exponent - decimals;
    for (; shift > 0 && *value < LARGEST_NUMBER / 10; shift--)
        *value *= 10;
    for (; shift < 0 && *value % 10 == 0; shift++)
        *value /= 10;
    return shift == 0 && at == field.text + field.bytes;
}

static bool ends_with(column field, const char *word) {
    size_t bytes = strlen(word);
    return field.bytes >= bytes && strncasecmp(field.text + field.bytes - bytes, word, bytes) == 0;
}

static bool starts_with_word(const char *line, const char *word) {
    return strncmp(line, word, strlen(word)) == 0 && sf_is_blank(line[strlen(word)]);
}

static bool is_header(const char *line, const column *columns, bool first) {
    return starts_with_word(line, "track") || starts_with_word(line, "browser") ||
           (first && ends_with(columns[START], "start") &&
            (ends_with(columns[END], "end") || ends_with(columns[END], "stop")));
}

/* Rewrites the line as NAME:FROM-TO. */
static bool take_bed(sf_scanner *file, const column *columns, sf_range range, char *buffer,
                     sf_record_region *region) {
    if (range.from > range.to)
        return sf_lines_refuse(file, region->line,
                               "the interval ends before it starts; BED has the lesser first, and "
                               "the strand in column 6");
    region->text = columns[NAME].text;
    region->from_bed = true;
    region->reverse = columns[STRAND].bytes == 1 && columns[STRAND].text[0] == '-';
    (void)snprintf(buffer + (columns[NAME].text - buffer) + columns[NAME].bytes, RANGE_BYTES,
                   ":%" PRIu64 "-%" PRIu64, range.from + 1, range.to);
    return true;
}

bool sf_region_read(sf_scanner *file, bool first, char *buffer, sf_record_region *region) {
    while (sf_skip_space(file) != SF_END_OF_TEXT) {
        *region = (sf_record_region){.line = file->line};
        column line = read_line(file, buffer);
        column columns[COLUMNS];
        sf_range range;
        if (line.bytes == 0 || line.text[0] == '#')
            continue;
        if (strlen(line.text) < line.bytes)
            return sf_lines_refuse(file, region->line,
                                   "this is not text; give BED, or one region a line");
        region->text = line.text;
        split(line.text, columns);
        if (read_number(columns[START], &range.from) && read_number(columns[END], &range.to))
            return take_bed(file, columns, range, buffer, region);
        if (is_header(line.text, columns, first))
            continue;
        return !strchr(line.text, '\t') ||
               sf_lines_refuse(file, region->line,
                               "this is not BED, whose columns 2 and 3 are whole numbers, but "
                               "'%.*s' and '%.*s'; give BED, or one NAME:FROM-TO a line",
                               (int)io_min(columns[START].bytes, 40), columns[START].text,
                               (int)io_min(columns[END].bytes, 40), columns[END].text);
    }
    return false;
}
