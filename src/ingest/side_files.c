#include "ingest/side_files.h"

#include "index/index.h"
#include "ingest/format.h"

#include <fcntl.h>
#include <fnmatch.h>
#include <stdio.h>
#include <strings.h>
#include <unistd.h>
#include <zlib.h>

enum { SNIFFED_BYTES = 4096 };

/* Each list has a blank after every word. Case does not matter, nor does a last ".gz". */

static const char SIDE_EXTENSIONS[] =
    /* Indexes of sequence files */
    "fai gzi dict fxi fqi tbi csi bai crai sizes idx "
    /* bwa, bwa-mem2, Bowtie, HISAT2, minimap2, DIAMOND, Mash and BLAT */
    "amb ann bwt pac sa alt rbwt rpac rsa 0123 ebwt ebwtl bt2 bt2l ht2 ht2l mmi dmnd msh 2bit "
    /* BLAST */
    "nal ndb nhd nhi nhr nin njs nnd nni nog nos not nsd nsi nsq ntf nto "
    "pal pdb phd phi phr pin pjs pnd pni pog pos pot psd psi psq ptf pto "
    /* Annotations and alignments */
    "gff gff3 gtf bed bb bw gb gbk gbff gpff embl agp vcf bcf chain sam bam cram "
    /* Checksums and signatures */
    "md5 md5sum sha1 sha256 sha512 crc sig asc ";

static const char SIDE_NAMES[] =
    "readme readme[._-]* *[._]readme licen[cs]e licen[cs]e[._-]* copying citation.* changelog "
    "changelog.* *checksums *checksums.txt md5 md5.txt md5sum* sha*sums sha*sums.txt "
    "manifest manifest.* *.bwt.2bit.* *.bwt.8bit.* "
    /* Spark, Hadoop and Hugging Face */
    "_success _metadata _common_metadata _started_* _committed_* dataset_info.json "
    "dataset_infos.json dataset_dict.json state.json "
    /* NCBI and UCSC */
    "*_assembly_report.txt *_assembly_stats.txt *_assembly_regions.txt *_feature_table.txt "
    "*_feature_count.txt *_genomic_gaps.txt *_fcs_report.txt *_ani_report.txt "
    "*_ani_contam_ranges.tsv "
    "*_rm.out *_rm.run *.fa.out annotation_hashes.txt assembly_status.txt assembly_summary*.txt "
    "dataset_catalog.json data_summary.tsv *.chromalias.txt ";

/* NCBI's, which are JSON Lines but hold no text. */
static const char REPORT_NAMES[] = "assembly_data_report.jsonl data_report.jsonl "
                                   "sequence_report.jsonl annotation_report.jsonl ";

/* These, and a name without one, leave it to the content. Looking into no others spares a tree of
 * source code a second reading. */
static const char VAGUE_EXTENSIONS[] = "txt json seq dna nt aa pep cds cdna fst afa aln masked ";

static bool is_listed(const char *words, const char *name) {
    char glob[64];
    for (size_t bytes; *words; words += bytes + 1) {
        bytes = strcspn(words, " ");
        bool is_literal = *words != '*';
        if (is_literal && strncasecmp(words, name, 1) != 0)
            continue;
        memcpy(glob, words, bytes);
        glob[bytes] = '\0';
        if (fnmatch(glob, name, FNM_CASEFOLD) == 0)
            return true;
    }
    return false;
}

typedef struct plain_name {
    char text[NAME_MAX + 1];
} plain_name;

/* Fills in the last part of the path without ".gz", and gives its extension, or NULL. */
static const char *split_name(const char *path, plain_name *name) {
    const char *last = basename(path);
    (void)snprintf(name->text, sizeof name->text, "%.*s", (int)sf_without_gzip_suffix(last), last);
    const char *dot = strrchr(name->text, '.');
    return dot ? dot + 1 : NULL;
}

static bool is_data(sufforge_format format) {
    return format != SUFFORGE_FORMAT_AUTO && format != SUFFORGE_FORMAT_RAW;
}

bool sf_is_side_file(const char *path) {
    plain_name name;
    const char *extension = split_name(path, &name);
    if (is_data(sf_format_by_name(path)))
        return is_listed(REPORT_NAMES, name.text);
    return (extension && is_listed(SIDE_EXTENSIONS, extension)) || is_listed(SIDE_NAMES, name.text);
}

static bool starts_as_data(sf_job *job, const char *path) {
    uint8_t start[SNIFFED_BYTES];
    int fd = io_open_to_read(AT_FDCWD, path, sf_keep_waiting, job);
    gzFile file = fd < 0 ? NULL : gzdopen(fd, "rb");
    if (!file) {
        if (fd >= 0)
            (void)close(fd);
        return false;
    }
    int bytes = gzread(file, start, sizeof start);
    (void)gzclose(file);
    return bytes > 0 && is_data(sf_format_by_content(
                            &(sf_input_head){.name = path, .data = start, .bytes = (size_t)bytes}));
}

bool sf_is_data_file(sf_job *job, const char *path) {
    plain_name name;
    const char *extension = split_name(path, &name);
    return is_data(sf_format_by_name(path)) ||
           ((!extension || is_listed(VAGUE_EXTENSIONS, extension)) && starts_as_data(job, path));
}
