# Looks for every dependency before it fails, so that one message names all the packages to install.
set(facetflow_missing "")

# The further arguments are those of find_package.
macro(facetflow_require package name)
  find_package(${name} ${ARGN} QUIET)
  if(NOT ${name}_FOUND)
    list(APPEND facetflow_missing ${package})
  endif()
endmacro()

# The same for a module of pkg-config, which becomes the target PkgConfig::${name}.
macro(facetflow_require_module package name module)
  if(PkgConfig_FOUND)
    pkg_check_modules(${name} QUIET IMPORTED_TARGET GLOBAL ${module})
  endif()
  if(NOT ${name}_FOUND)
    list(APPEND facetflow_missing ${package})
  endif()
endmacro()

# The same for a library that is found by its name and a header, and becomes facetflow::${name}.
macro(facetflow_require_library package name header)
  find_path(FACETFLOW_${name}_INCLUDE_DIR ${header})
  find_library(FACETFLOW_${name}_LIBRARY ${name})
  if(NOT FACETFLOW_${name}_INCLUDE_DIR OR NOT FACETFLOW_${name}_LIBRARY)
    list(APPEND facetflow_missing ${package})
  elseif(NOT TARGET facetflow::${name})
    add_library(facetflow::${name} UNKNOWN IMPORTED GLOBAL)
    set_target_properties(facetflow::${name} PROPERTIES
      IMPORTED_LOCATION ${FACETFLOW_${name}_LIBRARY}
      INTERFACE_INCLUDE_DIRECTORIES ${FACETFLOW_${name}_INCLUDE_DIR})
  endif()
endmacro()

# The same for the folder that holds a file. The further arguments are those of find_path.
macro(facetflow_require_file package variable file)
  if(${variable} AND NOT EXISTS "${${variable}}") # Its package has moved it.
    unset(${variable} CACHE)
  endif()
  find_path(${variable} ${file} ${ARGN} DOC "The folder with the files of ${package}")
  if(NOT ${variable})
    list(APPEND facetflow_missing ${package})
  endif()
endmacro()

function(facetflow_report_missing)
  if(facetflow_missing)
    list(REMOVE_DUPLICATES facetflow_missing)
    list(JOIN facetflow_missing " " packages)
    # An indented line is not wrapped.
    message(FATAL_ERROR "facetflow needs libraries that are missing or too old. On Debian 12 or "
                        "later, this installs them:\n  sudo apt-get install ${packages}\n"
                        "Without apt or root, environment.yml lists them for conda.")
  endif()
endfunction()
