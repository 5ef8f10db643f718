# shellcheck shell=bash
# Shared by the other scripts and by .ci/run. It is sourced, not run.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

build_packages=(
  cmake g++ ninja-build pkg-config graphviz fonts-dejavu-core
  libcgal-dev libcli11-dev libfast-float-dev libfmt-dev libhwy-dev libtbb-dev libxxhash-dev
  libcpp-httplib-dev libjs-three libeigen3-dev libjpeg-dev libpng-dev libyaml-cpp-dev nlohmann-json3-dev
  libgmp-dev libmpfr-dev
  libjs-codemirror libdraco-dev liblz4-dev libmeshoptimizer-dev libpugixml-dev libstb-dev libtiff-dev libzip-dev zlib1g-dev
)
# shellcheck disable=SC2034 # Used by the scripts that source this.
test_packages=(
  doctest-dev librapidcheck-dev chromium chromium-driver python3-selenium python3-jsonschema python3-yaml
  assimp-utils libcgal-demo libtiff-tools python3-numpy python3-pil python3-vtk9
)
# shellcheck disable=SC2034 # Likewise.
lint_packages=(clang-format-19 clang-tidy-22 clang-19 shellcheck node-typescript)
# shellcheck disable=SC2034 # Likewise.
python_packages=(python3-dev python3-venv)
# shellcheck disable=SC2034 # Likewise. The package's tests load Open3D, which loads these.
open3d_packages=(libegl1 libgl1 libgomp1 libidn2-0 libusb-1.0-0 libx11-6)

# missing_packages PACKAGE...: prints those of Debian's that are not installed.
missing_packages() {
  local package
  for package in "$@"; do
    [[ $(dpkg-query -W -f='${db:Status-Status}\n' "$package" 2>/dev/null) == installed* ]] ||
      echo "$package"
  done
}

# install_packages PACKAGE...: installs those that are missing.
install_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian, so install the equivalents of these yourself: $*" >&2
    return
  fi
  local missing sudo=()
  mapfile -t missing < <(missing_packages "$@")
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)) && ! command -v sudo >/dev/null; then
    echo "Only root can install these: ${missing[*]}" >&2
    return 1
  fi
  echo "Installing ${missing[*]}" >&2
  ((EUID == 0)) || sudo=(sudo)
  "${sudo[@]}" apt-get update -qq >&2 || return
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# python_environment FOLDER REQUIREMENT...: makes it if it is missing, and installs them in it.
python_environment() {
  local folder=$1
  shift
  [[ -x $folder/bin/pip ]] || "${PYTHON:-/usr/bin/python3}" -m venv "$folder"
  "$folder/bin/pip" install --quiet --disable-pip-version-check "$@"
}

# build TARGET [CMAKE_OPTION...]: configures build/ and builds the target, talking on stderr.
build() {
  local target=$1
  shift
  provide build
  cmake -S "$root" --preset release --log-level=WARNING "${cmake_options[@]}" "$@" >/dev/null
  cmake_options=()
  cmake --build "$root/build" --target "$target" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" >&2
}

# shellcheck source=tools/scripts/conda.sh
source "$root/tools/scripts/conda.sh"

# provide build|test: installs what that needs, with apt if it can, and otherwise from conda-forge.
provide() {
  local packages=("${build_packages[@]}") files=("$root/environment.yml")
  if [[ $1 == test ]]; then
    packages+=("${test_packages[@]}")
    files+=("$root/tests/environment.yml")
  fi
  if takes_conda "${packages[@]}"; then
    use_conda "${files[@]}"
  elif ! install_packages "${packages[@]}"; then
    echo "With conda, mamba or micromamba on your PATH, no root is needed." >&2
    return 1
  fi
}
