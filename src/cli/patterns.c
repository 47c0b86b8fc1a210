#include "patterns.h"

#include <string.h>

bool cli_gather_patterns(cli *self, const cli_patterns *given, sufforge_patterns *patterns) {
    *patterns = (sufforge_patterns){.size = sizeof *patterns,
                                    .strings = self->operands + 1,
                                    .count = self->operand_count - 1,
                                    .file = given->file,
                                    .format = (sufforge_format)given->format};
    return patterns->count > 0 || patterns->file ||
           cli_usage(self, "no pattern given; put some after the index, or use --patterns");
}

bool cli_write_pattern(cli *self, const cli_patterns *given, const sufforge_pattern *pattern) {
    bool named = given->names && pattern->name[0];
    const char *text = named ? pattern->name : pattern->symbols;
    size_t length = named ? strlen(text) : pattern->length;
    size_t written = 0;
    for (size_t at = 0; at < length; at++) {
        if ((unsigned char)text[at] < ' ') {
            if (!cli_write(self, text + written, at - written) ||
                !cli_print(self, "\\x%02x", (unsigned)text[at]))
                return false;
            written = at + 1;
        }
    }
    return cli_write(self, text + written, length - written);
}
