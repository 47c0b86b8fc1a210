/* baseline TEXT prints the seconds that libdivsufsort's divsufsort() call alone takes. */
#include "text.h"

#include <divsufsort.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static double now(void) {
    struct timespec time = {0};
    (void)clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

int main(int argc, char **argv) {
    size_t length;
    if (argc != 2)
        die("usage: baseline TEXT");
    uint8_t *text = read_text(argv[1], &length);
    saidx_t *sa = allocate(length * sizeof *sa);
    double start = now();
    if (divsufsort(text, sa, (saidx_t)length) != 0)
        die("divsufsort failed");
    printf("%.6f\n", now() - start);
    free(sa);
    free(text);
    return 0;
}
