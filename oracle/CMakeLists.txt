pkg_check_modules(toml REQUIRED IMPORTED_TARGET GLOBAL tomlplusplus)

find_package(Boost REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(dxatom_oracle STATIC ${sources})
target_link_libraries(dxatom_oracle
  PUBLIC dxatom_model nlohmann_json::nlohmann_json
  PRIVATE PkgConfig::toml Boost::headers)
