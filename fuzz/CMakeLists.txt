find_package(Threads REQUIRED)

add_library(dxatom_fuzz STATIC)
add_sources(dxatom_fuzz campaign litmus_judge.cpp schedule.cpp settings.cpp store.cpp triager.cpp
  worker.cpp worker_pool.cpp)
add_sources(dxatom_fuzz driver binding_rules.cpp connection.cpp input_sets.cpp loss_ration.cpp
  pipeline.cpp requirements.cpp spirv_interpreter.cpp target.cpp target_spec.cpp)
add_sources(dxatom_fuzz driver conformance.cpp histogram.cpp junit.cpp known_failures.cpp
  logged_judge.cpp saved_observations.cpp)
add_sources(dxatom_fuzz generate contention.cpp families.cpp genome.cpp kernel.cpp litmus.cpp
  mutations.cpp sync.cpp user_shader.cpp)
add_sources(dxatom_fuzz generate/dataflow arithmetic.cpp control_flow.cpp dataflow.cpp
  expressions.cpp floats.cpp idioms.cpp memory.cpp operands.cpp)
add_sources(dxatom_fuzz generate/atomics inputs.cpp plan.cpp shader.cpp)
add_sources(dxatom_fuzz reduce code_passes.cpp dead_code.cpp declaration_passes.cpp
  input_passes.cpp isolation.cpp operand_passes.cpp reducer.cpp)
add_sources(dxatom_fuzz report finding.cpp html.cpp statistics.cpp)
add_sources(dxatom_fuzz triage blame.cpp cause.cpp constants.cpp probes.cpp reproducer.cpp
  traits.cpp variants.cpp)
target_link_libraries(dxatom_fuzz PUBLIC dxatom_oracle dxatom_spirv dxatom_translation
  PRIVATE dxatom_bindings PkgConfig::md PkgConfig::toml Threads::Threads)

add_library(dxatom-harness SHARED harness/harness.cpp)
set_target_properties(dxatom-harness PROPERTIES SOVERSION 1)
target_include_directories(dxatom-harness INTERFACE ${CMAKE_CURRENT_SOURCE_DIR}/harness)
target_link_libraries(dxatom-harness PRIVATE dxatom_fuzz)
target_link_options(dxatom-harness PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/harness/exports.map LINKER:--as-needed)
install(TARGETS dxatom-harness)
install(DIRECTORY harness/dxatom TYPE INCLUDE)

add_subdirectory(runners)

# libFuzzer links as a plain library, so g++ builds can use it too. Debian puts the processor in
# its name, and Fedora in its folder's.
set(cpu ${CMAKE_SYSTEM_PROCESSOR})
file(GLOB clang_runtimes /usr/lib/llvm-*/lib/clang/*/lib/linux /usr/lib*/clang/*/lib/linux
  /usr/lib/llvm-*/lib/clang/*/lib/${cpu}-* /usr/lib*/clang/*/lib/${cpu}-*)
find_library(LIBFUZZER_MAIN NAMES clang_rt.fuzzer-${cpu} clang_rt.fuzzer HINTS ${clang_runtimes})
find_library(LIBFUZZER NAMES clang_rt.fuzzer_no_main-${cpu} clang_rt.fuzzer_no_main HINTS ${clang_runtimes})
if(NOT LIBFUZZER_MAIN)
  message(WARNING "libFuzzer was not found, so `dxatom fuzz` will not work")
  return()
endif()

# The judge and the semantics define some inline functions of the interpreter too, such as the ALU.
# An object wins over every library, so the traced copies are kept in any order of linking.
add_executable(dxatom-fuzzer $<TARGET_OBJECTS:dxatom_exec_traced>)
add_sources(dxatom-fuzzer campaign/libfuzzer entry.cpp guidance.cpp)
set_target_properties(dxatom-fuzzer PROPERTIES TRACE_COVERAGE ON)
target_link_libraries(dxatom-fuzzer PRIVATE dxatom_fuzz ${LIBFUZZER_MAIN})
target_link_options(dxatom-fuzzer PRIVATE LINKER:--wrap=__sanitizer_cov_trace_pc)
install(TARGETS dxatom-fuzzer)
