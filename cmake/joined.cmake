# Parsing headers is most of a build, and of a lint, so the files of a folder are compiled as one.
# Names in their unnamed namespaces must therefore differ.
option(DXATOM_JOIN "Compile the files of each folder together" ON)

# Sets `out` to the sources that stand for the files that each pattern matches.
function(joined_sources out)
  set(sources)
  foreach(pattern ${ARGN})
    string(REPLACE "," ";" globs ${pattern})
    file(GLOB files CONFIGURE_DEPENDS ${globs})
    if(joined_except)
      list(REMOVE_ITEM files ${joined_except})
    endif()
    if(DXATOM_JOIN)
      string(MAKE_C_IDENTIFIER ${pattern} name)
      list(TRANSFORM files REPLACE "(.+)" "#include \"\\1\"  // NOLINT(bugprone-suspicious-include)\n")
      string(JOIN "" text ${files})
      set(files ${CMAKE_CURRENT_BINARY_DIR}/joined/${name}.cpp)
      file(CONFIGURE OUTPUT ${files} CONTENT "${text}" @ONLY)
    endif()
    list(APPEND sources ${files})
  endforeach()
  set(${out} ${sources} PARENT_SCOPE)
endfunction()
