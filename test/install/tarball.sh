#!/bin/sh
# Usage: tarball.sh TARBALL GOAL...
# Makes the goals in an unpacked copy, away from this tree and from git.
set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tar -xzf "$1" -C "$work" --strip-components 1
shift
${MAKE:-make} -C "$work" BUILD=build "$@"
