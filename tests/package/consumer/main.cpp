// Builds an index from C++. Usage: consumer INPUT INDEX
#include <cstdio>
#include <sufforge/sufforge.h>

int main(int argc, char **argv) {
    if (argc != 3)
        return 2;
    sufforge_build_options build{};
    build.size = sizeof build;
    build.inputs = argv + 1;
    build.input_count = 1;
    build.output = argv[2];
    sufforge_context *context = sufforge_context_new();
    sufforge_status status = sufforge_build(context, &build);
    std::fputs(sufforge_message(context), stderr);
    sufforge_context_free(context);
    return status != SUFFORGE_OK;
}
