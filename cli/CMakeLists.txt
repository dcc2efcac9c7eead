find_package(CLI11 REQUIRED)

# CLI11 is heavy, and only these two see it.
joined_sources(grammar main.cpp,manual.cpp)
set(joined_except ${CMAKE_CURRENT_SOURCE_DIR}/main.cpp ${CMAKE_CURRENT_SOURCE_DIR}/manual.cpp)
joined_sources(commands *.cpp)
set_source_files_properties(${grammar} PROPERTIES COMPILE_OPTIONS -O0)

add_executable(dxatom ${grammar} ${commands})
target_compile_definitions(dxatom PRIVATE DXATOM_VERSION="${PROJECT_VERSION}")
target_link_libraries(dxatom PRIVATE dxatom_fuzz dxatom_golden dxatom_smt CLI11::CLI11 PkgConfig::toml)
add_dependencies(dxatom dxatom-fuzzer)
install(TARGETS dxatom)

add_custom_command(TARGET dxatom POST_BUILD
  COMMAND dxatom --man > dxatom.1
  COMMAND dxatom --bash-completion > completion
  BYPRODUCTS dxatom.1 completion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/dxatom.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/completion RENAME dxatom
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
