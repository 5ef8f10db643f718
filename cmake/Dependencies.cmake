set(CGAL_DO_NOT_WARN_ABOUT_CMAKE_BUILD_TYPE ON)
include(${CMAKE_CURRENT_LIST_DIR}/LibraryDependencies.cmake)

# These are needed only to build.
facetflow_require(libfast-float-dev FastFloat)
facetflow_require(libeigen3-dev Eigen3 3.4 NO_MODULE)
facetflow_require(nlohmann-json3-dev nlohmann_json)
facetflow_require_file(libstb-dev FACETFLOW_STB_DIR stb/stb_truetype.h)
facetflow_require_file(fonts-dejavu-core FACETFLOW_FONT_DIR DejaVuSans.ttf
                       PATHS /usr/share/fonts/truetype/dejavu)

if(FACETFLOW_BUILD_TOOLS)
  find_package(Threads REQUIRED)
  facetflow_require(libcli11-dev CLI11)
  facetflow_require_module(libcpp-httplib-dev httplib cpp-httplib)
  # Its header calls OpenSSL itself in newer versions, which its pkg-config file does not say.
  if("-DCPPHTTPLIB_OPENSSL_SUPPORT" IN_LIST httplib_CFLAGS)
    pkg_check_modules(crypto REQUIRED IMPORTED_TARGET libcrypto)
    target_link_libraries(PkgConfig::httplib INTERFACE PkgConfig::crypto)
  endif()
  facetflow_require_file(libjs-three FACETFLOW_THREE_DIR build/three.module.js
                         PATHS /usr/share/javascript/three)
  facetflow_require_file(libjs-codemirror FACETFLOW_CODEMIRROR_DIR lib/codemirror.js
                         PATHS /usr/share/javascript/codemirror)
endif()

if(FACETFLOW_BUILD_PYTHON)
  facetflow_require(python3-dev Python 3.11 COMPONENTS Interpreter Development.Module)
endif()
facetflow_report_missing()
