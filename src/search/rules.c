#include "search/rules.h"

#include "ingest/scanner.h"

static const char CODES[] = "ACGTURYKMBVDHSWN";

static uint8_t upper(unsigned byte) {
    return (uint8_t)(sf_is_letter((int)byte) ? byte & ~(unsigned)SF_CASE_BIT : byte);
}

const char *sf_bases_of(uint8_t code) {
    static const char *const bases[] = {"A",  "C",    "G",   "TU",   "TU",   "AG", "CTU", "GTU",
                                        "AC", "CGTU", "ACG", "AGTU", "ACTU", "CG", "ATU", "ACGTU"};
    const char *found = code ? strchr(CODES, upper(code)) : NULL;
    return found ? bases[found - CODES] : NULL;
}

void sf_list_complements(const sf_manifest *manifest, uint8_t complement[256]) {
    const uint64_t *counts = manifest->counts;
    bool rna = counts['U'] + counts['u'] > counts['T'] + counts['t'];
    const char *opposites = rna ? "UGCAAYRMKVBHDSWN" : "TGCAAYRMKVBHDSWN";
    memset(complement, 0, 256);
    for (size_t i = 0; CODES[i]; i++) {
        complement[(uint8_t)CODES[i]] = (uint8_t)opposites[i];
        complement[CODES[i] | SF_CASE_BIT] = (uint8_t)(opposites[i] | SF_CASE_BIT);
    }
}

static void add_meaning(const sf_manifest *manifest, sf_meanings *meanings, unsigned byte) {
    if (manifest->counts[byte] == 0)
        return;
    meanings->bytes[meanings->count++] = (uint8_t)byte;
    meanings->share += (double)manifest->counts[byte] / (double)manifest->length;
    meanings->cost[byte] = 0;
}

static void list_meanings(const sf_rules *rules, uint8_t symbol, sf_meanings *meanings) {
    const sf_manifest *manifest = rules->manifest;
    const sf_matching *asked = &rules->asked;
    bool is_t = upper(symbol) == 'T' || upper(symbol) == 'U';
    const char *bases = asked->iupac || (is_t && asked->both_strands) ? sf_bases_of(symbol) : NULL;
    bool has_separators = manifest->records > 1;
    bool separates = has_separators && symbol == manifest->separator && !bases;
    *meanings = (sf_meanings){0};
    memset(meanings->cost, separates ? SF_NO_MATCH : 1, sizeof meanings->cost);
    if (has_separators)
        meanings->cost[manifest->separator] = SF_NO_MATCH;
    if (separates || !sf_is_letter(symbol)) {
        add_meaning(manifest, meanings, symbol);
        return;
    }
    const char itself[] = {(char)upper(symbol), '\0'};
    for (const char *letter = bases ? bases : itself; *letter; letter++) {
        unsigned same_case = (uint8_t)*letter | (symbol & (unsigned)SF_CASE_BIT);
        add_meaning(manifest, meanings, same_case);
        if (asked->ignore_case)
            add_meaning(manifest, meanings, same_case ^ SF_CASE_BIT);
    }
}

/* A literal query is spelled in the text's own bytes: T for U, say, or a for A. */
static uint8_t spell(const sf_rules *rules, uint8_t symbol) {
    const sf_meanings *meanings = &rules->meanings[symbol];
    return rules->literal && meanings->count == 1 ? meanings->bytes[0] : symbol;
}

bool sf_rules_init(sf_rules *rules, sf_job *job, const sf_manifest *manifest, sf_matching asked) {
    if (asked.mismatches > SUFFORGE_MOST_MISMATCHES)
        return sf_fail(job, SUFFORGE_ERROR_USAGE, "--mismatches may be at most %d",
                       SUFFORGE_MOST_MISMATCHES);
    *rules = (sf_rules){.manifest = manifest,
                        .asked = asked,
                        .strands = asked.both_strands ? SF_STRANDS : 1,
                        .literal = asked.mismatches == 0 && !asked.iupac && !asked.circular,
                        .meanings = sf_alloc(job, 256 * sizeof *rules->meanings)};
    if (!rules->meanings)
        return false;
    for (unsigned byte = 0; byte < 256; byte++) {
        double share = (double)manifest->counts[byte] / (double)io_max(manifest->length, 1);
        rules->agreement += share * share;
        list_meanings(rules, (uint8_t)byte, &rules->meanings[byte]);
        rules->literal &= rules->meanings[byte].count <= 1;
    }
    uint8_t complement[256];
    sf_list_complements(manifest, complement);
    for (unsigned byte = 0; byte < 256; byte++) {
        uint8_t symbol = manifest->upper_cased ? upper(byte) : (uint8_t)byte;
        rules->spelling[0][byte] = spell(rules, symbol);
        rules->spelling[1][byte] = complement[symbol] ? spell(rules, complement[symbol]) : 0;
    }
    return true;
}
