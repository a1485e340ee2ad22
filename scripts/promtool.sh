#!/bin/bash
# Unpacks promtool into build/tools, unless it is there or on the PATH. Debian has it only in the
# package prometheus, whose installation starts a server on every interface. So the package is
# never installed: one file is taken out of it, which needs no root and runs none of its scripts.
set -euo pipefail

! command -v promtool >/dev/null || exit 0
tools=$(dirname "$(readlink -f "$0")")/../build/tools
[[ ! -x $tools/promtool ]] || exit 0
mkdir -p "$tools"
scratch=$(mktemp -d "$tools/unpack.XXXXXX")
trap 'rm -rf "$scratch"' EXIT
echo "Unpacking promtool into build/tools" >&2
(cd "$scratch" && apt-get -qq download prometheus >&2)
dpkg-deb --fsys-tarfile "$scratch"/prometheus_*.deb | tar -x -C "$scratch" ./usr/bin/promtool
mv "$scratch/usr/bin/promtool" "$tools/promtool"
