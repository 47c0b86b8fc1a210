/* sa_search TEXT SA PATTERNS counts each line of PATTERNS with libdivsufsort, all in memory. It
 * prints the CPU seconds that the sa_search() calls alone take, and the sum of the counts. */
#include "text.h"

#include <divsufsort.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

int main(int argc, char **argv) {
    size_t length;
    size_t sa_bytes;
    size_t pattern_bytes;
    if (argc != 4)
        die("usage: sa_search TEXT SA PATTERNS");
    uint8_t *text = read_text(argv[1], &length);
    saidx_t *sa = (saidx_t *)read_text(argv[2], &sa_bytes);
    uint8_t *patterns = read_text(argv[3], &pattern_bytes);
    if (sa_bytes != length * sizeof *sa)
        die("'%s' is not the text's suffix array in entries of 4 bytes", argv[2]);
    const uint8_t *end = patterns + pattern_bytes;
    long long total = 0;
    clock_t start = clock();
    for (const uint8_t *line = patterns, *stop; (stop = memchr(line, '\n', (size_t)(end - line)));
         line = stop + 1)
        total += sa_search(text, (saidx_t)length, line, (saidx_t)(stop - line), sa, (saidx_t)length,
                           NULL);
    printf("%.6f %lld\n", (double)(clock() - start) / CLOCKS_PER_SEC, total);
    free(patterns);
    free(sa);
    free(text);
    return 0;
}
