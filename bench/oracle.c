/* oracle INDEX compares an index's arrays, byte for byte, with those that libdivsufsort and Kasai's
 * algorithm give for its text and order. It needs 9 bytes of memory a symbol. */
#include "text.h"

#include <divsufsort.h>
#include <errno.h>
#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct answer {
    size_t length;
    unsigned width;
    uint8_t symbols[256]; /* the order, least first */
    uint8_t *ranks;       /* the text, with each symbol replaced by its place in the order */
    saidx_t *sa;
    saidx_t *matches; /* the lcp of each position's row */
} answer;

static void read_description(answer *truth) {
    json_error_t error;
    json_t *root = json_load_file("index.json", 0, &error);
    const char *order = NULL;
    int width = 0;
    if (!root || json_unpack_ex(root, &error, 0, "{ss si}", "order", &order, "width", &width) < 0)
        die("cannot read index.json: %s", error.text);
    if (strlen(order) != 2 * sizeof truth->symbols || width < 4 || width > 8)
        die("index.json has a bad order or width");
    truth->width = (unsigned)width;
    for (size_t i = 0; i < 256; i++)
        truth->symbols[i] = (uint8_t)strtoul((char[]){order[2 * i], order[2 * i + 1], 0}, NULL, 16);
    json_decref(root);
}

static void sort_suffixes(answer *truth) {
    uint8_t rank_of[256] = {0};
    for (unsigned place = 0; place < 256; place++)
        rank_of[truth->symbols[place]] = (uint8_t)place;
    truth->ranks = read_text("text", &truth->length);
    for (size_t i = 0; i < truth->length; i++)
        truth->ranks[i] = rank_of[truth->ranks[i]];
    truth->sa = allocate(truth->length * sizeof *truth->sa);
    if (divsufsort(truth->ranks, truth->sa, (saidx_t)truth->length) != 0)
        die("divsufsort failed");
}

/* The position in the row before this one. The empty suffix comes before row 0. */
static size_t position_before(const answer *truth, size_t row) {
    return row > 0 ? (size_t)truth->sa[row - 1] : truth->length;
}

static void kasai(answer *truth) {
    size_t length = truth->length;
    saidx_t *rows = truth->matches = allocate(length * sizeof *rows);
    for (size_t row = 0; row < length; row++)
        rows[truth->sa[row]] = (saidx_t)row;
    for (size_t at = 0, match = 0; at<length; at++, match -= match> 0) {
        size_t other = position_before(truth, (size_t)rows[at]);
        while (at + match < length && other + match < length &&
               truth->ranks[at + match] == truth->ranks[other + match])
            match++;
        truth->matches[at] = (saidx_t)match;
    }
}

static uint64_t sa_at(const answer *truth, size_t row) {
    return (uint64_t)truth->sa[row];
}

static uint64_t lcp_at(const answer *truth, size_t row) {
    return (uint64_t)truth->matches[truth->sa[row]];
}

static uint64_t symbol_at(const answer *truth, size_t position) {
    return position < truth->length ? truth->symbols[truth->ranks[position]] : 0;
}

static uint64_t branch_at(const answer *truth, size_t row) {
    return symbol_at(truth, position_before(truth, row) + lcp_at(truth, row)) |
           symbol_at(truth, sa_at(truth, row) + lcp_at(truth, row)) << 8;
}

static void compare(const answer *truth, const char *name, unsigned width,
                    uint64_t (*expected_at)(const answer *, size_t)) {
    enum { BLOCK_ROWS = 4096 };
    uint8_t found[BLOCK_ROWS * 8];
    FILE *file = fopen(name, "rb");
    if (!file)
        die("cannot open %s: %s", name, strerror(errno));
    size_t row = 0;
    for (size_t bytes; (bytes = fread(found, 1, BLOCK_ROWS * width, file)) > 0;)
        for (size_t at = 0; at < bytes; at += width, row++) {
            uint64_t value = 0;
            memcpy(&value, found + at, width);
            if (row == truth->length || at + width > bytes || value != expected_at(truth, row))
                die("%s differs at row %zu", name, row);
        }
    if (row < truth->length || fclose(file) != 0)
        die("%s ends at row %zu of %zu", name, row, truth->length);
    printf("%s: all %zu rows agree\n", name, row);
}

int main(int argc, char **argv) {
    answer truth = {0};
    if (argc != 2)
        die("usage: oracle INDEX");
    if (chdir(argv[1]) < 0)
        die("cannot enter '%s': %s", argv[1], strerror(errno));
    read_description(&truth);
    sort_suffixes(&truth);
    compare(&truth, "sa", truth.width, sa_at);
    if (access("lcp", F_OK) == 0) {
        kasai(&truth);
        compare(&truth, "lcp", truth.width, lcp_at);
        if (access("branch", F_OK) == 0)
            compare(&truth, "branch", 2, branch_at);
    }
    free(truth.matches);
    free(truth.sa);
    free(truth.ranks);
    return 0;
}
