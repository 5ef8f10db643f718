add_library(facetflow_framework STATIC)
facetflow_settings(facetflow_framework)
facetflow_unit(facetflow_framework support MATCHING "^support/|^digest")
facetflow_unit(facetflow_framework engine COLD)
facetflow_interface(facetflow_framework PUBLIC)
set_target_properties(facetflow_framework PROPERTIES EXPORT_NAME framework)
target_link_libraries(facetflow_framework
  PRIVATE fmt::fmt TBB::tbb yaml-cpp PkgConfig::xxhash ${CMAKE_DL_LIBS} $<BUILD_INTERFACE:FastFloat::fast_float>)
