# shellcheck shell=bash
# Completes commands, graphs, their settings and options. Anything else falls back to file names.

_facetflow() {
  local line=${COMP_LINE:0:COMP_POINT} words current=
  read -ra words <<<"$line"
  if [[ $line != *[[:space:]] ]]; then
    current=${words[-1]}
    unset 'words[-1]'
  fi
  COMPREPLY=()
  [[ $current != *=* ]] || return 0
  local offer
  while IFS= read -r offer; do
    [[ $offer == "$current"* && ($offer != -* || $current == -*) ]] || continue
    COMPREPLY+=("$(printf %q "$offer")")
  done < <("${words[0]}" complete -- "${words[@]:1}" 2>/dev/null)
  [[ ${COMPREPLY[0]:-} != *= ]] || compopt -o nospace 2>/dev/null || true
}

complete -o default -F _facetflow facetflow
