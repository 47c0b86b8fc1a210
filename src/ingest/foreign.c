#include "ingest/foreign.h"

#include "index/manifest.h"

#include <fnmatch.h>
#include <stdio.h>
#include <sys/stat.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* What a format's command makes. */
typedef enum product { UNPACKED, FOLDER, FASTA, FASTQ, JSON_LINES } product;

typedef enum treatment {
    REFUSED_ALWAYS, /* even --format raw more likely means the content */
    REFUSED,        /* unless --format raw */
    WARNED_OF,      /* where it passes as raw */
} treatment;

typedef struct foreign_format {
    const char *name;
    const char *magic; /* '?' stands for any byte */
    size_t magic_bytes;
    bool (*matches)(const sf_input_head *head); /* in place of a magic */
    treatment treatment;
    product product;
    const char *command; /* the file's name follows it */
    bool takes_gzip;
    const char *hint;
} foreign_format;

static bool is_tar(const sf_input_head *head) {
    enum { MAGIC_AT = 257, HEADER_BYTES = 512 };
    return head->bytes >= HEADER_BYTES && (memcmp(head->data + MAGIC_AT, "ustar", 6) == 0 ||
                                           memcmp(head->data + MAGIC_AT, "ustar  ", 8) == 0);
}

static bool is_cram(const sf_input_head *head) {
    return sf_head_starts_with(head, SF_MAGIC("CRAM??")) && head->data[4] - 1U < 4;
}

/* A read of FASTQ may have such a header too, but a line of symbols follows that. */
static bool is_sam(const sf_input_head *head) {
    const uint8_t *end = head->data + io_min(head->bytes, SF_HEAD_BYTES);
    if (!sf_head_starts_with(head, SF_MAGIC("@??\t??:")) &&
        !sf_head_starts_with(head, SF_MAGIC("@CO\t")))
        return false;
    const uint8_t *at = memchr(head->data, '\n', (size_t)(end - head->data));
    if (!at || ++at == end)
        return true;
    while (at < end && *at != '\n' && *at != '\t')
        at++;
    return at + 1 < end && *at == '\t' && at[1] > ' ';
}

/* The first line begins with the nine columns before a read's symbols, of which five are numbers.
 */
static bool is_bare_sam(const sf_input_head *head) {
    static const char columns[] = "wnwnnwwnn";
    const uint8_t *at = head->data;
    const uint8_t *end = at + io_min(head->bytes, SF_HEAD_BYTES);
    if (at == end || *at == '>' || *at == '@')
        return false;
    for (const char *column = columns; *column; column++) {
        const uint8_t *start = at;
        while (at < end && (*column == 'w' ? *at > ' ' : *at == '-' || (*at >= '0' && *at <= '9')))
            at++;
        bool is_cigar = at > start && at[-1] != 0 && strchr("*MIDNSHP=X", at[-1]);
        if (at == start || at == end || *at++ != '\t' || (column == columns + 5 && !is_cigar))
            return false;
    }
    return true;
}

#define BY_MAGIC(literal) SF_MAGIC(literal), NULL
#define BY_TEST(function) NULL, 0, function

#define ZSTD "zstd -dc --long=31 <"
#define SAMTOOLS "samtools fastq"
#define BIOPYTHON                                                                             \
    "python3 -c 'import sys, Bio.SeqIO as s; s.convert(sys.argv[1], \"twobit\", sys.stdout, " \
    "\"fasta\")'"
/* samtools refuses mapped reads without a header. Flags 256 and 2048 mark a read's further lines.
 */
#define AWK \
    "awk -F '\\t' 'int($2 / 256) % 2 + int($2 / 2048) % 2 == 0 { print \">\" $1 \"\\n\" $10 }' <"
#define DUCKDB \
    "duckdb -c \"COPY (FROM read_parquet('/dev/stdin')) TO '/dev/stdout' (FORMAT json)\" <"

static const foreign_format FORMATS[] = {
    {"zstd", BY_MAGIC("\x28\xb5\x2f\xfd"), REFUSED_ALWAYS, UNPACKED, ZSTD, false, ""},
    {"zstd", BY_MAGIC("\x50\x2a\x4d\x18"), REFUSED_ALWAYS, UNPACKED, ZSTD, false, ""},
    {"xz", BY_MAGIC("\3757zXZ\0"), REFUSED_ALWAYS, UNPACKED, "xz -dc <", false, ""},
    {"bzip2", BY_MAGIC("BZh?1AY&SY"), REFUSED_ALWAYS, UNPACKED, "bzip2 -dc <", false, ""},
    {"bzip2", BY_MAGIC("BZh?\x17\x72\x45\x38\x50\x90"), REFUSED_ALWAYS, UNPACKED, "bzip2 -dc <",
     false, ""},
    {"lz4", BY_MAGIC("\x04\x22\x4d\x18"), REFUSED_ALWAYS, UNPACKED, "lz4 -dc <", false, ""},
    {"gzip", BY_MAGIC("\x1f\x8b\x08"), REFUSED, UNPACKED, "gzip -dc <", false, ""},
    {"zip", BY_MAGIC("PK\3\4"), REFUSED, FOLDER, "unzip -q -d DIR", false, ""},
    {"7-Zip", BY_MAGIC("7z\xbc\xaf\x27\x1c"), REFUSED, FOLDER, "7z x -bso0 -oDIR", false, ""},
    {"BAM", BY_MAGIC("BAM\1"), REFUSED, FASTQ, SAMTOOLS, true, ""},
    {"tar", BY_TEST(is_tar), WARNED_OF, FOLDER, "tar --force-local -C DIR -xf", true, ""},
    {"SAM", BY_TEST(is_sam), WARNED_OF, FASTQ, SAMTOOLS, true, ""},
    {"SAM", BY_TEST(is_bare_sam), WARNED_OF, FASTA, AWK, false, ""},
    {"CRAM", BY_TEST(is_cram), WARNED_OF, FASTQ, SAMTOOLS, false,
     " (add --reference if its genome has moved)"},
    {"2bit", BY_MAGIC("\x43\x27\x41\x1a"), WARNED_OF, FASTA, BIOPYTHON, false, " with Biopython"},
    {"2bit", BY_MAGIC("\x1a\x41\x27\x43"), WARNED_OF, FASTA, BIOPYTHON, false, " with Biopython"},
    {"Parquet", BY_MAGIC("PAR1\x15"), WARNED_OF, JSON_LINES, DUCKDB, false,
     " (--field names the column)"},
};

_Static_assert(COUNT(FORMATS) < 32, "sf_input_kind promises that");

/* It is cut short where it does not fit. */
typedef struct sentence {
    char text[SF_MESSAGE_BYTES];
    size_t length;
} sentence;

static void say(sentence *out, const char *words) {
    size_t bytes = io_min(strlen(words), sizeof out->text - 1 - out->length);
    memcpy(out->text + out->length, words, bytes);
    out->length += bytes;
}

/* As one word of the shell that no program takes for an option. */
static void say_path(sentence *out, const char *path) {
    say(out, *path == '-' ? " './" : " '");
    for (; *path; path++)
        say(out, *path == '\'' ? "'\\''" : (char[]){*path, '\0'});
    say(out, "'");
}

/* What a message is about. */
typedef struct foreign_file {
    const foreign_format *format;
    const char *name;
    sufforge_format wanted;
    bool gzipped, is_for_build;
} foreign_file;

/* What is inside a compressed file shows only in its name. */
static bool is_named_as_tar(const char *name) {
    static const char *const globs[] = {"*.tar.*", "*.t[gxbl]z", "*.tbz2", "*.tzst"};
    for (size_t i = 0; i < COUNT(globs); i++)
        if (fnmatch(globs[i], basename(name), FNM_CASEFOLD) == 0)
            return true;
    return false;
}

/* A pipe has no extension, so the command names the format. */
static sufforge_format piped_format(const foreign_file *file) {
    char inner[NAME_MAX + 1];
    switch (file->format->product) {
    case FASTA:
        return SUFFORGE_FORMAT_FASTA;
    case FASTQ:
        return SUFFORGE_FORMAT_FASTQ;
    case JSON_LINES:
        return SUFFORGE_FORMAT_JSONL;
    default:
        break;
    }
    if (file->wanted != SUFFORGE_FORMAT_AUTO)
        return file->wanted;
    (void)snprintf(inner, sizeof inner, "%s", basename(file->name));
    char *dot = strrchr(inner, '.');
    if (dot)
        *dot = '\0';
    return sf_format_by_name(inner);
}

static void say_use(sentence *out, const foreign_file *file, bool makes_folder) {
    sufforge_format format = makes_folder ? file->wanted : piped_format(file);
    if (!file->is_for_build) {
        say(out, makes_folder ? "" : " > NEW");
        return;
    }
    say(out, makes_folder ? " && sufforge build DIR" : " | sufforge build -");
    if (format != SUFFORGE_FORMAT_AUTO) {
        say(out, " --format ");
        say(out, sf_format_name(format));
    }
    say(out, " -o INDEX");
}

static bool can_be_read_again(const char *name) {
    struct stat status;
    return stat(name, &status) == 0 && S_ISREG(status.st_mode) && strcmp(name, "/dev/stdin") != 0 &&
           fnmatch("/dev/fd/*", name, 0) != 0;
}

/* Ends with ": " and a command that runs as it stands. */
static void say_remedy(sentence *out, const foreign_file *file) {
    const foreign_format *format = file->format;
    bool is_pipe = !can_be_read_again(file->name);
    bool wraps_tar = format->product == UNPACKED && is_named_as_tar(file->name);
    bool makes_folder = format->product == FOLDER || wraps_tar;
    const char *path = is_pipe ? "FILE" : file->name;
    say(out, is_pipe ? "save it as FILE and " : "");
    say(out, format->product <= FOLDER ? "unpack it" : "convert it");
    say(out, format->hint);
    if (!file->is_for_build)
        say(out, makes_folder ? ", then name a file in DIR" : ", then name NEW");
    say(out, makes_folder ? ": mkdir DIR && " : ": ");
    if (file->gzipped && !format->takes_gzip) {
        say(out, "gzip -dc <");
        say_path(out, path);
        say(out, " > PLAIN && ");
        path = "PLAIN";
    }
    say(out, format->command);
    say_path(out, path);
    say(out, wraps_tar ? " | tar -C DIR -xf -" : "");
    say_use(out, file, makes_folder);
}

static const char *wrapping_of(const foreign_file *file) {
    return file->gzipped && !file->format->takes_gzip ? " inside gzip" : "";
}

static const foreign_format *recognise(const sf_input_head *head) {
    for (const foreign_format *each = FORMATS; each < FORMATS + COUNT(FORMATS); each++)
        if (each->matches ? each->matches(head)
                          : sf_head_starts_with(head, each->magic, each->magic_bytes))
            return each;
    return NULL;
}

bool sf_check_foreign(sf_job *job, sufforge_format wanted, const sf_input_head *head,
                      sf_input_kind *kind) {
    const foreign_format *format = recognise(head);
    if (!format ||
        (wanted == SUFFORGE_FORMAT_RAW && (head->gzipped || format->treatment != REFUSED_ALWAYS)))
        return true;
    if (format->treatment == WARNED_OF && kind->format == SUFFORGE_FORMAT_RAW) {
        kind->foreign = (uint8_t)(format - FORMATS + 1);
        return true;
    }
    foreign_file file = {format, head->name, wanted, head->gzipped, head->is_for_build};
    sentence remedy = {0};
    say_remedy(&remedy, &file);
    return sf_fail(job, SUFFORGE_ERROR_INPUT,
                   "'%s' holds %s data%s, which is not read directly; %s", head->name, format->name,
                   wrapping_of(&file), remedy.text);
}

void sf_warn_of_foreign(sf_job *job, const char *path, sf_input_kind kind, bool is_for_build) {
    foreign_file file = {&FORMATS[kind.foreign - 1], strcmp(path, "-") ? path : "standard input",
                         SUFFORGE_FORMAT_AUTO, kind.gzipped, is_for_build};
    sentence remedy = {0};
    say_remedy(&remedy, &file);
    sf_tell(job, SUFFORGE_WARNING,
            "'%s' holds %s data%s, which is taken as raw bytes; for its content, %s", file.name,
            file.format->name, wrapping_of(&file), remedy.text);
}
