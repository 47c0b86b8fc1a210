/* Re-sorts an index under another alphabet order, and prints the first rows of the new one.
 * Usage: example_reorder INDEX NEW_INDEX SYMBOLS */
#include <inttypes.h>
#include <stdio.h>
#include <sufforge/sufforge.h>

enum { SHOWN_ROWS = 10 };

int main(int argc, char **argv) {
    if (argc != 4) {
        (void)fprintf(stderr, "Usage: example_reorder INDEX NEW_INDEX SYMBOLS\n");
        return 2;
    }
    sufforge_order order;
    sufforge_reorder_options reorder = {
        .size = sizeof reorder, .source = argv[1], .output = argv[2], .order = &order};
    sufforge_index *index = NULL;
    const sufforge_view *sa = NULL;

    sufforge_context *context = sufforge_context_new();
    bool failed = sufforge_parse_order(context, argv[3], &order) ||
                  sufforge_reorder(context, &reorder) || sufforge_open(context, argv[2], &index) ||
                  sufforge_map(context, index, "sa", 0, SUFFORGE_END, &sa);
    if (failed)
        (void)fprintf(stderr, "%s\n", sufforge_message(context));
    for (uint64_t row = 0; !failed && row < sa->count && row < SHOWN_ROWS; row++)
        printf("%" PRIu64 "\n", sufforge_view_get(sa, row));
    sufforge_unmap(sa);
    sufforge_close(index);
    sufforge_context_free(context);
    return failed;
}
