/* What the benchmark's in-memory programs share. Any failure ends the program. */
#ifndef BENCH_TEXT_H
#define BENCH_TEXT_H

#include <stddef.h>
#include <stdint.h>

_Noreturn __attribute__((format(printf, 1, 2))) void die(const char *format, ...);

/* To be freed. */
void *allocate(size_t bytes);

/* A whole file, short enough for libdivsufsort's 32-bit positions. To be freed. */
uint8_t *read_text(const char *path, size_t *length);

#endif
