# What a program that links the library needs. The installed package includes this too.
find_package(TBB REQUIRED GLOBAL)
find_package(fmt 9 REQUIRED GLOBAL)
find_package(yaml-cpp REQUIRED GLOBAL)
find_package(hwy REQUIRED GLOBAL)
find_package(JPEG REQUIRED GLOBAL)
find_package(PNG REQUIRED GLOBAL)
find_package(TIFF 4.5 REQUIRED GLOBAL)
find_package(ZLIB REQUIRED GLOBAL)
find_package(pugixml REQUIRED GLOBAL)
find_package(meshoptimizer REQUIRED GLOBAL)
find_package(PkgConfig REQUIRED)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET GLOBAL libxxhash)
# The CMake packages of these are missing, or ask for their programs too.
pkg_check_modules(draco REQUIRED IMPORTED_TARGET GLOBAL draco)
pkg_check_modules(lz4 REQUIRED IMPORTED_TARGET GLOBAL liblz4)
pkg_check_modules(zip REQUIRED IMPORTED_TARGET GLOBAL libzip)

block()
  # Nothing here uses exact arithmetic, so GMP need not be loaded at every start. A project that
  # wants it finds CGAL first.
  set(CGAL_DISABLE_GMP ON)
  set(CGAL_DATA_DIR unused)
  # Newer versions of CMake warn unless CGAL finds Boost by Boost's own package file.
  set(CMAKE_POLICY_DEFAULT_CMP0167 NEW)
  if(NOT TARGET CGAL::CGAL)
    find_package(CGAL 5.5 REQUIRED GLOBAL)
  endif()
endblock()
