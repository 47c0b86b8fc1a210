# shellcheck shell=bash
# Sourced by the package tests.

# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

printf banana >banana

# check_consumer USE [CMAKE_OPTION...] builds the separate project, and runs its two programs.
check_consumer() {
    local program
    rm -rf consumer
    cmake -S "$root/tests/package/consumer" -B consumer -DUSE="$1" "${@:2}" \
        -DCMAKE_CXX_FLAGS='-std=c++11 -Wall -Wextra -Wpedantic -Werror'
    cmake --build consumer --parallel "$(nproc)"
    for program in consumer/with_{shared,static}; do
        "$program" banana "$program.idx"
        [[ $(od -An -tu4 "$program.idx/sa" | xargs) == '5 3 1 0 4 2' ]] || fail "$program by $1"
        readelf --dynamic "$program" >"$program.needs"
    done
    expect_in consumer/with_shared.needs '\[libsufforge\.so\.0\]'
    ! grep libsufforge consumer/with_static.needs || fail "the static library was not used by $1"
}
