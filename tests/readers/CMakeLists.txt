add_executable(reader_fuzzer EXCLUDE_FROM_ALL reader_fuzzer.cpp)
target_compile_definitions(reader_fuzzer PRIVATE DXATOM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(reader_fuzzer PRIVATE dxatom_oracle dxatom_spirv dxatom_translation
  PkgConfig::vkd3d ${LIBFUZZER})
if(NOT DXATOM_SANITIZE OR NOT CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  return()
endif()
set_target_properties(reader_fuzzer PROPERTIES EXCLUDE_FROM_ALL OFF)

# Only the readers report coverage, so that the other sanitized tests keep their speed.
foreach(target dxatom_dxbc dxatom_oracle dxatom_spirv reader_fuzzer)
  target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link)
endforeach()

foreach(reader container text case observation protocol spirv)
  add_test(NAME reader_${reader}
    COMMAND sh -c "rm -rf $1 && exec \"$0\" $1 $1 -seed=1 -runs=1000 -print_funcs=0" $<TARGET_FILE:reader_fuzzer> ${reader})
endforeach()
