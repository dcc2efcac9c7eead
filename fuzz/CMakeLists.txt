find_package(Threads REQUIRED)

joined_sources(sources campaign/*.cpp generate/*.cpp targets/*.cpp)
add_library(dxatom_fuzz STATIC ${sources})
target_link_libraries(dxatom_fuzz PUBLIC dxatom_oracle PRIVATE PkgConfig::md Threads::Threads)

add_subdirectory(targets)

# libFuzzer links as a plain library, so g++ builds can use it too.
file(GLOB clang_runtimes /usr/lib/llvm-*/lib/clang/*/lib/linux /usr/lib*/clang/*/lib/linux)
find_library(LIBFUZZER_MAIN clang_rt.fuzzer-${CMAKE_SYSTEM_PROCESSOR} HINTS ${clang_runtimes} REQUIRED)
find_library(LIBFUZZER clang_rt.fuzzer_no_main-${CMAKE_SYSTEM_PROCESSOR} HINTS ${clang_runtimes})

# This copy reports its coverage, and takes the place of the one in the model's library.
add_library(traced_interpreter OBJECT ${interpreter_sources})
target_compile_options(traced_interpreter PRIVATE -fsanitize-coverage=trace-pc)
target_link_libraries(traced_interpreter PRIVATE dxatom_model)
set_target_properties(traced_interpreter PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

joined_sources(sources harness/*.cpp)
add_executable(dxatom-fuzzer ${sources})
target_link_libraries(dxatom-fuzzer PRIVATE traced_interpreter dxatom_fuzz ${LIBFUZZER_MAIN})
target_link_options(dxatom-fuzzer PRIVATE LINKER:--wrap=__sanitizer_cov_trace_pc)
add_dependencies(dxatom-fuzzer runners)
install(TARGETS dxatom-fuzzer)

if(DXATOM_TESTS)
  joined_sources(sources faults/apply.cpp,faults/faults.cpp)
  add_library(dxatom_faults STATIC ${sources})
  target_link_libraries(dxatom_faults PUBLIC dxatom_oracle)
  add_executable(dxatom-faulty faults/main.cpp)
  target_link_libraries(dxatom-faulty PRIVATE dxatom_faults)
endif()
