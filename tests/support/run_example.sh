#!/usr/bin/env bash
# Runs a file that holds a shell block of the manual, and fails if any command in it does.
# A line that is meant to fail says so at its end, and its first command must then do just that:
#
#     facetflow run nothing  # fails with status 2
#
# `set -e` is not enough. It overlooks a failure before && or ||, and in $(...) as an argument.

# shellcheck disable=SC2317 # The block and the traps call the functions.
set -o functrace -o pipefail

fails_with() {
  # The traps do not reach into another bash.
  bash -c '"${@:2}"; (($? == $1)) || { echo "It should have failed with status $1." >&2; exit 1; }' \
    bash "$@"
}

# Looks at the last status before each command, and at the end of each shell. The status of a
# subshell can get lost, so it signals the outermost one.
check() {
  trap 'check $?' EXIT
  (($1 == 0)) && return
  trap - DEBUG EXIT
  echo "A command ended with status $1: ${last:-}" >&2
  kill $$
  exit 1
}

block=$(sed -E 's/^(.*) # fails with status ([1-9][0-9]*)$/fails_with \2 \1/' "$1") || exit
trap 'check $?; last=$BASH_COMMAND' DEBUG
eval "$block"
