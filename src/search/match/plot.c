#include "search/match/plot.h"

#include "index/records.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#define STREAM_BYTES (256 * SF_KIB)

enum {
    GRID = 500, /* the most cells along an axis */
    SHADES = 4, /* each stands for a quarter of the symbols of the next */
    LONGEST_LABEL = 18,

    /* In pixels. */
    SIDE = 1000,
    LEFT = 160,
    TOP = 40,
    RIGHT = 20,
    BOTTOM = 160,
    LEAST_FOR_BORDERS = 4,
    LEAST_FOR_LABEL = 12
};

static const char *const COLOURS[2] = {"#0050b4", "#d55e00"};
static const char *const OPACITIES[SHADES] = {".08", ".25", ".6", "1"};

SF_PRINTF(2) static void print(sf_plot *plot, const char *format, ...) {
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    int bytes = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    io_writer_write(&plot->writer, text, bytes < 0 ? 0 : io_min((size_t)bytes, sizeof text - 1));
}

/* Ends a text element. A long name keeps its end, where names tend to differ. */
static void print_label(sf_plot *plot, const char *name) {
    size_t bytes = strlen(name);
    if (bytes > LONGEST_LABEL) {
        print(plot, "&#8230;");
        name += bytes - LONGEST_LABEL;
    }
    for (; *name; name++) {
        unsigned byte = (uint8_t)*name;
        if (strchr("<>&", *name))
            print(plot, "&#%u;", byte);
        else
            print(plot, "%c", byte >= ' ' && byte <= '~' ? *name : '?');
    }
    print(plot, "</text>\n");
}

/* Whole pixels, since the locale could change how a fraction is printed. */
static int pixel_of(uint64_t position, uint64_t axis_symbols) {
    return (int)((double)position / (double)axis_symbols * SIDE);
}

static void draw_record(sf_plot *plot, const sf_record *record) {
    uint64_t symbols = plot->columns * plot->cell_width;
    int from = LEFT + pixel_of(record->start, symbols);
    int to = LEFT + pixel_of(record->start + record->length + 1, symbols);
    if (to - from >= LEAST_FOR_BORDERS)
        print(plot, "<path class=\"b\" d=\"M%d %dv%dM%d %dv%d\"/>\n", from, TOP, SIDE, to, TOP,
              SIDE);
    if (to - from >= LEAST_FOR_LABEL) {
        print(plot, "<text transform=\"translate(%d %d) rotate(-90)\">", (from + to) / 2 + 4,
              TOP + SIDE + 6);
        print_label(plot, record->name);
    }
}

void sf_plot_query(sf_plot *plot, const char *name, uint64_t start, uint64_t length) {
    uint64_t symbols = plot->rows * plot->cell_height;
    int from = TOP + SIDE - pixel_of(start, symbols);
    int to = TOP + SIDE - pixel_of(start + length + 1, symbols);
    if (from - to >= LEAST_FOR_BORDERS)
        print(plot, "<path class=\"b\" d=\"M%d %dh%dM%d %dh%d\"/>\n", LEFT, from, SIDE, LEFT, to,
              SIDE);
    if (from - to >= LEAST_FOR_LABEL) {
        print(plot, "<text x=\"%d\" y=\"%d\">", LEFT - 6, (from + to) / 2 + 4);
        print_label(plot, name);
    }
}

static void draw_frame(sf_plot *plot, uint64_t text_length, uint64_t query_length) {
    int width = LEFT + SIDE + RIGHT;
    int height = TOP + SIDE + BOTTOM;
    print(plot,
          "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 %d %d\" "
          "font-family=\"sans-serif\" font-size=\"11\" text-anchor=\"end\">\n"
          "<style>.b{stroke:#e0e0e0}</style>\n"
          "<rect width=\"%d\" height=\"%d\" fill=\"#fff\"/>\n",
          width, height, width, height);
    print(plot,
          "<g font-size=\"15\" text-anchor=\"middle\">\n"
          "<text x=\"%d\" y=\"%d\">index: %" PRIu64 " positions</text>\n"
          "<text transform=\"translate(18 %d) rotate(-90)\">queries: %" PRIu64 " positions</text>\n"
          "<text x=\"%d\" y=\"%d\" fill=\"%s\">forward</text>\n"
          "<text x=\"%d\" y=\"%d\" fill=\"%s\">reverse</text>\n</g>\n",
          LEFT + SIDE / 2, height - 8, text_length, TOP + SIDE / 2, query_length,
          LEFT + SIDE / 2 - 40, TOP - 14, COLOURS[0], LEFT + SIDE / 2 + 40, TOP - 14, COLOURS[1]);
}

static bool draw_records(sf_plot *plot, const sf_index *index) {
    sf_records records;
    size_t mark = sf_mark(plot->job);
    if (sf_records_open(plot->job, index, &records))
        for (const sf_record *record; (record = sf_records_next(&records));)
            draw_record(plot, record);
    sf_records_close(&records);
    sf_release(plot->job, mark);
    return sf_alive(plot->job);
}

bool sf_plot_open(sf_plot *plot, sf_job *job, const sf_index *index, uint64_t query_length,
                  io_file *file) {
    uint64_t across = io_max(index->arrays.length, 1);
    uint64_t up = io_max(query_length, 2) - 1; /* without the last stop */
    *plot = (sf_plot){.job = job,
                      .file = file,
                      .cell_width = io_div_up(across, GRID),
                      .cell_height = io_div_up(up, GRID)};
    plot->columns = io_div_up(across, plot->cell_width);
    plot->rows = io_div_up(up, plot->cell_height);
    size_t bytes = plot->columns * plot->rows * sizeof *plot->cells;
    uint8_t *buffer = sf_alloc(job, STREAM_BYTES);
    plot->cells = sf_alloc(job, bytes);
    if (!buffer || !plot->cells)
        return false;
    memset(plot->cells, 0, bytes);
    io_writer_open(&plot->writer, job->queues, file, 0, buffer, STREAM_BYTES);
    draw_frame(plot, index->arrays.length, io_max(query_length, 1) - 1);
    return draw_records(plot, index);
}

void sf_plot_close(sf_plot *plot) {
    bool flushed = io_writer_close(&plot->writer);
    (void)flushed; /* it is still open only after a failure */
}

void sf_plot_match(sf_plot *plot, uint64_t position, uint64_t query_start, uint64_t length,
                   bool reverse) {
    for (uint64_t done = 0, part; done < length; done += part) {
        uint64_t x = reverse ? position + length - 1 - done : position + done;
        uint64_t y = query_start + done;
        uint64_t across = x % plot->cell_width;
        part = io_min(reverse ? across + 1 : plot->cell_width - across,
                      io_min(plot->cell_height - y % plot->cell_height, length - done));
        plot->cells[y / plot->cell_height * plot->columns + x / plot->cell_width][reverse] +=
            (float)part;
    }
}

/* 0 for an empty cell. Else it counts through the shades of the forward strand, and then those of
 * the reverse. The darkest is for a quarter of the symbols of a diagonal. */
static unsigned ink_of(const sf_plot *plot, uint64_t row, uint64_t column) {
    const float *cell = plot->cells[row * plot->columns + column];
    bool reverse = cell[1] > cell[0];
    float share = cell[reverse] / (float)io_min(plot->cell_width, plot->cell_height);
    if (share == 0)
        return 0;
    unsigned shade = SHADES;
    for (; shade > 1 && share < 0.25F; shade--)
        share *= 4;
    return reverse * SHADES + shade;
}

/* One path, with a stroke for each run of cells in a row. */
static void draw_ink(sf_plot *plot, unsigned ink) {
    print(plot, "<path stroke=\"%s\" stroke-opacity=\"%s\" d=\"M0 0", COLOURS[(ink - 1) / SHADES],
          OPACITIES[(ink - 1) % SHADES]);
    for (uint64_t row = 0; row < plot->rows; row++) {
        uint64_t pen = 0;
        for (uint64_t column = 0; column < plot->columns; column++) {
            uint64_t from = column;
            while (column < plot->columns && ink_of(plot, row, column) == ink)
                column++;
            if (column == from)
                continue;
            if (pen == 0)
                print(plot, "\nM%" PRIu64 " %" PRIu64 "h%" PRIu64, from, row, column - from);
            else
                print(plot, "m%" PRIu64 " 0h%" PRIu64, from - pen, column - from);
            pen = column;
        }
    }
    print(plot, "\"/>\n");
}

bool sf_plot_finish(sf_plot *plot) {
    print(plot,
          "<svg x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" viewBox=\"0 0 %" PRIu64 " %" PRIu64
          "\" preserveAspectRatio=\"none\">\n"
          "<g transform=\"matrix(1 0 0 -1 0 %" PRIu64 ".5)\" fill=\"none\">\n",
          LEFT, TOP, SIDE, SIDE, plot->columns, plot->rows, plot->rows - 1);
    for (unsigned ink = 1; ink <= 2 * SHADES; ink++)
        draw_ink(plot, ink);
    print(plot,
          "</g>\n</svg>\n"
          "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" fill=\"none\" stroke=\"#000\"/>\n"
          "</svg>\n",
          LEFT, TOP, SIDE, SIDE);
    uint64_t size = io_writer_tell(&plot->writer);
    return io_writer_close(&plot->writer) && io_file_resize(plot->file, size);
}
