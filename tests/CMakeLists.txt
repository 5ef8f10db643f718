find_package(doctest REQUIRED)
find_package(rapidcheck REQUIRED)

add_executable(facetflow_tests main.cpp)
facetflow_settings(facetflow_tests)
facetflow_unit(facetflow_tests nodes IN nodes)
facetflow_unit(facetflow_tests engine IN support framework tools)
facetflow_unit(facetflow_tests editor IN editor)
facetflow_unit(facetflow_tests examples IN ../docs/examples/project MATCHING "inflate|largest_parts")
facetflow_unit(facetflow_tests training IN ../tools/train MATCHING "gradient|isosurface|plate|sculpt|soap")
target_include_directories(facetflow_tests PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(facetflow_tests PRIVATE
  DOCTEST_CONFIG_SUPER_FAST_ASSERTS EIGEN_DONT_VECTORIZE
  $<$<BOOL:${FACETFLOW_POSIX_ONLY}>:FACETFLOW_POSIX_ONLY>
  FACETFLOW_EXECUTABLE="$<TARGET_FILE:facetflow_cli>"
  FACETFLOW_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
# Optimising the tests would take longer than running them unoptimised.
target_compile_options(facetflow_tests PRIVATE -O0)
target_link_libraries(facetflow_tests
  PRIVATE facetflow_command facetflow Eigen3::Eigen doctest::doctest fmt::fmt hwy::hwy nlohmann_json::nlohmann_json
          rapidcheck)
add_dependencies(facetflow_tests facetflow_cli facetflow_benchmark facetflow_train)

# One CTest test for each file.
file(GLOB_RECURSE files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.cpp)
foreach(file IN LISTS files)
  string(REPLACE "_test.cpp" "" name ${file})
  add_test(NAME ${name} COMMAND facetflow_tests --source-file=*/tests/${file})
  set_tests_properties(${name} PROPERTIES FAIL_REGULAR_EXPRESSION "test cases: +0 \\|")
endforeach()

if(NOT EXISTS /usr/share/doc/libcgal-dev/data.tar.gz) # Only Debian packages CGAL's sample models.
  set_tests_properties(nodes/scales/defaults PROPERTIES DISABLED ON)
endif()

# Debian's own Python is the one that has its python3-* packages. That of a conda prefix comes first.
find_program(FACETFLOW_PYTHON python3 HINTS /usr/bin REQUIRED)
foreach(name capped layers rebuilt schema viewer editor server report assimp gltf images three_mf slicers vtk)
  add_test(NAME tools/${name} COMMAND ${FACETFLOW_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/tools/${name}_test.py)
  set_tests_properties(tools/${name} PROPERTIES SKIP_REGULAR_EXPRESSION "OK \\(skipped"
    ENVIRONMENT "FACETFLOW=$<TARGET_FILE:facetflow_cli>;CXX=${CMAKE_CXX_COMPILER}")
endforeach()

add_test(NAME tools/slurm COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/tools/slurm_test.sh $<TARGET_FILE:facetflow_cli>)
set_tests_properties(tools/slurm PROPERTIES SKIP_RETURN_CODE 77)

file(GLOB releases CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} released/*)
foreach(release IN LISTS releases)
  add_test(NAME ${release} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/tools/released_test.sh
                                   ${PROJECT_BINARY_DIR} ${CMAKE_CURRENT_SOURCE_DIR}/${release})
  set_tests_properties(${release} PROPERTIES
    ENVIRONMENT "CXX=${CMAKE_CXX_COMPILER};CXXFLAGS=${CMAKE_CXX_FLAGS}")
endforeach()

# So that the compiler's warnings and clang-tidy cover the example project too.
add_library(facetflow_example OBJECT ${PROJECT_SOURCE_DIR}/docs/examples/project/plugin.cpp
                                     ${PROJECT_SOURCE_DIR}/docs/examples/project/denoise_surface_mesh.cpp)
target_link_libraries(facetflow_example PRIVATE facetflow)
