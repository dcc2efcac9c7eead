# Parsing headers is most of a build, and of a lint, so each folder is one unity group. Names in
# the unnamed namespaces of a folder must therefore differ.
option(DXATOM_JOIN "Compile the files of each folder together, as a unity build" ON)

# add_sources(TARGET FOLDER FILE...)
function(add_sources target folder)
  list(TRANSFORM ARGN PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/ OUTPUT_VARIABLE files)
  string(MAKE_C_IDENTIFIER ${folder} group)
  target_sources(${target} PRIVATE ${files})
  set_source_files_properties(${files} PROPERTIES UNITY_GROUP ${group})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${DXATOM_JOIN} UNITY_BUILD_MODE GROUP
    UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
endfunction()
