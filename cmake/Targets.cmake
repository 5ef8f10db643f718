# Headers are included as "facetflow/framework/..." and "facetflow/nodes/FAMILY/...". That leaves
# out the family's layer, so it can move to another without a change to its users.
file(GLOB FACETFLOW_FAMILIES CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/nodes/*/*)
file(GLOB FACETFLOW_NODES_HEADERS CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/nodes/*.h)
set(FACETFLOW_INCLUDE_DIR ${PROJECT_BINARY_DIR}/include)
set(links ${FACETFLOW_INCLUDE_DIR}/facetflow)
if(IS_SYMLINK ${links}/nodes)
  # The build folder is an earlier release's, and links made here would land in the source.
  file(REMOVE ${links}/nodes)
endif()
file(MAKE_DIRECTORY ${links}/nodes)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/framework ${links}/framework SYMBOLIC)
foreach(path IN LISTS FACETFLOW_FAMILIES FACETFLOW_NODES_HEADERS)
  cmake_path(GET path FILENAME name)
  file(CREATE_LINK ${path} ${links}/nodes/${name} SYMBOLIC)
endforeach()

# What code that includes those headers needs.
function(facetflow_interface target scope)
  target_include_directories(${target} ${scope} $<BUILD_INTERFACE:${FACETFLOW_INCLUDE_DIR}>
                                                $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_compile_definitions(${target} ${scope} FACETFLOW_VERSION="${PROJECT_VERSION}")
  target_compile_features(${target} ${scope} cxx_std_20)
endfunction()

# The project's compiler settings.
function(facetflow_settings target)
  # The libraries may go into a shared one, such as the Python module.
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(${target} PRIVATE
    -fno-semantic-interposition
    # GCC would spend a fifteenth of its time collecting garbage, to save a sixth of its memory.
    $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=1000000>
    # Without errno to set, a square root is one instruction.
    -fno-math-errno)
  # Looking for what to warn of takes time, which only those who change the code need spend.
  if(NOT FACETFLOW_WARNINGS_AS_ERRORS)
    target_compile_options(${target} PRIVATE -w -Wno-psabi)
    return()
  endif()
  target_compile_options(${target} PRIVATE
    -Werror -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wnon-virtual-dtor -Wold-style-cast
    # Options structs are set with designated initialisers, which leave the rest at its defaults.
    -Wno-missing-field-initializers
    # GCC 12 reports overlaps and null pointers that cannot occur within std::string and std::vector.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict -Wno-stringop-overflow -Wno-array-bounds>)
endfunction()
