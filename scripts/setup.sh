#!/bin/bash
# Installs the Debian 12 packages that are missing. With --test, also those that only the tests
# need; with --lint, the linters as well.
set -euo pipefail

packages=(
    build-essential
    curl
    jq
    libcurl4-openssl-dev
    libfec-dev
    libfftw3-dev
    libgnutls28-dev
    libinih-dev
    libjansson-dev
    libmicrohttpd-dev
    libshp-dev
    libsndfile1-dev
    libsqlite3-dev
    libssl-dev
    libxml2-dev
    libzip-dev
    libzmq3-dev
    zlib1g-dev
)

# A Node.js from elsewhere brings its own npm, and Debian's would clash with it.
command -v npm >/dev/null || packages+=(nodejs npm ca-certificates)

testers=(
    chromium
    fonts-dejavu-core
    libcmocka-dev
    libxml2-utils
    openssl
    python3
    python3-cryptography
    python3-jsonschema
    python3-numpy
    python3-pytest
    python3-pytest-xdist
    python3-yaml
)

linters=(
    clang-format
    clang-tidy
    flake8
    mypy
    shellcheck
)

usage="Usage: scripts/setup.sh [--test | --lint]"
case "$*" in
"") ;;
--test) packages+=("${testers[@]}") ;;
--lint) packages+=("${testers[@]}" "${linters[@]}") ;;
-h | --help) echo "$usage" && exit 0 ;;
*) echo "$usage" >&2 && exit 2 ;;
esac

fail() {
    printf 'setup: %s\n' "$1" >&2
    printf '%s\n' "${@:2}" >&2
    exit 1
}

[[ -z ${SHORECAST_SKIP_SETUP:-} ]] || exit 0
if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    fail "this is not Debian. Install the like of these, then set SHORECAST_SKIP_SETUP=1:" \
        "  ${packages[*]}"
fi

known=$(dpkg-query --show --showformat '${Package} ${db:Status-Status}\n' "${packages[@]}" \
    2>/dev/null || true)
missing=()
for package in "${packages[@]}"; do
    [[ $'\n'$known == *$'\n'"$package installed"* ]] || missing+=("$package")
done

wanted=$*
provide_promtool() {
    [[ -z $wanted ]] || "${BASH_SOURCE[0]%/*}/promtool.sh"
}

# If promtool cannot be had, it is tried again once the package lists are fresh.
if ((!${#missing[@]})) && provide_promtool; then
    exit 0
fi

by_hand="  apt-get update && apt-get install ${missing[*]}"
as_root=(env DEBIAN_FRONTEND=noninteractive)
if [[ $(id -u) != 0 ]]; then
    command -v sudo >/dev/null ||
        fail "packages are missing, and there is no sudo. As root, run:" "$by_hand"
    as_root=(sudo "${as_root[@]}")
fi

echo "Installing: ${missing[*]:-promtool}" >&2
# One unreachable source fails the update, though the packages may be in another.
"${as_root[@]}" apt-get -qq update >&2 || true
"${as_root[@]}" apt-get -qq -y -o DPkg::Lock::Timeout=300 --no-install-recommends install \
    "${missing[@]}" >&2 || fail "the packages could not be installed. As root, run:" "$by_hand"
provide_promtool || fail "promtool could not be unpacked." "  Put one on the PATH."
