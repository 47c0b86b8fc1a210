#include "search/advice.h"

#include "ingest/scanner.h"
#include "io/folder.h"

enum { MOST_QUOTED = 80, MOST_PATHS = 16 };

int sf_quoted_length(sf_query pattern) {
    size_t length = 0;
    while (length < io_min(pattern.length, MOST_QUOTED) &&
           (pattern.symbols[length] >= ' ' || pattern.symbols[length] == '\t'))
        length++;
    return (int)length;
}

static bool is_nucleotides(const sf_manifest *manifest) {
    uint64_t bases = 0;
    for (const char *base = "ACGTUNacgtun"; *base; base++)
        bases += manifest->counts[(uint8_t)*base];
    uint64_t others = manifest->length - io_min(bases + manifest->records - 1, manifest->length);
    return bases > 0 && others <= bases / 9;
}

static unsigned traits_of_code(const sf_rules *rules, uint8_t symbol) {
    const uint64_t *counts = rules->manifest->counts;
    const sf_matching *asked = &rules->asked;
    int letter = symbol & ~SF_CASE_BIT;
    bool is_t = letter == 'T' || letter == 'U';
    if (!is_t && sf_bases_of(symbol)[1])
        return asked->iupac ? 0 : SF_DEGENERATE;
    if (rules->meanings[symbol].count > 0)
        return 0;
    if (counts[symbol ^ SF_CASE_BIT] > 0)
        return SF_OTHER_CASE;
    return is_t && counts[symbol ^ 'T' ^ 'U'] > 0 ? SF_OTHER_BASE : 0;
}

static void warn_of_file(sf_job *job, const sufforge_patterns *source) {
    for (size_t i = 0; i < io_min(source->count, MOST_PATHS); i++) {
        char path[PATH_MAX];
        size_t length = source->lengths ? source->lengths[i] : strlen(source->strings[i]);
        if (length >= sizeof path || memchr(source->strings[i], 0, length))
            continue;
        memcpy(path, source->strings[i], length);
        path[length] = '\0';
        if (io_status_of(path).kind == IO_REGULAR) {
            sf_tell(job, SUFFORGE_WARNING,
                    "'%s' is taken as a pattern; to search for what that file holds, put "
                    "--patterns before it",
                    path);
            return;
        }
    }
}

void sf_advice_init(sf_advice *advice, sf_job *job, const sf_rules *rules,
                    const sufforge_patterns *source) {
    const sf_manifest *manifest = rules->manifest;
    bool nucleotides = is_nucleotides(manifest);
    bool sequences = nucleotides || manifest->format == SUFFORGE_FORMAT_FASTA;
    *advice = (sf_advice){.job = job,
                          .trims = sequences && source->format == SUFFORGE_FORMAT_AUTO &&
                                   manifest->counts[' '] + manifest->counts['\t'] == 0,
                          .watched = SF_DEGENERATE | SF_OTHER_BASE | SF_OTHER_CASE | SF_DELIMITER |
                                     SF_TRIMMED};
    for (unsigned byte = 0; byte < 256; byte++) {
        uint8_t symbol = rules->spelling[0][byte];
        unsigned traits =
            (symbol != byte ? SF_RESPELLED : 0) | ((symbol | SF_CASE_BIT) != 'n' ? SF_NOT_N : 0);
        if (!sf_bases_of(symbol))
            traits |= SF_NO_CODE;
        else if (nucleotides)
            traits |= traits_of_code(rules, symbol);
        /* 0xa0 ends a no-break space in UTF-8, and is one in Latin-1. */
        bool delimits = byte && (strchr(" \t,;\"", (int)byte) || (nucleotides && byte == 0xa0));
        if (delimits && manifest->counts[byte] == 0)
            traits |= SF_DELIMITER;
        advice->traits[byte] = (uint8_t)traits;
    }
    warn_of_file(job, source);
}

static void warn(sf_advice *advice, sf_query given, unsigned trait, const char *problem) {
    if (advice->watched & trait)
        sf_tell(advice->job, SUFFORGE_WARNING, "the pattern '%.*s' %s", sf_quoted_length(given),
                (const char *)given.symbols, problem);
    advice->watched &= ~trait;
}

void sf_advise(sf_advice *advice, sf_query given, unsigned traits) {
    warn(advice, given, traits & SF_DELIMITER,
         "has a blank, tab, comma, semicolon or quote that the text lacks; give the patterns "
         "alone, one a line, as 'cut -f' takes them from a table");
    warn(advice, given, traits & SF_TRIMMED,
         "had blanks around it, which the text lacks; they are dropped from every line, unless "
         "you give --format raw");
    if (traits & SF_NO_CODE)
        return;
    if (traits & SF_NOT_N) /* a run of N is a search for gaps */
        warn(advice, given, traits & SF_DEGENERATE,
             "has a degenerate code, which matches only itself; add --iupac to match its bases");
    warn(advice, given, traits & SF_OTHER_BASE,
         "and the text differ in T and U; add --iupac to take them as one base");
    warn(advice, given, traits & SF_OTHER_CASE,
         "has a base that the text has only in the other case; add --ignore-case");
}
