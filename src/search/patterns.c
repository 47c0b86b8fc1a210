#include "search/patterns.h"

#include "io/folder.h"

#include <inttypes.h>

/* More than a batch takes for a byte of a usual file of patterns, gzip or not. */
#define BYTES_PER_FILE_BYTE 32

#define SMALL_BATCH_BYTES (8 * SF_MIB)

#define FORMAT_REMEDY "; --format raw takes each line as a pattern"

static size_t string_length(const sufforge_patterns *source, size_t number) {
    return source->lengths ? source->lengths[number] : strlen(source->strings[number]);
}

/* Adds up what the strings take in a batch. */
static bool check_strings(sf_job *job, const sufforge_patterns *source, size_t *bytes) {
    for (size_t i = 0; i < source->count; i++) {
        if (!source->strings || !source->strings[i] || string_length(source, i) == 0)
            return sf_fail(job, SUFFORGE_ERROR_USAGE,
                           "pattern %zu is empty; give at least one symbol", i + 1);
        *bytes += 1 + string_length(source, i);
    }
    return true;
}

/* Of a pattern's symbols, at most. */
static size_t copies_of(const sf_patterns *patterns) {
    return patterns->strands + patterns->respells;
}

static size_t array_bytes(const sf_patterns *patterns, size_t count) {
    return count * patterns->strands * SF_QUERY_BYTES;
}

static void size_buffer(sf_patterns *patterns, size_t wanted, size_t string_bytes) {
    const sufforge_patterns *source = patterns->source;
    size_t memory = sf_available(patterns->job);
    size_t copies = copies_of(patterns);
    size_t size = wanted ? io_min(wanted, memory - io_min(memory, 2 * IO_ALIGN)) : memory / 4;
    uint64_t file_bytes = source->file ? io_status_of(source->file).size : 0;
    if (file_bytes > 0) /* a short file leaves the memory to others */
        size = io_min(size, memory / 4 + BYTES_PER_FILE_BYTE * (string_bytes + file_bytes));
    patterns->size = io_align_down(size);
    patterns->longest = io_min(memory / 24, patterns->size / 2 / copies);
    patterns->enough = patterns->size - copies * patterns->longest -
                       io_min(array_bytes(patterns, 1), patterns->size / 2);
    size_t of_strings = copies * string_bytes + array_bytes(patterns, source->count + 1);
    if (!source->file && of_strings < patterns->size) /* a quick search touches little memory */
        patterns->size = patterns->enough = io_align_up(of_strings);
    if (!wanted)
        patterns->enough = io_min(patterns->enough, SMALL_BATCH_BYTES);
}

bool sf_patterns_open(sf_patterns *patterns, sf_job *job, const sufforge_patterns *source,
                      const sf_rules *rules, sf_batching batching) {
    size_t strands = rules->strands;
    size_t string_bytes = 0;
    *patterns = (sf_patterns){.strands = strands,
                              .job = job,
                              .source = source,
                              .rules = rules,
                              .capacity = io_max(batching.queries / strands, 1)};
    if ((unsigned)source->format > SUFFORGE_FORMAT_FASTQ)
        return sf_fail(job, SUFFORGE_ERROR_USAGE, "a file of patterns is raw, FASTA or FASTQ");
    if (!check_strings(job, source, &string_bytes) ||
        (source->file &&
         !sf_lines_open(&patterns->scanner, job, source->file, source->format, "search")))
        return false;
    sf_advice_init(&patterns->advice, job, rules, source);
    for (size_t byte = 0; byte < 256; byte++)
        patterns->respells |= rules->spelling[0][byte] != byte;
    size_buffer(patterns, batching.memory, string_bytes);
    patterns->bytes = sf_alloc(job, patterns->size);
    return patterns->bytes != NULL;
}

void sf_patterns_close(sf_patterns *patterns) {
    sf_scanner_destroy(&patterns->scanner);
}

/* Makes room for more of the pattern that is being read. */
static char *extend(sf_patterns *patterns, size_t bytes) {
    if (patterns->used + bytes + array_bytes(patterns, patterns->count + 1) > patterns->size) {
        sf_fail(patterns->job, SUFFORGE_ERROR_MEMORY,
                "a pattern is longer than the %zu symbols that this budget allows; raise --memory",
                patterns->longest);
        return NULL;
    }
    patterns->used += bytes;
    return patterns->bytes + patterns->used - bytes;
}

static bool append(sf_patterns *patterns, const void *data, size_t bytes) {
    char *end = extend(patterns, bytes);
    if (end)
        memcpy(end, data, bytes);
    return end != NULL;
}

/* Ends the name of the pattern that is being read, and begins its symbols. */
static bool end_name(sf_patterns *patterns) {
    patterns->symbols_at = patterns->used + 1;
    return append(patterns, "", 1);
}

static size_t symbols_so_far(const sf_patterns *patterns) {
    return patterns->used - patterns->symbols_at;
}

static bool read_string(sf_patterns *patterns) {
    size_t number = patterns->strings_taken++;
    return end_name(patterns) && append(patterns, patterns->source->strings[number],
                                        string_length(patterns->source, number));
}

static bool append_line(sf_patterns *patterns) {
    sf_scanner *scanner = &patterns->scanner;
    const uint8_t *data;
    for (size_t bytes; (bytes = sf_take_from_line(scanner, SIZE_MAX, &data)) > 0;)
        if (!append(patterns, data, bytes))
            return false;
    sf_skip_line(scanner);
    return true;
}

static bool is_space_or_tab(char byte) {
    return byte == ' ' || byte == '\t';
}

static void trim(sf_patterns *patterns) {
    char *symbols = patterns->bytes + patterns->symbols_at;
    size_t from = 0;
    size_t to = symbols_so_far(patterns);
    while (to > 0 && is_space_or_tab(symbols[to - 1]))
        to--;
    while (from < to && is_space_or_tab(symbols[from]))
        from++;
    if (to - from == symbols_so_far(patterns))
        return;
    memmove(symbols, symbols + from, to - from);
    patterns->used = patterns->symbols_at + to - from;
    if (to > from)
        sf_advise(&patterns->advice, (sf_query){(const uint8_t *)symbols, to - from}, SF_TRIMMED);
}

/* Skips empty lines. */
static bool read_line(sf_patterns *patterns) {
    if (!end_name(patterns))
        return false;
    while (symbols_so_far(patterns) == 0) {
        if (sf_peek(&patterns->scanner) == SF_END_OF_TEXT || !append_line(patterns))
            return false;
        if (patterns->advice.trims)
            trim(patterns);
    }
    return true;
}

static bool read_header(sf_patterns *patterns) {
    sf_scanner *scanner = &patterns->scanner;
    scanner->next++;
    sf_skip_blanks(scanner);
    for (; sf_peek(scanner) > ' '; scanner->next++)
        if (!append(patterns, scanner->next, 1))
            return false;
    sf_skip_line(scanner);
    return end_name(patterns);
}

/* Takes lines, without their blanks, up to one that starts with `stop`. */
static bool read_sequence(sf_patterns *patterns, int stop) {
    sf_scanner *scanner = &patterns->scanner;
    for (int first; (first = sf_skip_space(scanner)) != stop && first != SF_END_OF_TEXT;) {
        size_t kept = patterns->used;
        if (!append_line(patterns))
            return false;
        for (size_t at = kept; at < patterns->used; at++)
            if (!sf_is_blank(patterns->bytes[at]))
                patterns->bytes[kept++] = patterns->bytes[at];
        patterns->used = kept;
    }
    return true;
}

/* Passes the '+' line, and lines of qualities until there is one for each symbol. */
static bool skip_qualities(sf_scanner *scanner, size_t symbols) {
    size_t qualities = 0;
    const uint8_t *data;
    for (sf_skip_line(scanner); qualities < symbols && sf_peek(scanner) != SF_END_OF_TEXT;
         sf_skip_line(scanner))
        for (size_t bytes; (bytes = sf_take_from_line(scanner, SIZE_MAX, &data)) > 0;)
            for (size_t i = 0; i < bytes; i++)
                qualities += !sf_is_blank(data[i]);
    return qualities == symbols;
}

static void warn_of_empty(sf_patterns *patterns, uint64_t line) {
    if (!patterns->saw_empty)
        sf_tell(patterns->job, SUFFORGE_WARNING,
                "'%s', line %" PRIu64 ": the record has no sequence, so it and any like it have no "
                "hits" FORMAT_REMEDY,
                patterns->scanner.input.source.name, line);
    patterns->saw_empty = true;
}

static bool read_record(sf_patterns *patterns) {
    sf_scanner *scanner = &patterns->scanner;
    bool fastq = scanner->kind.format == SUFFORGE_FORMAT_FASTQ;
    char mark = fastq ? '@' : '>';
    int first = sf_skip_comments(scanner);
    uint64_t line = scanner->line;
    if (first == SF_END_OF_TEXT)
        return false;
    if (first != mark)
        return sf_lines_refuse(scanner, line, "a header must start with '%c'" FORMAT_REMEDY, mark);
    if (!read_header(patterns) || !read_sequence(patterns, fastq ? '+' : '>'))
        return false;
    if (fastq && (sf_peek(scanner) != '+' || !skip_qualities(scanner, symbols_so_far(patterns))))
        return sf_lines_refuse(
            scanner, line, "the record does not have one quality for each symbol" FORMAT_REMEDY);
    if (symbols_so_far(patterns) == 0)
        warn_of_empty(patterns, line);
    return true;
}

static bool read_pattern(sf_patterns *patterns) {
    if (patterns->strings_taken < patterns->source->count)
        return read_string(patterns);
    if (!patterns->source->file)
        return false;
    sufforge_format format = patterns->scanner.kind.format;
    bool has_headers = format == SUFFORGE_FORMAT_FASTA || format == SUFFORGE_FORMAT_FASTQ;
    return has_headers ? read_record(patterns) : read_line(patterns);
}

/* Few patterns need a copy. */
static bool spell_forward(sf_patterns *patterns, sf_query given, sf_query *query) {
    unsigned traits = 0;
    for (size_t i = 0; i < given.length; i++)
        traits |= patterns->advice.traits[given.symbols[i]];
    if (traits & patterns->advice.watched)
        sf_advise(&patterns->advice, given, traits);
    *query = given;
    if (!(traits & SF_RESPELLED))
        return true;
    uint8_t *symbols = (uint8_t *)extend(patterns, given.length);
    if (!symbols)
        return false;
    for (size_t i = 0; i < given.length; i++)
        symbols[i] = patterns->rules->spelling[0][given.symbols[i]];
    query->symbols = symbols;
    return true;
}

static bool spell_reverse(sf_patterns *patterns, sf_query given, sf_query *query) {
    uint8_t *symbols = (uint8_t *)extend(patterns, given.length);
    if (!symbols)
        return false;
    *query = (sf_query){symbols, given.length};
    for (size_t i = 0; i < given.length; i++)
        symbols[i] = patterns->rules->spelling[1][given.symbols[given.length - 1 - i]];
    return !memchr(symbols, 0, given.length) ||
           sf_fail(patterns->job, SUFFORGE_ERROR_INPUT,
                   "the pattern '%.*s' has no reverse complement; use IUPAC nucleotide codes, or "
                   "leave out --both-strands",
                   sf_quoted_length(given), (const char *)given.symbols);
}

/* Makes the queries of the symbols that have just been read. The forward one is the last. */
static bool spell(sf_patterns *patterns, sf_query *queries) {
    sf_query given = {(const uint8_t *)patterns->bytes + patterns->symbols_at,
                      symbols_so_far(patterns)};
    sf_query *forward = queries + patterns->strands - 1;
    if (given.length > 0)
        return spell_forward(patterns, given, forward) &&
               (forward == queries || spell_reverse(patterns, given, queries));
    *queries = *forward = (sf_query){given.symbols - 1, 1};
    return true;
}

static bool has_room(const sf_patterns *patterns) {
    return patterns->count == 0 ||
           (patterns->count < patterns->capacity &&
            patterns->used + array_bytes(patterns, patterns->count) < patterns->enough);
}

/* The queries grow down from the buffer's end, and are then turned round. */
bool sf_patterns_next(sf_patterns *patterns) {
    sf_query *end = (sf_query *)(void *)(patterns->bytes + patterns->size);
    sf_query *first = end;
    patterns->count = patterns->used = 0;
    for (; has_room(patterns) && read_pattern(patterns); patterns->count++) {
        first -= patterns->strands;
        if (!spell(patterns, first))
            return false;
    }
    size_t count = (size_t)(end - first);
    for (size_t i = 0; i < count / 2; i++) {
        sf_query kept = first[i];
        first[i] = first[count - 1 - i];
        first[count - 1 - i] = kept;
    }
    sf_range *rows = (sf_range *)(void *)first - count;
    patterns->batch =
        (sf_query_batch){first, count, rows, (uint64_t *)(void *)rows - SF_SPARE_WORDS * count};
    return sf_alive(patterns->job) && count > 0;
}
