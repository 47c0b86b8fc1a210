#include "ingest/parsers.h"

bool sf_record_reader_open(sf_record_reader *reader, sf_job *job, const sf_reader_options *options,
                           sf_record_sink sink) {
    *reader = (sf_record_reader){.options = *options,
                                 .sink = sink,
                                 .decoded = sf_alloc(job, SF_SPAN_BYTES),
                                 .cleaned = sf_alloc(job, SF_SPAN_BYTES)};
    return sf_feed_init(&reader->feed, job) && reader->decoded && reader->cleaned;
}

void sf_record_reader_close(sf_record_reader *reader) {
    sf_feed_destroy(&reader->feed);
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
    for (sf_block block; (block = sf_feed_next(&reader->feed)).bytes > 0;)
        if (!sink->append(sink->state, block.data, block.bytes))
            return false;
    return true;
}

static bool parse_lines(sf_record_reader *reader) {
    const sf_record_sink *sink = &reader->sink;
    sf_scanner *scanner = &reader->scanner;
    sf_skip_mark(scanner);
    for (; sf_peek(scanner) != SF_END_OF_TEXT; sf_skip_line(scanner)) {
        const uint8_t *data;
        size_t bytes = sf_take_from_line(scanner, SIZE_MAX, &data);
        if (bytes > 0 && !sink->begin(sink->state, data, 0, scanner->line))
            return false;
        for (; bytes > 0; bytes = sf_take_from_line(scanner, SIZE_MAX, &data))
            if (!sink->append(sink->state, data, bytes))
                return false;
    }
    return true;
}

static bool parse(sf_record_reader *reader, sf_input_kind kind, uint64_t origin) {
    bool raw = kind.format == SUFFORGE_FORMAT_RAW;
    sf_scanner_open(&reader->scanner, &reader->feed, kind, origin, reader->decoded);
    if (kind.format == SUFFORGE_FORMAT_FASTA)
        return sf_parse_fasta(reader);
    if (kind.format == SUFFORGE_FORMAT_FASTQ)
        return sf_parse_fastq(reader);
    if (reader->options.lines)
        return parse_lines(reader);
    return raw ? copy_raw(reader) : sf_parse_jsonl(reader);
}

static bool finish(sf_record_reader *reader, bool ok) {
    sf_feed_close(&reader->feed);
    return ok && sf_alive(reader->feed.job);
}

bool sf_read_records(sf_record_reader *reader, const char *path) {
    sf_feed *feed = &reader->feed;
    sf_block first;
    sf_input_kind kind;
    if (!sf_feed_open(feed, path, SF_WHOLE_FILE, &first))
        return finish(reader, false);
    sf_input_head head = {feed->source.name, first.data, first.bytes, feed->gzipped};
    return finish(reader, sf_detect_format(feed->job, reader->options.format, &head, &kind) &&
                              parse(reader, kind, 0));
}

bool sf_read_record_range(sf_record_reader *reader, const char *path, sf_input_kind kind,
                          sf_range range) {
    sf_block first;
    return finish(reader, sf_feed_open(&reader->feed, path, range, &first) &&
                              parse(reader, kind, range.from));
}
