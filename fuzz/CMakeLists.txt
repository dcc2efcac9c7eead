find_package(Threads REQUIRED)
pkg_check_modules(md REQUIRED IMPORTED_TARGET libmd)

file(GLOB sources CONFIGURE_DEPENDS campaign/*.cpp generate/*.cpp targets/*.cpp)
add_library(dxatom_fuzz STATIC ${sources})
target_link_libraries(dxatom_fuzz PUBLIC dxatom_oracle PRIVATE PkgConfig::md Threads::Threads)

add_subdirectory(targets)

# libFuzzer links as a plain library, so g++ builds can use it too.
file(GLOB clang_runtimes /usr/lib/llvm-*/lib/clang/*/lib/linux /usr/lib*/clang/*/lib/linux)
find_library(LIBFUZZER_MAIN clang_rt.fuzzer-${CMAKE_SYSTEM_PROCESSOR} HINTS ${clang_runtimes} REQUIRED)
find_library(LIBFUZZER clang_rt.fuzzer_no_main-${CMAKE_SYSTEM_PROCESSOR} HINTS ${clang_runtimes})

# These copies report their coverage, and take the place of those in the model's library.
set(interpreter bus invocation machine port)
list(TRANSFORM interpreter REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/model/exec/\\1.cpp")
add_library(traced_interpreter OBJECT ${interpreter})
target_compile_options(traced_interpreter PRIVATE -fsanitize-coverage=trace-pc)
target_link_libraries(traced_interpreter PRIVATE dxatom_model)
set_target_properties(traced_interpreter PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

add_executable(dxatom-fuzzer harness/guidance.cpp harness/harness.cpp)
target_link_libraries(dxatom-fuzzer PRIVATE traced_interpreter dxatom_fuzz ${LIBFUZZER_MAIN})
target_link_options(dxatom-fuzzer PRIVATE LINKER:--wrap=__sanitizer_cov_trace_pc)
add_dependencies(dxatom-fuzzer runners)

if(DXATOM_TESTS)
  add_library(dxatom_faults STATIC faults/apply.cpp faults/faults.cpp)
  target_link_libraries(dxatom_faults PUBLIC dxatom_oracle)
  add_executable(dxatom-faulty faults/main.cpp)
  target_link_libraries(dxatom-faulty PRIVATE dxatom_faults)
endif()
