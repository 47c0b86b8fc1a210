#include "cli.h"

#include <inttypes.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct info_arguments {
    bool lcp, histogram, json;
    const char *break_at;
} info_arguments;

static const cli_option OPTIONS[] = {
    {"lcp", NULL, cli_read_flag, offsetof(info_arguments, lcp),
     "add the mean and longest LCP, the longest repeat and the distinct substrings", 0},
    {"histogram", NULL, cli_read_flag, offsetof(info_arguments, histogram),
     "as --lcp, and draw the LCP values", 0},
    {"json", NULL, cli_read_flag, offsetof(info_arguments, json), "print a JSON object", 0},
    CLI_BREAK_AT_OPTION(offsetof(info_arguments, break_at)),
    {0},
};

/* Symbols as --order takes them. */
typedef struct spelling {
    char text[4 * 256 + 1];
    size_t length;
} spelling;

static void spell(spelling *word, uint8_t symbol) {
    char *at = word->text + word->length;
    bool plain = symbol > ' ' && symbol <= '~' && symbol != '\\' && symbol != '\'';
    word->length +=
        (size_t)(plain ? snprintf(at, 2, "%c", symbol) : snprintf(at, 5, "\\x%02x", symbol));
}

/* The symbols that occur, least first. */
static spelling alphabet_of(const sufforge_info *info) {
    spelling word = {0};
    for (unsigned code = 0; code < 256; code++)
        if (info->counts[info->order.symbols[code]] > 0)
            spell(&word, info->order.symbols[code]);
    return word;
}

/* The shortest --order that gives the index's: the symbols that are not where byte order has them.
 */
static spelling order_of(const sufforge_info *info) {
    spelling word = {0};
    for (unsigned code = 0; code < 256; code++)
        if (info->order.symbols[code] != code)
            spell(&word, info->order.symbols[code]);
    return word;
}

static void print_order(cli *self, const sufforge_info *info) {
    spelling order = order_of(info);
    bool reversed = true;
    for (unsigned code = 0; code < 256; code++)
        reversed &= info->order.symbols[code] == 255 - code;
    if (reversed || order.length == 0)
        cli_print(self, "%-12s%sbyte order\n", "order", reversed ? "reversed " : "");
    else
        cli_print(self, "%-12s--order '%s'\n", "order", order.text);
}

static void print_table(cli *self, const sufforge_index *index) {
    const sufforge_info *info = sufforge_index_info(index);
    spelling separator = {0};
    spell(&separator, info->separator);
    cli_print(self, "%-12s%" PRIu64 "\n%-12s%" PRIu64 "\n%-12s%u\n", "length", info->length,
              "records", info->records, "width", info->width);
    print_order(self, info);
    cli_print(self, "%-12s%s\n", "alphabet", alphabet_of(info).text);
    cli_print(self, "%-12s%s%s%s%s\n", "input", info->format_name, info->field ? ", field " : "",
              info->field ? info->field : "", info->upper_cased ? ", upper-cased" : "");
    cli_print(self, "%-12s%s\n", "separator", separator.text);
    for (size_t i = 0; i < info->file_count; i++) {
        const sufforge_file *file = sufforge_index_file(index, i);
        char size[SUFFORGE_SIZE_TEXT_BYTES];
        cli_print(self, "%-12s%-13s%10s\n", i == 0 ? "files" : "", file->name,
                  sufforge_show_size(file->bytes, size));
    }
}

static const char LONGEST_BAR[] = "########################################";

static void print_profile(cli *self, const sufforge_profile *profile) {
    cli_print(self, "%-12s%.3f\n%-12s%" PRIu64 "\n", "mean lcp", profile->mean_lcp, "longest lcp",
              profile->longest_lcp);
    const sufforge_span *place;
    for (size_t i = 0; (place = sufforge_profile_place(profile, i)); i++)
        cli_print(self, "%-12s%s\t%" PRIu64 "\t%" PRIu64 "%s\n", i == 0 ? "repeat at" : "",
                  place->record, place->from, place->to,
                  place->to > place->record_length ? "\t(past the record's end)" : "");
    cli_print(self, "%-12s%s distinct\n", "substrings", profile->distinct);
}

static uint64_t least_of(unsigned bin) {
    return bin ? (uint64_t)1 << (bin - 1) : 0;
}

static uint64_t most_of(unsigned bin) {
    return bin ? 2 * least_of(bin) - 1 : 0;
}

static unsigned bins_in_use(const sufforge_profile *profile) {
    unsigned bins = SUFFORGE_LCP_BINS;
    while (bins > 0 && profile->histogram[bins - 1] == 0)
        bins--;
    return bins;
}

static int digits_of(uint64_t value) {
    char digits[CLI_DIGITS];
    return (int)(cli_put_number(digits, value) - digits);
}

/* A bin that is not empty has a bar, however short. */
static void draw_histogram(cli *self, const sufforge_profile *profile) {
    unsigned bins = bins_in_use(profile);
    uint64_t fullest = 1;
    for (unsigned bin = 0; bin < bins; bin++)
        fullest = profile->histogram[bin] > fullest ? profile->histogram[bin] : fullest;
    for (unsigned bin = 0; bin < bins; bin++) {
        uint64_t rows = profile->histogram[bin];
        int bar = (int)((rows * (sizeof LONGEST_BAR - 1) + fullest - 1) / fullest);
        int digits = digits_of(most_of(bins - 1));
        cli_print(self, "%-12s%*" PRIu64 " to %*" PRIu64 "  %*" PRIu64 "%s%.*s\n",
                  bin == 0 ? "lcp rows" : "", digits, least_of(bin), digits, most_of(bin),
                  digits_of(fullest), rows, bar ? " " : "", bar, LONGEST_BAR);
    }
}

/* Gives the array, or frees it and gives NULL. */
static json_t *with_item(json_t *array, json_t *item) {
    if (json_array_append_new(array, item) == 0)
        return array;
    json_decref(array);
    return NULL;
}

static json_t *places_json(const sufforge_profile *profile) {
    json_t *places = json_array();
    const sufforge_span *place;
    for (size_t i = 0; (place = sufforge_profile_place(profile, i)); i++)
        places = with_item(
            places, json_pack("{ss sI sI sI}", "record", place->record, "start",
                              (json_int_t)place->from, "end", (json_int_t)place->to, "position",
                              (json_int_t)place->record_start + (json_int_t)place->from));
    return places;
}

static json_t *histogram_json(const sufforge_profile *profile) {
    json_t *bins = json_array();
    for (unsigned bin = 0; bin < bins_in_use(profile); bin++)
        bins = with_item(bins, json_pack("{sI sI sI}", "least", (json_int_t)least_of(bin), "most",
                                         (json_int_t)most_of(bin), "rows",
                                         (json_int_t)profile->histogram[bin]));
    return bins;
}

/* Most readers of JSON would round the number of substrings, so it is a string. */
static json_t *profile_json(const sufforge_profile *profile) {
    return json_pack("{sf sI so ss so}", "mean", profile->mean_lcp, "longest",
                     (json_int_t)profile->longest_lcp, "longest_repeat", places_json(profile),
                     "distinct_substrings", profile->distinct, "histogram",
                     histogram_json(profile));
}

static json_t *files_json(const sufforge_index *index) {
    json_t *files = json_object();
    const sufforge_file *file;
    for (size_t i = 0; (file = sufforge_index_file(index, i)); i++) {
        json_t *entry = json_pack("{sI si so}", "size", (json_int_t)file->bytes, "width",
                                  (int)file->width, "crc32", json_sprintf("%08x", file->crc32));
        if (json_object_set_new(files, file->name, entry) != 0) {
            json_decref(files);
            return NULL;
        }
    }
    return files;
}

static bool print_json(cli *self, const sufforge_index *index, const sufforge_profile *profile) {
    const sufforge_info *info = sufforge_index_info(index);
    json_t *root = json_pack(
        "{sI sI si ss ss ss ss* sb si si so}", "length", (json_int_t)info->length, "records",
        (json_int_t)info->records, "width", (int)info->width, "order", order_of(info).text,
        "alphabet", alphabet_of(info).text, "format", info->format_name, "field", info->field,
        "upper_cased", info->upper_cased, "separator", info->separator, "format_version",
        (int)info->format_version, "files", files_json(index));
    bool whole = root && (!profile || json_object_set_new(root, "lcp", profile_json(profile)) == 0);
    char *text = whole ? json_dumps(root, JSON_INDENT(2)) : NULL;
    bool ok = text ? cli_print(self, "%s\n", text) : cli_fail(self, "the system is out of memory");
    free(text);
    json_decref(root);
    return ok;
}

static bool print_all(cli *self, const info_arguments *given, const sufforge_index *index,
                      const sufforge_profile *profile) {
    if (given->json)
        return print_json(self, index, profile);
    print_table(self, index);
    if (profile)
        print_profile(self, profile);
    if (profile && given->histogram)
        draw_histogram(self, profile);
    return true;
}

static bool run(cli *self) {
    const info_arguments *given = self->arguments;
    bool reads_lcp = given->lcp || given->histogram || given->break_at;
    sufforge_profile_options options = {.size = sizeof options, .break_at = given->break_at};
    const sufforge_profile *profile = NULL;
    bool ok = cli_open_index(self) &&
              (!reads_lcp || cli_check(self, sufforge_profile_new_with(self->context, self->index,
                                                                       &options, &profile))) &&
              print_all(self, given, self->index, profile);
    sufforge_profile_free(profile);
    return ok;
}

const cli_command CLI_INFO = {
    .name = "info",
    .synopsis = "INDEX [--lcp] [--histogram] [--json] [OPTIONS]",
    .summary = "describe an index",
    .details = "Prints the length, records, width, order, alphabet and files of an index.\n"
               "Only --lcp and --histogram read an array. Their figures are those of the whole\n"
               "text, in which a separator is a symbol like any other. --break-at implies --lcp.\n",
    .examples = "  sufforge info g.idx\n"
                "  sufforge info g.idx --histogram\n"
                "  sufforge info g.idx --json | jq .length\n",
    .required_operands = 1,
    .options = OPTIONS,
    .arguments_bytes = sizeof(info_arguments),
    .run = run,
};
