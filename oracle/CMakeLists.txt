pkg_check_modules(toml REQUIRED IMPORTED_TARGET GLOBAL tomlplusplus)
find_package(Boost CONFIG REQUIRED)

# Races guide the fuzzer too, so their detector is part of both builds of the interpreter.
foreach(variant plain traced)
  add_sources(dxatom_exec_${variant} check/races hazards.cpp race_detector.cpp)
endforeach()

add_library(dxatom_check STATIC)
target_link_libraries(dxatom_check PUBLIC dxatom_model PRIVATE Boost::headers)
add_sources(dxatom_check check accesses.cpp acyclic.cpp check.cpp compare.cpp denormals.cpp
  judge.cpp observed_memory.cpp predict.cpp read_log.cpp record_matching.cpp undefined_behaviour.cpp violation.cpp witnesses.cpp)
add_sources(dxatom_check check/log instrument.cpp waiting_loops.cpp)
add_sources(dxatom_check check/races analysis.cpp serial_scheduler.cpp)
add_sources(dxatom_check check/linearize allocations.cpp coherence.cpp conflicts.cpp euler_trail.cpp
  happens_before.cpp history.cpp linearize.cpp recorder.cpp slot_matcher.cpp value_graph.cpp)
add_sources(dxatom_check check/explore axioms.cpp dead_stores.cpp enumerate.cpp explorer.cpp
  idle_iterations.cpp judge.cpp local_states.cpp memory_state.cpp partition.cpp parts.cpp
  persistent_sets.cpp reordering.cpp search.cpp search_space.cpp)
add_sources(dxatom_check check/advice advice.cpp data_races.cpp happens_before.cpp loads.cpp)
add_sources(dxatom_check check/schedule access_by_access.cpp ending.cpp machine.cpp plan.cpp
  profile.cpp repair.cpp search.cpp thread_by_thread.cpp trial.cpp waves.cpp)
add_sources(dxatom_check check/symbolic claims.cpp dealer.cpp facts.cpp guesses.cpp
  instructions.cpp interference.cpp locks.cpp loops.cpp memory.cpp paths.cpp problem.cpp summarise.cpp suspect.cpp
  symbolic.cpp syncs.cpp terms.cpp thread.cpp tickets.cpp transfer.cpp updates.cpp value_set.cpp writers.cpp
  written_once.cpp)

add_library(dxatom_oracle STATIC)
target_link_libraries(dxatom_oracle
  PUBLIC dxatom_check nlohmann_json::nlohmann_json PRIVATE PkgConfig::md PkgConfig::toml ${CMAKE_DL_LIBS})
add_sources(dxatom_oracle io case_file.cpp encoding.cpp files.cpp observation.cpp process.cpp
  progress_line.cpp results.cpp scaffold.cpp shader_file.cpp starter.cpp toml_reader.cpp)
add_sources(dxatom_oracle io/hlsl cache.cpp command_compiler.cpp compile.cpp entry_point.cpp fxc.cpp
  sources.cpp)

add_library(dxatom_library SHARED api/api.cpp)
add_library(dxatom::dxatom ALIAS dxatom_library)
set_target_properties(dxatom_library PROPERTIES OUTPUT_NAME dxatom EXPORT_NAME dxatom
  VERSION 1.${PROJECT_VERSION_MINOR}.${PROJECT_VERSION_PATCH} SOVERSION 1)
target_include_directories(dxatom_library PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/api> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(dxatom_library INTERFACE cxx_std_17)
target_compile_definitions(dxatom_library PRIVATE DXATOM_VERSION="${PROJECT_VERSION}")
target_link_libraries(dxatom_library PRIVATE dxatom_oracle)
target_link_options(dxatom_library PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/api/exports.map)
install(TARGETS dxatom_library EXPORT dxatom)
install(DIRECTORY api/dxatom TYPE INCLUDE)

if(NOT DXATOM_TOOLS)
  return()
endif()

add_library(dxatom_reach STATIC)
target_link_libraries(dxatom_reach PUBLIC dxatom_check)
add_sources(dxatom_reach reach candidate.cpp fields.cpp mutator.cpp population.cpp reach.cpp trial.cpp)

add_library(dxatom_translation STATIC)
target_link_libraries(dxatom_translation PUBLIC dxatom_check)
add_sources(dxatom_translation translation device.cpp ordering.cpp replay.cpp thread.cpp translation.cpp
  undefined.cpp)

add_library(dxatom_golden STATIC)
target_link_libraries(dxatom_golden PUBLIC dxatom_oracle)
add_sources(dxatom_golden golden c_header.cpp entries.cpp json.cpp shader_test.cpp suite.cpp
  vectors.cpp)

pkg_check_modules(z3 REQUIRED IMPORTED_TARGET z3)
add_library(dxatom_smt STATIC)
target_link_libraries(dxatom_smt PUBLIC dxatom_oracle dxatom_translation PRIVATE PkgConfig::z3)
add_sources(dxatom_smt smt prove.cpp session.cpp term.cpp validate.cpp)
add_sources(dxatom_smt smt/graph expr.cpp float_functions.cpp normal_form.cpp solver.cpp)
add_sources(dxatom_smt smt/thread behaviour.cpp examples.cpp executor.cpp invariants.cpp operations.cpp
  pairing.cpp thread_proof.cpp)
add_sources(dxatom_smt smt/theorems algebra.cpp memory.cpp opcodes.cpp tags.cpp)
add_sources(dxatom_smt smt/refine bindings.cpp dependencies.cpp equiv.cpp refinement.cpp
  execution.cpp inputs.cpp  symbolic_executor.cpp unroll.cpp
  witness.cpp)
