set(CGAL_DO_NOT_WARN_ABOUT_CMAKE_BUILD_TYPE ON)
include(${CMAKE_CURRENT_LIST_DIR}/LibraryDependencies.cmake)

# Where conda-forge puts the files that are built in.
cmake_path(CONVERT "$ENV{CMAKE_PREFIX_PATH}" TO_CMAKE_PATH_LIST prefixes)
list(APPEND prefixes ${CMAKE_PREFIX_PATH} $ENV{CONDA_PREFIX} /usr/local)
list(TRANSFORM prefixes APPEND /fonts OUTPUT_VARIABLE in_fonts)
list(TRANSFORM prefixes APPEND /share/threejs OUTPUT_VARIABLE in_three)
list(TRANSFORM prefixes APPEND /lib/python3.*/site-packages/nbclassic/static/components/codemirror
     OUTPUT_VARIABLE patterns)
file(GLOB in_codemirror ${patterns})

# These are needed only to build.
facetflow_require(libfast-float-dev FastFloat)
facetflow_require(libeigen3-dev Eigen3 NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4) # Eigen 5 would not answer to that version.
  list(APPEND facetflow_missing libeigen3-dev)
endif()
facetflow_require(nlohmann-json3-dev nlohmann_json)
facetflow_require_file(libstb-dev FACETFLOW_STB_DIR "NAMES;imstb_truetype.h;stb/stb_truetype.h")
facetflow_require_file(fonts-dejavu-core FACETFLOW_FONT_DIR DejaVuSans.ttf
                       PATHS ${in_fonts} /usr/share/fonts/truetype/dejavu)

if(FACETFLOW_BUILD_TOOLS)
  find_package(Threads REQUIRED)
  facetflow_require(libcli11-dev CLI11)
  # Debian compiles it to a library. Elsewhere it is only a header.
  if(PkgConfig_FOUND)
    pkg_check_modules(httplib QUIET IMPORTED_TARGET GLOBAL cpp-httplib)
  endif()
  if(NOT httplib_FOUND)
    facetflow_require_file(libcpp-httplib-dev FACETFLOW_HTTPLIB_DIR httplib.h)
    add_library(PkgConfig::httplib INTERFACE IMPORTED GLOBAL)
    target_include_directories(PkgConfig::httplib INTERFACE ${FACETFLOW_HTTPLIB_DIR})
  endif()
  # Its header calls OpenSSL itself in newer versions, which its pkg-config file does not say.
  if("-DCPPHTTPLIB_OPENSSL_SUPPORT" IN_LIST httplib_CFLAGS)
    pkg_check_modules(crypto REQUIRED IMPORTED_TARGET libcrypto)
    target_link_libraries(PkgConfig::httplib INTERFACE PkgConfig::crypto)
  endif()
  facetflow_require_file(libjs-three FACETFLOW_THREE_DIR build/three.module.js
                         PATHS ${in_three} /usr/share/javascript/three)
  facetflow_require_file(libjs-codemirror FACETFLOW_CODEMIRROR_DIR lib/codemirror.js
                         PATHS ${in_codemirror} /usr/share/javascript/codemirror)
endif()

if(FACETFLOW_BUILD_PYTHON)
  facetflow_require(python3-dev Python 3.11 COMPONENTS Interpreter Development.Module)
endif()
facetflow_report_missing()
