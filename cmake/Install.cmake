include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/facetflow)
set(data_folder ${CMAKE_INSTALL_DATADIR}/facetflow)

install(TARGETS facetflow facetflow_framework facetflow_plugin facetflow_cli EXPORT facetflow)
set(headers ${CMAKE_INSTALL_INCLUDEDIR}/facetflow)
install(DIRECTORY framework DESTINATION ${headers} FILES_MATCHING PATTERN *.h)
install(FILES ${FACETFLOW_NODES_HEADERS} DESTINATION ${headers}/nodes)
install(DIRECTORY ${FACETFLOW_FAMILIES} DESTINATION ${headers}/nodes
        FILES_MATCHING PATTERN *.h PATTERN *-inl.h EXCLUDE PATTERN scanner.h EXCLUDE
        PATTERN values.h EXCLUDE PATTERN ply_body.h EXCLUDE PATTERN xml.h EXCLUDE
        PATTERN gltf EXCLUDE PATTERN three_mf EXCLUDE PATTERN vtk EXCLUDE)
install(EXPORT facetflow NAMESPACE facetflow:: FILE facetflowTargets.cmake
        DESTINATION ${package_folder})
configure_package_config_file(cmake/facetflowConfig.cmake.in facetflowConfig.cmake
                              INSTALL_DESTINATION ${package_folder})
# Code for one release keeps working with every later one.
write_basic_package_version_file(facetflowConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/facetflowConfig.cmake
              ${PROJECT_BINARY_DIR}/facetflowConfigVersion.cmake cmake/LibraryDependencies.cmake
              cmake/Require.cmake
        DESTINATION ${package_folder})

install(FILES ${PROJECT_BINARY_DIR}/facetflow.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/graph.schema.json DESTINATION ${data_folder})
install(DIRECTORY graphs DESTINATION ${data_folder})
install(FILES tools/command/completion/facetflow.bash RENAME facetflow
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
# zsh looks in the first below /usr/local, and on Debian in the second below /usr.
foreach(folder site-functions vendor-completions)
  install(FILES tools/command/completion/_facetflow
          DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/${folder})
endforeach()
install(FILES README.md LICENSE TYPE DOC)
install(FILES LICENSE RENAME copyright TYPE DOC)
# The executable contains three.js, CodeMirror and a font, whose licences ask for their notices to go along.
install(FILES /usr/share/doc/fonts-dejavu-core/copyright RENAME copyright.dejavu TYPE DOC OPTIONAL)
install(FILES /usr/share/doc/libjs-codemirror/copyright RENAME copyright.CodeMirror TYPE DOC OPTIONAL)
install(FILES /usr/share/doc/libjs-three/copyright RENAME copyright.three.js TYPE DOC OPTIONAL)
install(DIRECTORY docs TYPE DOC)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The facetflow developers")
set(CPACK_PACKAGE_DESCRIPTION "Denoises scans, and removes, boosts or transfers surface detail.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION graphics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "graphviz, fonts-dejavu-core, xdg-utils")
# For building against the library.
string(JOIN ", " CPACK_DEBIAN_PACKAGE_SUGGESTS cmake g++ pkg-config libcgal-dev libdraco-dev
       libfmt-dev libhwy-dev libjpeg-dev liblz4-dev libmeshoptimizer-dev libpng-dev libpugixml-dev
       libtbb-dev libtiff-dev libxxhash-dev libyaml-cpp-dev libzip-dev zlib1g-dev)
include(CPack)
