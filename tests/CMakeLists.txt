find_package(GTest)
find_package(Boost)
if(NOT GTest_FOUND)
  # The program still builds, but a test run cannot pass with nothing in it.
  add_test(NAME install_googletest COMMAND ${CMAKE_COMMAND} -E false)
  return()
endif()

function(add_suite folder)
  joined_sources(sources ${folder}/*_test.cpp)
  add_executable(${folder}_tests ${sources})
  target_compile_definitions(${folder}_tests PRIVATE
    DXATOM_SOURCE_DIR="${PROJECT_SOURCE_DIR}" DXATOM_BIN_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
  # Tests spend their time in the libraries, so their own code is built the quick way.
  target_compile_options(${folder}_tests PRIVATE -O0)
  target_link_libraries(${folder}_tests PRIVATE GTest::gtest_main ${ARGN})
  add_test(NAME ${folder} COMMAND ${folder}_tests)
endfunction()

add_suite(model dxatom_model Boost::headers)
add_suite(oracle dxatom_oracle PkgConfig::toml)
add_suite(api dxatom::dxatom)
add_suite(smt dxatom_smt)
add_suite(fuzz dxatom_fuzz dxatom_faults dxatom_golden)
add_suite(cli dxatom_oracle)
add_dependencies(fuzz_tests runners)
add_dependencies(cli_tests dxatom dxatom-faulty)
add_subdirectory(readers)

foreach(route deb git)
  add_test(NAME package_${route}
    COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/${route} ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
  set_tests_properties(package_${route} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()

find_package(benchmark QUIET)
if(benchmark_FOUND)
  joined_sources(sources bench/*_bench.cpp)
  add_executable(benchmarks ${sources})
  target_compile_definitions(benchmarks PRIVATE DXATOM_BIN_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
  target_link_libraries(benchmarks PRIVATE dxatom_fuzz dxatom_faults dxatom::dxatom benchmark::benchmark_main)
  add_dependencies(benchmarks dxatom dxatom-faulty)
endif()
