set(CGAL_DO_NOT_WARN_ABOUT_CMAKE_BUILD_TYPE ON)
include(${CMAKE_CURRENT_LIST_DIR}/LibraryDependencies.cmake)

# These are needed only to build.
find_package(FastFloat REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(nlohmann_json REQUIRED)

if(FACETFLOW_BUILD_TOOLS)
  find_package(Threads REQUIRED)
  find_package(CLI11 REQUIRED)
  pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)
  # Its header calls OpenSSL itself in newer versions, which its pkg-config file does not say.
  if("-DCPPHTTPLIB_OPENSSL_SUPPORT" IN_LIST httplib_CFLAGS)
    pkg_check_modules(crypto REQUIRED IMPORTED_TARGET libcrypto)
    target_link_libraries(PkgConfig::httplib INTERFACE PkgConfig::crypto)
  endif()
  find_path(FACETFLOW_THREE_DIR build/three.module.js REQUIRED
    PATHS /usr/share/javascript/three DOC "three.js, with its build/ and examples/ folders")
endif()
