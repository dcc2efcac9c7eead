# Three users of an installed dxatom: cmake -S examples -B build -DCMAKE_PREFIX_PATH=PREFIX
cmake_minimum_required(VERSION 3.22)
project(dxatom_examples LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 17)
enable_testing()

find_package(dxatom REQUIRED)
find_package(GTest REQUIRED)
find_program(DXATOM dxatom REQUIRED)
find_program(PYTHON python3 REQUIRED)

add_custom_command(OUTPUT dxatom_golden.h COMMAND ${DXATOM} golden --format c --memory raw --out .)
add_executable(golden_test golden_test.cpp dxatom_golden.h)
target_include_directories(golden_test PRIVATE ${PROJECT_BINARY_DIR})
target_link_libraries(golden_test GTest::gtest_main)
add_test(NAME golden COMMAND golden_test)

add_test(NAME python COMMAND ${PYTHON} ${PROJECT_SOURCE_DIR}/check.py $<TARGET_FILE:dxatom::dxatom>)

if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  add_executable(oracle_fuzzer oracle_fuzzer.cpp)
  target_compile_options(oracle_fuzzer PRIVATE -fsanitize=fuzzer)
  target_link_options(oracle_fuzzer PRIVATE -fsanitize=fuzzer)
  target_link_libraries(oracle_fuzzer dxatom::dxatom)
  add_test(NAME fuzzer COMMAND oracle_fuzzer -seed=1 -runs=2000)
endif()
