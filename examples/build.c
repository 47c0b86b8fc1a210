/* Builds an index in 64 MiB, and shows its progress. Ctrl-C stops it, and a second run resumes.
 * Usage: example_build INDEX INPUT... */
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sufforge/sufforge.h>

static atomic_bool interrupted;

static void interrupt(int number) {
    (void)number;
    interrupted = true;
}

static bool should_stop(void *user) {
    (void)user;
    return interrupted;
}

static void show_progress(void *log, const sufforge_event *event) {
    if (event->kind == SUFFORGE_STAGE_ENDED)
        (void)fprintf(log, "%s took %.2f s\n", event->text, event->seconds);
    else if (event->kind == SUFFORGE_NOTICE || event->kind == SUFFORGE_WARNING)
        (void)fprintf(log, "%s\n", event->text);
}

int main(int argc, char **argv) {
    if (argc < 3) {
        (void)fprintf(stderr, "Usage: example_build INDEX INPUT...\n");
        return 2;
    }
    sufforge_settings settings = {.size = sizeof settings,
                                  .memory = 64 << 20,
                                  .progress = show_progress,
                                  .cancel = should_stop,
                                  .user = stderr};
    sufforge_build_options build = {.size = sizeof build,
                                    .output = argv[1],
                                    .inputs = (const char *const *)argv + 2,
                                    .input_count = (size_t)argc - 2};
    (void)signal(SIGINT, interrupt);

    sufforge_context *context = sufforge_context_new();
    bool failed = sufforge_configure(context, &settings) || sufforge_build(context, &build);
    if (failed)
        (void)fprintf(stderr, "%s\n", sufforge_message(context));
    sufforge_context_free(context);
    return failed;
}
