# The command, which the executable and the Python module both hold.
add_library(facetflow_command STATIC)
facetflow_settings(facetflow_command)
facetflow_unit(facetflow_command editor IN command/editor COLD)
facetflow_unit(facetflow_command viewer IN command/viewer COLD)
facetflow_unit(facetflow_command command IN command MATCHING "^command/.*/" COLD)
target_include_directories(facetflow_command PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(facetflow_command
  PUBLIC facetflow
  PRIVATE fmt::fmt hwy::hwy CLI11::CLI11 nlohmann_json::nlohmann_json PkgConfig::httplib
          Threads::Threads ${CMAKE_DL_LIBS})

# Plugins take the library from what loads them, so that holds and exports all of it.
function(facetflow_link_command target)
  target_link_libraries(${target} PRIVATE facetflow_command facetflow facetflow_framework)
  set_property(TARGET ${target}
    PROPERTY LINK_LIBRARY_OVERRIDE WHOLE_ARCHIVE,facetflow,facetflow_framework)
  target_link_options(${target} PRIVATE LINKER:--export-dynamic,--build-id)
endfunction()

add_executable(facetflow_cli command/main.cpp)
add_executable(facetflow::cli ALIAS facetflow_cli)
facetflow_settings(facetflow_cli)
set_target_properties(facetflow_cli PROPERTIES OUTPUT_NAME facetflow EXPORT_NAME cli)
facetflow_link_command(facetflow_cli)

set(page ${CMAKE_CURRENT_SOURCE_DIR}/command/viewer/page)
file(GLOB_RECURSE page_files CONFIGURE_DEPENDS RELATIVE ${page} ${page}/*.html ${page}/*.css ${page}/*.js)
list(TRANSFORM page_files REPLACE "(.+)" "\\1=${page}/\\1")
set(three_files build/three.module.js examples/jsm/controls/TrackballControls.js)
list(TRANSFORM three_files REPLACE "(.+)" "three/\\1=${FACETFLOW_THREE_DIR}/\\1")
set(codemirror_files lib/codemirror.js lib/codemirror.css mode/yaml/yaml.js addon/hint/show-hint.js)
list(TRANSFORM codemirror_files REPLACE "(.+)" "codemirror/\\1=${FACETFLOW_CODEMIRROR_DIR}/\\1")
set(base_style base.css=${CMAKE_CURRENT_SOURCE_DIR}/command/display/base.css)
facetflow_embed(facetflow_command facetflow::viewer::page_file
  ${base_style} ${page_files} ${three_files} ${codemirror_files})
facetflow_embed(facetflow_command facetflow::report::style_file
  ${base_style} report.css=${CMAKE_CURRENT_SOURCE_DIR}/command/report/report.css)

if(FACETFLOW_BUILD_PYTHON)
  add_subdirectory(python)
endif()

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

# For the installation.
add_custom_command(TARGET facetflow_cli POST_BUILD
  COMMAND facetflow_cli manual-page > facetflow.1
  COMMAND facetflow_cli schema > graph.schema.json
  WORKING_DIRECTORY ${PROJECT_BINARY_DIR})

# The rest is for developers. It is built with the tests, or when it is asked for by name.
foreach(tool benchmark train)
  add_executable(facetflow_${tool} EXCLUDE_FROM_ALL)
  facetflow_settings(facetflow_${tool})
  target_include_directories(facetflow_${tool} PRIVATE ${PROJECT_SOURCE_DIR})
  target_link_libraries(facetflow_${tool} PRIVATE facetflow fmt::fmt CLI11::CLI11)
endforeach()
target_link_libraries(facetflow_train PRIVATE Eigen3::Eigen)
target_sources(facetflow_benchmark PRIVATE command/cli/common/tuning.cpp)
target_link_libraries(facetflow_benchmark PRIVATE hwy::hwy nlohmann_json::nlohmann_json)
add_dependencies(facetflow_benchmark facetflow_cli)
facetflow_unit(facetflow_benchmark benchmark IN benchmark COLD)
# GCC vectorises their plain loops only from -O3 on. The trainer runs where it is built.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64 AND NOT CMAKE_CROSSCOMPILING)
  set(native -march=native)
endif()
facetflow_unit(facetflow_train gradient IN train MATCHING gradient OPTIONS -O3 ${native})
facetflow_unit(facetflow_train optimizers IN train MATCHING "optimizer|soap" OPTIONS -O3)
facetflow_unit(facetflow_train train IN train)

if(FACETFLOW_BUILD_FUZZERS)
  foreach(parser obj ply off stl gltf vtk vtp 3mf model mtl tif scales txt edges formula)
    add_executable(fuzz_${parser} fuzz/fuzz_parser.cpp)
    target_compile_definitions(fuzz_${parser} PRIVATE FACETFLOW_FUZZ_EXTENSION=".${parser}")
    target_link_libraries(fuzz_${parser} PRIVATE facetflow)
    target_link_options(fuzz_${parser} PRIVATE -fsanitize=fuzzer)
    set_target_properties(fuzz_${parser} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  endforeach()
  # They have the same source, which clang-tidy need read only once.
  set_target_properties(fuzz_obj PROPERTIES EXPORT_COMPILE_COMMANDS ON)
endif()
