add_library(facetflow STATIC)
add_library(facetflow::facetflow ALIAS facetflow)
facetflow_settings(facetflow)
target_link_libraries(facetflow
  PUBLIC facetflow_framework
  INTERFACE CGAL::CGAL
  PRIVATE fmt::fmt TBB::tbb hwy::hwy JPEG::JPEG PNG::PNG TIFF::TIFF ZLIB::ZLIB pugixml::pugixml
          meshoptimizer::meshoptimizer facetflow::draco PkgConfig::lz4 PkgConfig::zip
          facetflow::mpfr facetflow::gmp
          "$<BUILD_INTERFACE:FastFloat::fast_float;Eigen3::Eigen;nlohmann_json::nlohmann_json>")
# CGAL's own target would put -frounding-math on every source, which slows the kernels.
target_include_directories(facetflow SYSTEM PRIVATE
  $<TARGET_PROPERTY:CGAL::CGAL,INTERFACE_INCLUDE_DIRECTORIES> ${FACETFLOW_STB_DIR})
target_compile_definitions(facetflow PRIVATE CGAL_DISABLE_GMP=1 CGAL_DISABLE_ROUNDING_MATH_CHECK)
# SSSE3 alone would gain little, and the kernels keep vectors in arrays, which SVE does not allow.
target_compile_definitions(facetflow PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")
# Every such processor has NEON, and its variants add nothing that the kernels use.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  target_compile_definitions(facetflow PRIVATE HWY_COMPILE_ONLY_STATIC)
endif()

target_precompile_headers(facetflow PRIVATE
  <algorithm> <cmath> <numeric> <set> <variant> <fmt/format.h> <facetflow/nodes/mesh/connectivity.h>)

# GCC 12 cannot compile Highway's AVX-512 code or Eigen's prefetching without optimising.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND NOT CMAKE_BUILD_TYPE STREQUAL Release)
  set(always_optimised OPTIONS -O2)
endif()
# The longest come first, so that no core is idle at the end.
facetflow_unit(facetflow exact INCLUDING solid/exact.h OPTIONS -frounding-math)
facetflow_unit(facetflow cgal INCLUDING "CGAL/|mesh/cgal.h" OPTIONS -frounding-math)
facetflow_unit(facetflow kernels INCLUDING foreach_target KERNELS ${always_optimised})
facetflow_unit(facetflow eigen INCLUDING Eigen/ ${always_optimised})
facetflow_unit(facetflow declarations MATCHING "_(nodes?|params).cpp$|^standard" COLD)
# Steps from face to face gain by -O3, but not by its vectors, which GCC 12 can get wrong.
facetflow_unit(facetflow sheets MATCHING "remesh/(edit|collapse|even)/"
               OPTIONS $<$<CONFIG:Release>:-O3> -fno-tree-vectorize)
facetflow_unit(facetflow streams IN 2_files/io/stream)
facetflow_unit(facetflow files IN 2_files)
facetflow_unit(facetflow filters IN 4_filters)
facetflow_unit(facetflow editing IN 5_editing 6_measuring)
facetflow_unit(facetflow tiling IN 7_tiling)
facetflow_unit(facetflow foundations)

# The standard graphs are compiled in, so the executable needs no files beside it.
file(GLOB graphs CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/graphs/*.yaml)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${graphs})
set(additions "")
foreach(graph IN LISTS graphs)
  cmake_path(GET graph STEM name)
  file(READ ${graph} text)
  string(APPEND additions "  registry.add_graph(\"${name}\", R\"yaml(${text})yaml\");\n")
endforeach()
configure_file(standard_graphs.cpp.in standard_graphs.cpp @ONLY)
target_sources(facetflow PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/standard_graphs.cpp)

facetflow_embed(facetflow facetflow::internal::denoiser_file
  weights=${CMAKE_CURRENT_SOURCE_DIR}/4_filters/denoise/learned/weights.bin)
facetflow_embed(facetflow facetflow::internal::font_file sans=${FACETFLOW_FONT_DIR}/DejaVuSans.ttf)

# A plugin links no library, since the executable that loads it has them all.
add_library(facetflow_plugin INTERFACE)
add_library(facetflow::plugin ALIAS facetflow_plugin)
set_target_properties(facetflow_plugin PROPERTIES EXPORT_NAME plugin)
facetflow_interface(facetflow_plugin INTERFACE)
target_link_libraries(facetflow_plugin INTERFACE CGAL::CGAL)
