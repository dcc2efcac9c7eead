find_package(CLI11 REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(dxatom ${sources})
target_compile_definitions(dxatom PRIVATE DXATOM_VERSION="${PROJECT_VERSION}")
target_link_libraries(dxatom PRIVATE dxatom_fuzz dxatom_smt CLI11::CLI11 PkgConfig::toml)
add_dependencies(dxatom dxatom-fuzzer)
