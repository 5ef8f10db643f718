# shellcheck shell=bash
# The part of setup.sh that takes the dependencies from conda-forge. It is sourced, not run.

conda_folder=${root:?}/build-conda
cmake_options=()

# Prints the user's own. After `conda init`, scripts find it only by these variables.
conda_program() {
  local program
  for program in micromamba mamba "${MAMBA_EXE:-}" conda "${CONDA_EXE:-}"; do
    [[ -z $program ]] || ! type -P "$program" || return 0
  done
  return 1
}

may_use_apt() {
  ((EUID == 0)) || sudo -n true 2>/dev/null ||
    { command -v sudo >/dev/null && [[ " $(id -nG) " =~ \ (sudo|admin)\  ]]; }
}

# takes_conda DEBIAN_PACKAGE...: whether conda-forge must stand in for these. Once it has, it does.
takes_conda() {
  case ${FACETFLOW_PACKAGES:-} in
    conda) return 0 ;;
    apt) return 1 ;;
    "") ;;
    *) echo "FACETFLOW_PACKAGES must be apt or conda." >&2 && exit 2 ;;
  esac
  [[ ! -d $conda_folder/conda-meta ]] || return 0
  conda_program >/dev/null || return 1
  command -v apt-get >/dev/null || return 0
  [[ -n $(missing_packages "$@") ]] && ! may_use_apt
}

# use_conda FILE...: gives build-conda/ what these environment files list, and puts it on the PATH.
use_conda() {
  local wanted installed=$conda_folder/facetflow-packages action=install program
  mapfile -t wanted < <(sed -n '/^dependencies:/,/^[a-z]/s/^  - \([^ ]*\).*/\1/p' "$@")
  if [[ ! -f $installed ]] || printf '%s\n' "${wanted[@]}" | grep -qvxFf "$installed"; then
    if ! program=$(conda_program); then
      echo "There is no conda, mamba or micromamba on the PATH." >&2
      exit 1
    fi
    [[ -d $conda_folder/conda-meta ]] || action=create
    echo "Installing the dependencies from conda-forge into $conda_folder" >&2
    "$program" "$action" --yes --quiet --prefix "$conda_folder" --override-channels \
      --channel conda-forge "${wanted[@]}" >&2
    printf '%s\n' "${wanted[@]}" >"$installed"
  fi
  export PATH=$conda_folder/bin:$PATH CMAKE_PREFIX_PATH=$conda_folder CXX=$conda_folder/bin/g++
  # Those of another environment or module would bring its libraries in.
  unset CXXFLAGS LDFLAGS LD_LIBRARY_PATH CPATH LIBRARY_PATH PKG_CONFIG_PATH PYTHONPATH
  # shellcheck disable=SC2034 # setup.sh uses it.
  grep -qsF "=$CXX" "$root/build/CMakeCache.txt" || cmake_options=(--fresh)
}
