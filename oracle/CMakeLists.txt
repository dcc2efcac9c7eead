pkg_check_modules(toml REQUIRED IMPORTED_TARGET GLOBAL tomlplusplus)
find_package(Boost REQUIRED)

joined_sources(reader_sources cases/*.cpp)
set(case_reader_sources ${reader_sources} PARENT_SCOPE)
joined_sources(sources judge/*.cpp judge/logs/*.cpp judge/search/*.cpp)
add_library(dxatom_oracle STATIC ${reader_sources} ${sources})
target_link_libraries(dxatom_oracle
  PUBLIC dxatom_model nlohmann_json::nlohmann_json
  PRIVATE PkgConfig::toml Boost::headers)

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

joined_sources(sources golden/*.cpp)
add_library(dxatom_golden STATIC ${sources})
target_link_libraries(dxatom_golden PUBLIC dxatom_oracle)

pkg_check_modules(z3 REQUIRED IMPORTED_TARGET z3)
joined_sources(sources smt/*.cpp,smt/theorems/*.cpp smt/equiv/*.cpp)
add_library(dxatom_smt STATIC ${sources})
target_link_libraries(dxatom_smt PUBLIC dxatom_oracle PRIVATE PkgConfig::z3)
