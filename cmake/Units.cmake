# Most of a build's time goes into headers and templates that many sources share. So sources are
# compiled in a few large units, and those that need the same heavy library go into the same one.

# facetflow_unit(TARGET NAME [IN FOLDER...] [MATCHING PATH_REGEX] [INCLUDING HEADER_REGEX]
#                [COLD] [KERNELS] [OPTIONS OPTION...])
#
# Gives the target the sources below those folders that no earlier unit has taken; with a regular
# expression, only those that either one selects.
#   COLD     They run briefly, or spend their time in other units, so they are optimised less.
#   KERNELS  They are compiled for each of Highway's targets.
#   OPTIONS  For the compiler.
function(facetflow_unit target name)
  cmake_parse_arguments(PARSE_ARGV 2 unit "COLD;KERNELS" "MATCHING;INCLUDING" "IN;OPTIONS")
  facetflow_take_sources(sources)
  set(options ${unit_OPTIONS})
  if(unit_COLD AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # On code that is mostly strings and containers, these passes take long and gain little. -O1
    # would keep the empty loops that make and destroy a Buffer, and all units may share its copies.
    list(APPEND options --param=early-inlining-insns=2 -fno-inline-functions-called-once
                        -fno-inline-functions -fno-inline-small-functions -fno-ipa-modref
                        -fno-tree-pta -fno-tree-dominator-opts -fno-tree-pre -fno-tree-vrp
                        -fno-tree-vectorize -fno-dse -fno-gcse -fno-expensive-optimizations
                        -fno-schedule-insns2)
  elseif(unit_COLD)
    list(APPEND options $<$<CONFIG:Release>:-O1>)
  endif()

  if(FACETFLOW_UNITY_BUILD)
    set(file ${CMAKE_CURRENT_BINARY_DIR}/unit_${name}.cpp)
    list(TRANSFORM sources REPLACE "(.+)" "#include \"\\1\"\n")
    string(JOIN "" text ${sources})
    if(unit_KERNELS)
      # Highway includes this file again for each target. Each source has put its own name there.
      set(self "#undef HWY_TARGET_INCLUDE\n#define HWY_TARGET_INCLUDE \"${file}\"\n")
      set(text "${self}#include <hwy/foreach_target.h>\n${text}${self}")
    endif()
    file(CONFIGURE OUTPUT ${file} CONTENT "${text}" @ONLY)
    set(sources ${file})
  endif()
  target_sources(${target} PRIVATE ${sources})
  set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS "${options}")
  if(unit_OPTIONS)
    set_source_files_properties(${sources} PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
  endif()
endfunction()

# The sources that the calling facetflow_unit selects.
function(facetflow_take_sources result)
  if(NOT unit_IN)
    set(unit_IN .)
  endif()
  list(TRANSFORM unit_IN APPEND /*.cpp)
  file(GLOB_RECURSE candidates CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${unit_IN})
  get_directory_property(taken FACETFLOW_TAKEN)
  list(REMOVE_ITEM candidates ${taken})
  set(sources "")
  foreach(source IN LISTS candidates)
    set(includes "")
    if(unit_INCLUDING)
      file(STRINGS ${source} includes REGEX "^#include .*(${unit_INCLUDING})")
    endif()
    if(includes OR (unit_MATCHING AND source MATCHES "${unit_MATCHING}")
       OR NOT (unit_MATCHING OR unit_INCLUDING))
      list(APPEND sources ${source})
    endif()
  endforeach()
  set_property(DIRECTORY APPEND PROPERTY FACETFLOW_TAKEN ${sources})
  list(TRANSFORM sources PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
  set(${result} ${sources} PARENT_SCOPE)
endfunction()
