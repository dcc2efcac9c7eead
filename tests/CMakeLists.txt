find_package(GTest)
find_package(Boost CONFIG)
if(NOT GTest_FOUND OR NOT TARGET dxatom-fuzzer)
  # The program still builds, but a test run cannot pass with nothing in it.
  add_test(NAME install_googletest_and_libfuzzer COMMAND ${CMAKE_COMMAND} -E false)
  return()
endif()

function(add_suite folder)
  add_executable(${folder}_tests)
  target_include_directories(${folder}_tests PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_definitions(${folder}_tests PRIVATE
    DXATOM_SOURCE_DIR="${PROJECT_SOURCE_DIR}" DXATOM_BIN_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
  # Tests spend their time in the libraries, so their own code is built the quick way.
  target_compile_options(${folder}_tests PRIVATE -O1)
  target_link_libraries(${folder}_tests PRIVATE GTest::gtest_main ${ARGN})
  if(NOT DXATOM_SANITIZE)
    add_test(NAME ${folder} COMMAND ${folder}_tests)
    return()
  endif()
  target_compile_definitions(${folder}_tests PRIVATE DXATOM_SANITIZE)
  # One suite takes most of the time under ASan, and would leave a core idle.
  foreach(shard 0 1 2)
    add_test(NAME ${folder}_${shard} COMMAND ${folder}_tests)
    set_tests_properties(${folder}_${shard} PROPERTIES
      ENVIRONMENT "GTEST_TOTAL_SHARDS=3;GTEST_SHARD_INDEX=${shard}")
  endforeach()
endfunction()

add_suite(model dxatom_model Boost::headers)
add_sources(model_tests model dxbc_builder_test.cpp floats_test.cpp formats_test.cpp
  ir_test.cpp semantics_test.cpp)
add_suite(oracle dxatom_oracle dxatom_reach PkgConfig::toml)
add_sources(oracle_tests oracle advice_test.cpp corpus_test.cpp entry_point_test.cpp files_test.cpp
  instructions_test.cpp interleaving_test.cpp judge_test.cpp listings_test.cpp naive_test.cpp
  outcomes_test.cpp parts_test.cpp progress_test.cpp reach_test.cpp scale_test.cpp
  value_set_test.cpp verdicts_test.cpp waiting_test.cpp)
add_suite(api dxatom::dxatom)
add_sources(api_tests api api_test.cpp)
add_suite(smt dxatom_smt)
add_sources(smt_tests smt equiv_test.cpp prove_test.cpp symbolic_test.cpp)
add_suite(fuzz dxatom_fuzz dxatom_mutants dxatom_golden)
add_sources(fuzz_tests fuzz conformance_test.cpp generate_test.cpp guidance_test.cpp hardware_test.cpp
  instructions_test.cpp litmus_test.cpp seeded_faults_test.cpp target_faults_test.cpp target_test.cpp
  translator_test.cpp triage_test.cpp)
add_suite(spirv dxatom_fuzz dxatom_mutants dxatom_smt)
add_sources(spirv_tests spirv commands_test.cpp graph_test.cpp near_miss_test.cpp semantics_test.cpp
  validate_test.cpp)
add_dependencies(spirv_tests dxatom dxatom-faulty)
add_suite(hlsl dxatom_fuzz dxatom_golden dxatom_smt)
add_sources(hlsl_tests hlsl algorithms_test.cpp witness_test.cpp)
add_suite(cli fmt::fmt nlohmann_json::nlohmann_json)
add_sources(cli_tests cli campaign_test.cpp cli_test.cpp golden_test.cpp hlsl_test.cpp
  judging_test.cpp memory_test.cpp targets_test.cpp text_test.cpp)
add_suite(release nlohmann_json::nlohmann_json)
add_sources(release_tests release campaign_test.cpp commands_test.cpp golden_test.cpp library_test.cpp protocol_test.cpp)
target_compile_definitions(release_tests PRIVATE DXATOM_LIBRARY_DIR="$<TARGET_FILE_DIR:dxatom_library>")
add_dependencies(fuzz_tests dxatom dxatom-faulty)
add_dependencies(hlsl_tests runners)
add_dependencies(cli_tests dxatom dxatom-faulty)
add_dependencies(release_tests dxatom dxatom_library)
add_subdirectory(mutants)
add_subdirectory(readers)

foreach(route deb git)
  add_test(NAME package_${route}
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/${route} ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
  set_tests_properties(package_${route} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()

# The longest start first.
if(NOT DXATOM_SANITIZE)
  set_tests_properties(cli package_git fuzz spirv PROPERTIES COST 100)
endif()

find_package(benchmark QUIET)
if(benchmark_FOUND)
  add_executable(benchmarks)
  add_sources(benchmarks bench algorithms_bench.cpp api_bench.cpp fuzz_bench.cpp judge_bench.cpp)
  target_compile_definitions(benchmarks PRIVATE
    DXATOM_SOURCE_DIR="${PROJECT_SOURCE_DIR}" DXATOM_BIN_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
  target_link_libraries(benchmarks PRIVATE dxatom_fuzz dxatom_mutants dxatom::dxatom benchmark::benchmark_main)
  add_dependencies(benchmarks dxatom dxatom-faulty)
endif()
