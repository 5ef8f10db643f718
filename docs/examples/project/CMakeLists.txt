cmake_minimum_required(VERSION 3.25)
project(facetflow_example LANGUAGES CXX)

set(CGAL_DO_NOT_WARN_ABOUT_CMAKE_BUILD_TYPE ON)
set(FACETFLOW_GIT "" CACHE STRING "A repository to build facetflow from, if it is not installed")
if(FACETFLOW_GIT)
  include(FetchContent)
  FetchContent_Declare(facetflow GIT_REPOSITORY ${FACETFLOW_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(facetflow)
else()
  find_package(facetflow 0.1 REQUIRED)
endif()

add_executable(denoise_surface_mesh denoise_surface_mesh.cpp)
target_link_libraries(denoise_surface_mesh PRIVATE facetflow::facetflow)

add_library(inflate MODULE inflate.cpp largest_parts.cpp plugin.cpp)
target_link_libraries(inflate PRIVATE facetflow::plugin)
