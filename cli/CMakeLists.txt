find_package(CLI11 REQUIRED)

add_executable(dxatom)
add_sources(dxatom . check.cpp convert.cpp diff.cpp equiv.cpp fuzz.cpp golden.cpp histogram.cpp
  junit.cpp known.cpp outcomes.cpp prove.cpp reduce.cpp report.cpp run.cpp tables.cpp targets.cpp)
# CLI11 is heavy, and only these two see it.
target_sources(dxatom PRIVATE main.cpp manual.cpp)
set_source_files_properties(main.cpp manual.cpp PROPERTIES COMPILE_OPTIONS -O0)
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
