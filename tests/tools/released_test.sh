#!/usr/bin/env bash
# Builds and runs a release's example project and plugin, unchanged, against what BUILD installs:
# released_test.sh BUILD RELEASE_FOLDER. CXX and CXXFLAGS must be those of that build.
set -euo pipefail
build=$1
release=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

cmake --install "$build" --prefix usr >/dev/null
"$CXX" -std=c++20 -fsyntax-only -I usr/include "$release/headers.cpp"
cmake -S "$release/project" -B example -G Ninja -DCMAKE_PREFIX_PATH="$work/usr" --log-level=WARNING
cmake --build example
example/denoise_surface_mesh

export PATH=$work/usr/bin:$PATH FACETFLOW_CACHE=$work/cache
facetflow run demo
facetflow run "$release/project/puff.yaml" input=demo/noisy.ply output=puffed.ply \
  --plugin example/libinflate.so
facetflow run compare input=puffed.ply reference=demo/noisy.ply |
  awk '{ print } $1 == "d_mean:" { moved = $2 > 0.01 } END { exit !moved }'
