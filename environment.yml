# What building and running facetflow needs. tools/quickstart installs it where it cannot use apt.
name: facetflow
channels:
  - conda-forge
  - nodefaults
dependencies:
  - gxx>=12
  - binutils
  - cmake>=3.25
  - ninja
  - pkg-config
  - graphviz
  - cgal-cpp>=5.5
  - cli11
  - cpp-httplib
  - draco
  - eigen>=3.4
  - fast_float
  - fmt>=9
  - font-ttf-dejavu
  - gmp
  - libhwy
  - libjpeg-turbo
  - libpng
  - libtiff>=4.5
  - libzip
  - lz4-c
  - meshoptimizer
  - mpfr
  - nlohmann_json
  - pugixml
  - tbb-devel>=2021.8
  - three.js<123
  - xxhash
  - yaml-cpp
  - zlib
  - imgui # For its stb_truetype.
  - nbclassic # For its CodeMirror 5.
