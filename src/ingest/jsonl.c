/* JSON Lines, through Jansson. */
#include "ingest/parsers.h"

#include <jansson.h>
#include <malloc.h>

/* Upper bounds on what Jansson allocates: it holds a string in a buffer that doubles and again
 * decoded, and every value and key is a node. */
enum { COST_OF_BYTE = 4, COST_OF_NODE = 96, COST_OF_CONTAINER = 320 };

/* One line on its way to Jansson. */
typedef struct json_line {
    sf_scanner *scanner;
    sf_json_budget *budget;
    size_t cost;
    bool in_string, escaped;
    bool holds_lock;
} json_line;

static void add_cost(json_line *line, const uint8_t *data, size_t bytes) {
    line->cost += bytes * COST_OF_BYTE;
    for (size_t i = 0; i < bytes; i++) {
        if (line->escaped)
            line->escaped = false;
        else if (data[i] == '"')
            line->in_string = !line->in_string;
        else if (line->in_string)
            line->escaped = data[i] == '\\';
        else if (data[i] == '{' || data[i] == '[')
            line->cost += COST_OF_CONTAINER;
        else if (data[i] == ',' || data[i] == ':')
            line->cost += COST_OF_NODE;
    }
}

static bool too_large(const json_line *line) {
    return line->cost > line->budget->each + line->budget->shared;
}

static size_t supply(void *buffer, size_t most, void *state) {
    json_line *line = state;
    const uint8_t *data;
    size_t bytes = sf_take_from_line(line->scanner, most, &data);
    if (bytes == 0)
        return 0;
    add_cost(line, data, bytes);
    if (too_large(line))
        return (size_t)-1;
    if (line->cost > line->budget->each && !line->holds_lock) {
        pthread_mutex_lock(&line->budget->lock);
        line->holds_lock = true;
    }
    memcpy(buffer, data, bytes);
    return bytes;
}

static const char *remedy_for(const json_error_t *error) {
    switch (json_error_code(error)) {
    case json_error_stack_overflow:
        return "values may nest 2048 deep";
    case json_error_invalid_utf8:
        return "convert the file to UTF-8 with iconv";
    case json_error_premature_end_of_input:
    case json_error_end_of_input_expected:
        return "each line must hold one whole object, as jq -c prints them";
    default:
        return "correct or remove the line; jq -c puts each object on one line";
    }
}

static bool pass_field(sf_record_reader *reader, const json_t *object) {
    const sf_record_sink *sink = &reader->sink;
    const char *field = reader->options.field;
    const json_t *value = json_object_get(object, field);
    if (!json_is_string(value))
        return sf_refuse(
            &reader->scanner,
            "the field \"%.100s\" is %s; name the one that holds the text with --field", field,
            value ? "not a string" : "missing");
    return sink->begin(sink->state, reader->cleaned, 0, reader->scanner.line) &&
           sink->append(sink->state, (const uint8_t *)json_string_value(value),
                        json_string_length(value));
}

static bool parse_line(sf_record_reader *reader, json_line *line) {
    json_error_t error;
    json_t *object =
        json_load_callback(supply, line, JSON_ALLOW_NUL | JSON_DECODE_INT_AS_REAL, &error);
    bool ok;
    if (too_large(line))
        ok = sf_refuse(line->scanner,
                       "the line is too large to parse in the %zu MiB that the budget leaves; "
                       "raise --memory",
                       (line->budget->each + line->budget->shared) / SF_MIB);
    else if (!object)
        ok = sf_refuse(line->scanner, "invalid JSON, %s; %s", error.text, remedy_for(&error));
    else
        ok = pass_field(reader, object);
    json_decref(object);
    return ok;
}

bool sf_parse_jsonl(sf_record_reader *reader) {
    sf_scanner *scanner = &reader->scanner;
    for (int first; (first = sf_skip_space(scanner)) != SF_END_OF_TEXT;) {
        if (first != '{')
            return sf_refuse_start(scanner, first, "a JSON object");
        json_line line = {.scanner = scanner, .budget = reader->options.json};
        bool ok = parse_line(reader, &line);
        if (line.holds_lock) {
#ifdef __GLIBC__
            (void)malloc_trim(0); /* or the line's memory would stay with this thread */
#endif
            pthread_mutex_unlock(&line.budget->lock);
        }
        if (!ok)
            return false;
    }
    return true;
}
