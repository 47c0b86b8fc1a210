#include "ingest/parsers.h"

bool sf_record_reader_open(sf_record_reader *reader, sf_job *job, const sf_reader_options *options,
                           sf_record_sink sink) {
    *reader = (sf_record_reader){
        .options = *options, .sink = sink, .cleaned = sf_alloc(job, SF_SPAN_BYTES)};
    return sf_scanner_init(&reader->scanner, job) && reader->cleaned;
}

void sf_record_reader_close(sf_record_reader *reader) {
    sf_scanner_destroy(&reader->scanner);
}

static const char *advice_on(int first) {
    switch (first) {
    case '<':
        return "this looks like HTML or XML, perhaps an error page; download the file again";
    case '>':
        return "this looks like FASTA; give --format fasta, or split a file that mixes formats";
    case '@':
        return "this looks like FASTQ; give --format fastq, or split a file that mixes formats";
    case '{':
        return "this looks like JSON, perhaps an error message; check the download";
    case '[':
        return "this looks like a JSON array; make lines of it with jq -c '.[]'";
    default:
        return "correct or remove the line";
    }
}

bool sf_refuse_start(const sf_scanner *scanner, int found, const char *expected) {
    if (found > ' ' && found <= '~')
        return sf_refuse(scanner, "expected %s, but found '%c': %s", expected, found,
                         advice_on(found));
    return sf_refuse(scanner, "expected %s, but found byte 0x%02x: the file is damaged or binary",
                     expected, (unsigned)found);
}

static bool copy_raw(sf_record_reader *reader) {
    const sf_record_sink *sink = &reader->sink;
    if (reader->scanner.origin == 0 && !sink->begin(sink->state, reader->cleaned, 0, 0))
        return false;
    sf_block given = reader->scanner.rest;
    if (given.bytes > 0)
        return sink->append(sink->state, given.data, given.bytes);
    for (sf_block block; (block = sf_block_reader_next(&reader->scanner.input)).bytes > 0;)
        if (!sink->append(sink->state, block.data, block.bytes))
            return false;
    return true;
}

static bool parse(sf_record_reader *reader) {
    switch (reader->scanner.kind.format) {
    case SUFFORGE_FORMAT_FASTA:
        return sf_parse_fasta(reader);
    case SUFFORGE_FORMAT_FASTQ:
        return sf_parse_fastq(reader);
    case SUFFORGE_FORMAT_JSONL:
        return sf_parse_jsonl(reader);
    default:
        return copy_raw(reader);
    }
}

bool sf_try_records(sf_record_reader *reader, sf_input_kind kind, sf_block text, uint64_t origin) {
    reader->scanner.kind = kind;
    sf_scanner_open_block(&reader->scanner, text, origin);
    return parse(reader);
}

bool sf_read_records(sf_record_reader *reader, const char *path, sf_input_kind kind,
                     sf_range range) {
    sf_scanner *scanner = &reader->scanner;
    scanner->kind = kind;
    bool ok = (kind.format == SUFFORGE_FORMAT_AUTO
                   ? sf_scanner_open_and_detect(scanner, path, reader->options.format)
                   : sf_scanner_open(scanner, path, range, &(sf_input_head){0})) &&
              parse(reader);
    sf_block_reader_close(&scanner->input);
    return ok && sf_alive(scanner->input.job);
}
