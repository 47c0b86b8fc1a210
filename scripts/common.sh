# shellcheck shell=bash
# Shared by the project's scripts, which source it from the project's root.

# What the library and the tool need. liburing and libdeflate are optional, and make them faster.
readonly BUILD_PACKAGES=(
    gcc libc6-dev make cmake zlib1g-dev libjansson-dev libxxhash-dev liburing-dev libdeflate-dev
)

# shellcheck disable=SC2034 # for scripts/test and scripts/matrix
readonly TEST_PACKAGES=(
    g++ pkg-config libcriterion-dev libdivsufsort-dev libopenmpi-dev openmpi-bin python3 time
    bubblewrap mummer
)

say() {
    printf '\n== %s\n' "$*" >&2
}

die() {
    printf '%s: %s\n' "$0" "$*" >&2
    exit 1
}

has_apt() {
    [[ -x /usr/bin/apt-get && -x /usr/bin/dpkg-query ]]
}

# The packages' own tools come first, so that one from conda or pyenv cannot stand in for them.
if has_apt; then
    export PATH="/usr/bin:/bin:/usr/sbin:/sbin:$PATH"
fi

is_installed() {
    dpkg-query --show --showformat '${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

# sudo may ask for a password only where somebody can answer.
may_install() {
    ((EUID == 0)) || { command -v sudo >/dev/null && { [[ -t 0 ]] || sudo -n true 2>/dev/null; }; }
}

apt_get() {
    local command=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120 "$@")
    ((EUID == 0)) || command=(sudo "${command[@]}")
    "${command[@]}" >/dev/null
}

package_lists_are_fresh=false

# A broken third-party source fails the update, but need not fail the installation.
refresh_package_lists() {
    if ! $package_lists_are_fresh && may_install; then
        apt_get update || true
        package_lists_are_fresh=true
    fi
}

# Whether a package is installed, or could be.
is_available() {
    has_apt || return 1
    is_installed "$1" && return
    refresh_package_lists
    [[ $(LC_ALL=C apt-cache policy "$1") == *'Candidate: '[0-9]* ]]
}

# Installs those of the Debian packages that are missing, or says how to.
require_packages() {
    local package missing=()
    if ! has_apt; then
        say "No apt here: going on as if the equivalents of these were installed: $*"
        return
    fi
    for package; do
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0
    may_install ||
        die "packages are missing; have root run: apt-get update && apt-get install ${missing[*]}"
    say "Installing ${missing[*]}"
    refresh_package_lists
    apt_get install --yes --no-install-recommends --no-remove "${missing[@]}" ||
        die "cannot install ${missing[*]}; on Ubuntu, some need the 'universe' component"
}

# build_in FOLDER [CMAKE_OPTION...] builds $BUILD_TARGET, or everything.
build_in() {
    local folder=$1
    shift
    require_packages "${BUILD_PACKAGES[@]}"
    say "Building in $folder/"
    cmake -S . -B "$folder" -DCMAKE_RULE_MESSAGES=OFF -DCMAKE_TARGET_MESSAGES=OFF \
        --log-level=WARNING "$@"
    cmake --build "$folder" --target "${BUILD_TARGET:-all}" --parallel "$(nproc)"
}
