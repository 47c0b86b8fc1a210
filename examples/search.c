/* Prints the record and the place of every occurrence of some patterns.
 * Usage: example_search INDEX PATTERN... */
#include <inttypes.h>
#include <stdio.h>
#include <sufforge/sufforge.h>

static bool print_hit(void *output, const sufforge_hit *hit) {
    return fprintf(output, "%s %" PRIu64 " %.*s\n", hit->record, hit->start,
                   (int)hit->pattern->length, hit->pattern->symbols) >= 0;
}

int main(int argc, char **argv) {
    if (argc < 3) {
        (void)fprintf(stderr, "Usage: example_search INDEX PATTERN...\n");
        return 2;
    }
    sufforge_patterns patterns = {.size = sizeof patterns,
                                  .strings = (const char *const *)argv + 2,
                                  .count = (size_t)argc - 2};
    sufforge_locate_options locate = {.size = sizeof locate,
                                      .index = argv[1],
                                      .patterns = &patterns,
                                      .receive = print_hit,
                                      .user = stdout};

    sufforge_context *context = sufforge_context_new();
    bool failed = sufforge_locate(context, &locate) != SUFFORGE_OK;
    if (failed)
        (void)fprintf(stderr, "%s\n", sufforge_message(context));
    sufforge_context_free(context);
    return failed;
}
