pkg_check_modules(toml REQUIRED IMPORTED_TARGET GLOBAL tomlplusplus)

find_package(Boost REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS cases/*.cpp judge/*.cpp)
add_library(dxatom_oracle STATIC ${sources})
target_link_libraries(dxatom_oracle
  PUBLIC dxatom_model nlohmann_json::nlohmann_json
  PRIVATE PkgConfig::toml Boost::headers)

pkg_check_modules(z3 REQUIRED IMPORTED_TARGET z3)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS smt/*.cpp)
add_library(dxatom_smt STATIC ${sources})
target_link_libraries(dxatom_smt PUBLIC dxatom_oracle PRIVATE PkgConfig::z3)
