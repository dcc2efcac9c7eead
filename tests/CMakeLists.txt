find_package(GTest)
find_package(Boost)
if(NOT GTest_FOUND OR NOT Boost_FOUND)
  # The program still builds, but a test run cannot pass with nothing in it.
  add_test(NAME install_googletest_and_boost COMMAND ${CMAKE_COMMAND} -E false)
  return()
endif()

function(add_suite folder)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  add_executable(${folder}_tests ${sources})
  target_compile_definitions(${folder}_tests PRIVATE
    DXATOM_SOURCE_DIR="${PROJECT_SOURCE_DIR}" DXATOM_BIN_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")
  target_link_libraries(${folder}_tests PRIVATE GTest::gtest_main ${ARGN})
  add_test(NAME ${folder} COMMAND ${folder}_tests)
endfunction()

add_suite(model dxatom_model Boost::headers)
add_suite(oracle dxatom_oracle PkgConfig::toml)
add_suite(fuzz dxatom_fuzz)
add_suite(cli dxatom_oracle)
add_dependencies(fuzz_tests runners)
add_dependencies(cli_tests dxatom)
add_subdirectory(readers)
