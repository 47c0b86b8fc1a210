#include "ingest/format.h"

#include "ingest/foreign.h"

#include <strings.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

static const struct {
    const char *suffix;
    sufforge_format format;
} EXTENSIONS[] = {
    {".fa", SUFFORGE_FORMAT_FASTA},     {".fasta", SUFFORGE_FORMAT_FASTA},
    {".fna", SUFFORGE_FORMAT_FASTA},    {".faa", SUFFORGE_FORMAT_FASTA},
    {".ffn", SUFFORGE_FORMAT_FASTA},    {".frn", SUFFORGE_FORMAT_FASTA},
    {".fas", SUFFORGE_FORMAT_FASTA},    {".fsa", SUFFORGE_FORMAT_FASTA},
    {".mfa", SUFFORGE_FORMAT_FASTA},    {".fq", SUFFORGE_FORMAT_FASTQ},
    {".fastq", SUFFORGE_FORMAT_FASTQ},  {".jsonl", SUFFORGE_FORMAT_JSONL},
    {".ndjson", SUFFORGE_FORMAT_JSONL}, {".raw", SUFFORGE_FORMAT_RAW},
    {".bin", SUFFORGE_FORMAT_RAW},
};

const char *sf_format_title(sufforge_format format) {
    static const char *const titles[] = {"mixed", "raw", "FASTA", "FASTQ", "JSON Lines"};
    return titles[format];
}

static bool has_suffix(const char *path, size_t length, const char *suffix) {
    size_t bytes = strlen(suffix);
    return length > bytes && strncasecmp(path + length - bytes, suffix, bytes) == 0;
}

size_t sf_without_gzip_suffix(const char *path) {
    static const char *const suffixes[] = {".gz", ".bgz", ".bgzf", ".gzip"};
    size_t length = strlen(path);
    for (size_t i = 0; i < COUNT(suffixes); i++)
        if (has_suffix(path, length, suffixes[i]))
            return length - strlen(suffixes[i]);
    return length;
}

sufforge_format sf_format_by_name(const char *path) {
    size_t length = sf_without_gzip_suffix(path);
    for (size_t i = 0; i < COUNT(EXTENSIONS); i++)
        if (has_suffix(path, length, EXTENSIONS[i].suffix))
            return EXTENSIONS[i].format;
    return SUFFORGE_FORMAT_AUTO;
}

bool sf_head_starts_with(const sf_input_head *head, const char *magic, size_t bytes) {
    for (size_t i = 0; i < bytes; i++)
        if (i == head->bytes || (magic[i] != '?' && head->data[i] != (uint8_t)magic[i]))
            return false;
    return true;
}

/* Without a byte-order mark, UTF-16 shows in the zero halves of its first two characters. */
sf_encoding sf_encoding_of(const sf_input_head *head) {
    if (sf_head_starts_with(head, SF_MAGIC("\xff\xfe")))
        return SF_UTF16_LE;
    if (sf_head_starts_with(head, SF_MAGIC("\xfe\xff")))
        return SF_UTF16_BE;
    if (sf_head_starts_with(head, SF_MAGIC("?\0?\0")) && head->data[0] && head->data[2])
        return SF_UTF16_LE;
    if (sf_head_starts_with(head, SF_MAGIC("\0?\0?")) && head->data[1] && head->data[3])
        return SF_UTF16_BE;
    return SF_UTF8;
}

static size_t unit_bytes(sf_encoding encoding) {
    return encoding == SF_UTF8 ? 1 : 2;
}

static unsigned unit_at(const sf_input_head *head, sf_encoding encoding, size_t at) {
    if (encoding == SF_UTF8)
        return head->data[at];
    size_t high = encoding == SF_UTF16_LE;
    return (unsigned)head->data[at + high] << 8 | head->data[at + 1 - high];
}

static bool starts_comment(unsigned unit, sufforge_format format) {
    return unit == ';' || (format == SUFFORGE_FORMAT_FASTA && (unit == '#' || unit == '!'));
}

size_t sf_first_content(const sf_input_head *head, sf_encoding encoding, sufforge_format format) {
    size_t step = unit_bytes(encoding);
    bool comment = false;
    for (size_t at = sf_head_starts_with(head, SF_MAGIC("\xef\xbb\xbf")) ? 3 : 0;
         at + step <= io_min(head->bytes, SF_HEAD_BYTES); at += step) {
        unsigned unit = unit_at(head, encoding, at);
        if (unit == '\n' || unit == '\r' || starts_comment(unit, format))
            comment = starts_comment(unit, format);
        else if (!comment && unit != ' ' && unit != '\t' && unit != 0xfeff)
            return at;
    }
    return head->bytes;
}

/* Binary data starts with a telling character now and then, but soon has a control character.
 * NCBI joins the titles of one header with \1. */
static bool starts_as_text(const sf_input_head *head, sf_encoding encoding) {
    size_t step = unit_bytes(encoding);
    for (size_t at = 0; at + step <= io_min(head->bytes, 128); at += step) {
        unsigned unit = unit_at(head, encoding, at);
        if (unit < ' ' && unit != 1 && (unit < '\t' || unit > '\r'))
            return false;
    }
    return true;
}

/* Scripts and Markdown start with '#' too, and may go on with '>'. So after such a comment, a name
 * must follow the '>' at once, and the other lines must be nine tenths plain symbols. */
static bool is_commented_fasta(const sf_input_head *head, sf_encoding encoding) {
    size_t step = unit_bytes(encoding);
    size_t end = io_min(head->bytes, SF_HEAD_BYTES);
    size_t at = sf_first_content(head, encoding, SUFFORGE_FORMAT_FASTA);
    if (at + 2 * step > end || unit_at(head, encoding, at) != '>' ||
        unit_at(head, encoding, at + step) <= ' ')
        return false;
    size_t plain = 0;
    size_t others = 0;
    for (bool skips = false; at + step <= end; at += step) {
        unsigned unit = unit_at(head, encoding, at);
        if (unit == '\n' || unit == '\r')
            skips = false;
        else if (unit == '>' || starts_comment(unit, SUFFORGE_FORMAT_FASTA))
            skips = true;
        else if (!skips && unit > ' ')
            ++*(sf_is_plain_symbol(unit) ? &plain : &others);
    }
    return plain > 9 * others;
}

sufforge_format sf_format_by_content(const sf_input_head *head) {
    sf_encoding encoding = sf_encoding_of(head);
    size_t first = sf_first_content(head, encoding, SUFFORGE_FORMAT_AUTO);
    if (first == head->bytes || !starts_as_text(head, encoding))
        return SUFFORGE_FORMAT_RAW;
    switch (unit_at(head, encoding, first)) {
    case '>':
        return SUFFORGE_FORMAT_FASTA;
    case '#':
    case '!':
        return is_commented_fasta(head, encoding) ? SUFFORGE_FORMAT_FASTA : SUFFORGE_FORMAT_RAW;
    case '@':
        return SUFFORGE_FORMAT_FASTQ;
    case '{':
        return SUFFORGE_FORMAT_JSONL;
    default:
        return SUFFORGE_FORMAT_RAW;
    }
}

/* A browser may unpack a download and keep its name, so such a file passes if its format can
 * be checked. */
static bool check_gzip_name(sf_job *job, const sf_input_head *head, const sf_input_kind *kind) {
    if (head->gzipped || head->name[sf_without_gzip_suffix(head->name)] == '\0')
        return true;
    if (head->bytes == 0 || (head->bytes == 1 && head->data[0] == 0x1f))
        return sf_fail(job, SUFFORGE_ERROR_INPUT,
                       "'%s' is a truncated gzip file; download or copy it again", head->name);
    return kind->format != SUFFORGE_FORMAT_RAW ||
           sf_fail(job, SUFFORGE_ERROR_INPUT,
                   "'%s' is named as a gzip file, but is none; download it again, or rename it",
                   head->name);
}

bool sf_detect_format(sf_job *job, sufforge_format wanted, const sf_input_head *head,
                      sf_input_kind *kind) {
    *kind = (sf_input_kind){.format = wanted,
                            .evidence = SF_BY_OPTION,
                            .encoding = sf_encoding_of(head),
                            .gzipped = head->gzipped};
    if (kind->format == SUFFORGE_FORMAT_AUTO) {
        kind->format = sf_format_by_name(head->name);
        kind->evidence = SF_BY_EXTENSION;
    }
    if (kind->format == SUFFORGE_FORMAT_AUTO) {
        kind->format = sf_format_by_content(head);
        kind->evidence = SF_BY_CONTENT;
    }
    if (!sf_check_foreign(job, wanted, head, kind) || !check_gzip_name(job, head, kind))
        return false;
    bool utf32 = sf_head_starts_with(head, SF_MAGIC("\xff\xfe\0\0")) ||
                 sf_head_starts_with(head, SF_MAGIC("\0\0\xfe\xff"));
    return !utf32 || (kind->format == SUFFORGE_FORMAT_RAW && kind->evidence != SF_BY_CONTENT) ||
           sf_fail(
               job, SUFFORGE_ERROR_INPUT,
               "'%s' is in UTF-32; convert it with iconv -f UTF-32 -t UTF-8, or give --format raw",
               head->name);
}
