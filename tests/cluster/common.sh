# shellcheck shell=bash
# Sourced by the cluster tests, whose first argument is the build folder.

build=$(realpath "$1")
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

# Open MPI leaks. The library's own cluster tests look for ours.
export ASAN_OPTIONS=detect_leaks=0

alone() {
    "$build/sufforge" "$@" --quiet
}

# on_ranks COUNT ARGUMENT...
# A sanitizer's memory counts as the transport's, so the default budget is well above the least.
on_ranks() {
    mpirun --timeout 300 -n "$1" "$root/tests/cluster/rank" "$build/sufforge-mpi" "${@:2}" \
        --memory "${MEMORY:-128M}" </dev/null
}
