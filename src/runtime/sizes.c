#include "runtime/sizes.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

sf_size_text sf_size_show(uint64_t bytes) {
    sf_size_text shown = {""};
    unsigned power = 0;
    double value = (double)bytes;
    for (; value >= 1024; power++)
        value /= 1024;
    if (power == 0)
        (void)snprintf(shown.text, sizeof shown.text, "%.0f B", value);
    else
        (void)snprintf(shown.text, sizeof shown.text, "%.1f %ciB", value, "KMGTPE"[power - 1]);
    return shown;
}

/* The bytes that a suffix stands for, or 0. */
static uint64_t unit_of(const char *suffix) {
    static const char letters[] = "KMGT";
    if (!suffix[0] || strcasecmp(suffix, "B") == 0)
        return 1;
    const char *letter = strchr(letters, toupper((unsigned char)suffix[0]));
    const char *rest = suffix + 1;
    if (!letter || (rest[0] && strcasecmp(rest, "B") != 0 && strcasecmp(rest, "iB") != 0))
        return 0;
    return (uint64_t)1 << (10 * (letter - letters + 1));
}

bool sf_size_parse(const char *text, uint64_t *bytes) {
    const char *at = text;
    uint64_t whole = 0;
    double fraction = 0;
    for (; isdigit((unsigned char)*at); at++)
        if (__builtin_mul_overflow(whole, 10, &whole) ||
            __builtin_add_overflow(whole, *at - '0', &whole))
            return false;
    if (at == text)
        return false;
    if (*at == '.' && isdigit((unsigned char)at[1])) {
        double weight = 1;
        for (at++; isdigit((unsigned char)*at); at++)
            fraction += (*at - '0') * (weight /= 10);
    }
    uint64_t unit = unit_of(at);
    return unit > (fraction > 0) && !__builtin_mul_overflow(whole, unit, &whole) &&
           !__builtin_add_overflow(whole, (uint64_t)(fraction * (double)unit), bytes);
}
