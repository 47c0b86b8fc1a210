#include "text.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

void die(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    (void)vfprintf(stderr, format, arguments);
    va_end(arguments);
    (void)fputc('\n', stderr);
    _Exit(1);
}

void *allocate(size_t bytes) {
    void *memory = malloc(bytes + 1);
    if (!memory)
        die("cannot allocate %zu bytes", bytes);
    return memory;
}

uint8_t *read_text(const char *path, size_t *length) {
    struct stat status;
    FILE *file = fopen(path, "rb");
    if (!file || fstat(fileno(file), &status) < 0)
        die("cannot open '%s': %s", path, strerror(errno));
    if (status.st_size > INT32_MAX)
        die("'%s' is too long for libdivsufsort", path);
    *length = (size_t)status.st_size;
    uint8_t *text = allocate(*length);
    if (fread(text, 1, *length, file) != *length || fclose(file) != 0)
        die("cannot read '%s'", path);
    return text;
}
