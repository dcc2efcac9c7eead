find_package(Threads REQUIRED)

add_library(dxatom_fuzz STATIC)
add_sources(dxatom_fuzz campaign filing.cpp settings.cpp store.cpp worker.cpp worker_pool.cpp)
add_sources(dxatom_fuzz driver connection.cpp input_sets.cpp pipeline.cpp
  requirements.cpp target.cpp target_spec.cpp)
add_sources(dxatom_fuzz driver conformance.cpp histogram.cpp junit.cpp known_failures.cpp)
add_sources(dxatom_fuzz generate genome.cpp user_shader.cpp)
add_sources(dxatom_fuzz generate/atomics inputs.cpp plan.cpp shader.cpp)
add_sources(dxatom_fuzz reduce code_passes.cpp input_passes.cpp reducer.cpp)
add_sources(dxatom_fuzz report finding.cpp html.cpp statistics.cpp)
add_sources(dxatom_fuzz triage blame.cpp reproducer.cpp)
target_link_libraries(dxatom_fuzz PUBLIC dxatom_oracle PRIVATE PkgConfig::md PkgConfig::toml Threads::Threads)

add_subdirectory(runners)

# libFuzzer links as a plain library, so g++ builds can use it too.
file(GLOB clang_runtimes /usr/lib/llvm-*/lib/clang/*/lib/linux /usr/lib*/clang/*/lib/linux)
find_library(LIBFUZZER_MAIN clang_rt.fuzzer-${CMAKE_SYSTEM_PROCESSOR} HINTS ${clang_runtimes} REQUIRED)
find_library(LIBFUZZER clang_rt.fuzzer_no_main-${CMAKE_SYSTEM_PROCESSOR} HINTS ${clang_runtimes})

# The judge and the semantics define some inline functions of the interpreter too, such as the ALU.
# An object wins over every library, so the traced copies are kept in any order of linking.
add_executable(dxatom-fuzzer $<TARGET_OBJECTS:dxatom_exec_traced>)
add_sources(dxatom-fuzzer campaign/libfuzzer entry.cpp guidance.cpp)
set_target_properties(dxatom-fuzzer PROPERTIES TRACE_COVERAGE ON)
target_link_libraries(dxatom-fuzzer PRIVATE dxatom_fuzz ${LIBFUZZER_MAIN})
target_link_options(dxatom-fuzzer PRIVATE LINKER:--wrap=__sanitizer_cov_trace_pc)
add_dependencies(dxatom-fuzzer runners)
install(TARGETS dxatom-fuzzer)
