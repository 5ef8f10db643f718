execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir COMMAND_ERROR_IS_FATAL ANY
                OUTPUT_VARIABLE nanobind_DIR OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(facetflow_python NB_SUPPRESS_WARNINGS NB_DOMAIN facetflow PROTECT_STACK NOMINSIZE NOSTRIP)
set_target_properties(nanobind-static-ps PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
facetflow_settings(facetflow_python)
facetflow_unit(facetflow_python core IN core)
facetflow_link_command(facetflow_python)
target_link_libraries(facetflow_python PRIVATE fmt::fmt ${CMAKE_DL_LIBS})
# Plugins must find the library's symbols here; but its own calls need not go the long way.
set_target_properties(facetflow_python PROPERTIES
  OUTPUT_NAME _core CXX_VISIBILITY_PRESET default)
target_link_options(facetflow_python PRIVATE LINKER:-Bsymbolic-functions)

set(stubs ${CMAKE_CURRENT_BINARY_DIR}/__init__.pyi)
file(GLOB package CONFIGURE_DEPENDS facetflow/*.py)
add_custom_command(OUTPUT ${stubs} DEPENDS facetflow_python write_stubs.py ${package}
  COMMAND ${Python_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/write_stubs.py
          $<TARGET_FILE_DIR:facetflow_python> ${stubs})
add_custom_target(facetflow_package DEPENDS ${stubs})

install(TARGETS facetflow_python DESTINATION facetflow COMPONENT python EXCLUDE_FROM_ALL)
install(FILES ${stubs} DESTINATION facetflow COMPONENT python EXCLUDE_FROM_ALL)
# The module contains three.js and CodeMirror, whose licences ask for their notices to go along.
install(FILES /usr/share/doc/libjs-codemirror/copyright RENAME copyright.CodeMirror OPTIONAL
        DESTINATION facetflow COMPONENT python EXCLUDE_FROM_ALL)
install(FILES /usr/share/doc/libjs-three/copyright RENAME copyright.three.js OPTIONAL
        DESTINATION facetflow COMPONENT python EXCLUDE_FROM_ALL)
