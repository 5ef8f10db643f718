add_library(facetflow STATIC)
add_library(facetflow::facetflow ALIAS facetflow)
facetflow_target(facetflow . <facetflow/framework/registry.h>)
target_link_libraries(facetflow
  PUBLIC facetflow_framework
  INTERFACE CGAL::CGAL
  PRIVATE fmt::fmt TBB::tbb hwy::hwy JPEG::JPEG PNG::PNG TIFF::TIFF ZLIB::ZLIB pugixml::pugixml
          meshoptimizer::meshoptimizer facetflow::draco PkgConfig::lz4 PkgConfig::zip
          "$<BUILD_INTERFACE:FastFloat::fast_float;Eigen3::Eigen;nlohmann_json::nlohmann_json>")
# CGAL's own target would put -frounding-math on every source, which slows the kernels.
target_include_directories(facetflow SYSTEM PRIVATE
  $<TARGET_PROPERTY:CGAL::CGAL,INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_definitions(facetflow PRIVATE CGAL_DISABLE_GMP=1 CGAL_DISABLE_ROUNDING_MATH_CHECK)
set_source_files_properties(4_filters/limits/cuts.cpp 5_editing/remesh/holes/span_rim.cpp
  PROPERTIES COMPILE_OPTIONS -frounding-math SKIP_PRECOMPILE_HEADERS ON)
# It only copies, but for every type of property map.
set_source_files_properties(1_foundations/mesh/cgal_exchange.cpp PROPERTIES
  COMPILE_OPTIONS $<$<CONFIG:Release>:-O1> SKIP_PRECOMPILE_HEADERS ON)
# SSSE3 alone would gain little, and the kernels keep vectors in arrays, which SVE does not allow.
target_compile_definitions(facetflow PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128)")

# GCC 12 cannot compile Highway's AVX-512 code or Eigen's prefetching without optimising, so the
# sources that use them always are.
get_target_property(sources facetflow SOURCES)
foreach(source IN LISTS sources)
  file(STRINGS ${source} is_kernel REGEX "foreach_target\\.h|Eigen/Eigenvalues")
  if(is_kernel AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    set_source_files_properties(${source} PROPERTIES
      COMPILE_OPTIONS $<$<NOT:$<CONFIG:Release>>:-O2> SKIP_PRECOMPILE_HEADERS ON)
  endif()
endforeach()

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

# A plugin links no library, since the executable that loads it has them all.
add_library(facetflow_plugin INTERFACE)
add_library(facetflow::plugin ALIAS facetflow_plugin)
set_target_properties(facetflow_plugin PROPERTIES EXPORT_NAME plugin)
facetflow_interface(facetflow_plugin INTERFACE)
target_link_libraries(facetflow_plugin INTERFACE CGAL::CGAL)
