# What a program that links the library needs. The installed package includes this too.
include(${CMAKE_CURRENT_LIST_DIR}/Require.cmake)
facetflow_require(libtbb-dev TBB GLOBAL)
facetflow_require(libfmt-dev fmt 9 GLOBAL)
facetflow_require(libyaml-cpp-dev yaml-cpp GLOBAL)
facetflow_require(libhwy-dev hwy GLOBAL)
facetflow_require(libjpeg-dev JPEG GLOBAL)
facetflow_require(libpng-dev PNG GLOBAL)
facetflow_require(libtiff-dev TIFF 4.5 GLOBAL)
facetflow_require(zlib1g-dev ZLIB GLOBAL)
facetflow_require(libpugixml-dev pugixml GLOBAL)
facetflow_require(libmeshoptimizer-dev meshoptimizer GLOBAL)
block(PROPAGATE facetflow_missing)
  # The C library has iconv, but a prefix may put the header of GNU's libiconv before its own.
  set(CMAKE_REQUIRED_INCLUDES ${ZLIB_INCLUDE_DIRS})
  facetflow_require(libc6-dev Iconv GLOBAL)
endblock()
facetflow_require(pkg-config PkgConfig)
facetflow_require_module(libxxhash-dev xxhash libxxhash)
# The CMake packages of these are missing, or ask for their programs too.
facetflow_require_module(liblz4-dev lz4 liblz4)
facetflow_require_module(libzip-dev zip libzip)
# So does this one's, and on Debian 13 its pkg-config file has relative paths.
facetflow_require_library(libdraco-dev draco draco/compression/decode.h)
facetflow_require_library(libgmp-dev gmp gmp.h)
facetflow_require_library(libmpfr-dev mpfr mpfr.h)

block(PROPAGATE facetflow_missing)
  # The one kernel here that needs GMP names it itself. A project that wants it in CGAL's own
  # kernels finds CGAL first.
  set(CGAL_DISABLE_GMP ON)
  set(CGAL_DATA_DIR unused)
  # Newer versions of CMake warn unless CGAL finds Boost by Boost's own package file.
  set(CMAKE_POLICY_DEFAULT_CMP0167 NEW)
  if(NOT TARGET CGAL::CGAL)
    facetflow_require(libcgal-dev CGAL 5.5 GLOBAL)
  endif()
endblock()
