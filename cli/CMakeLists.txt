find_package(CLI11 REQUIRED)

# CLI11 is heavy, and only main.cpp sees it.
add_executable(dxatom main.cpp)
set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS -O0)
add_sources(dxatom . campaign_summary.cpp manual.cpp result_table.cpp validation_run.cpp)
add_sources(dxatom commands asm.cpp check.cpp diff.cpp disasm.cpp equiv.cpp fuzz.cpp golden.cpp
  init.cpp merge.cpp outcomes.cpp prove.cpp reduce.cpp run.cpp targets.cpp validate.cpp)
target_compile_definitions(dxatom PRIVATE
  DXATOM_VERSION="${PROJECT_VERSION}" DXATOM_DESCRIPTION="${PROJECT_DESCRIPTION}")
target_link_libraries(dxatom PRIVATE dxatom_fuzz dxatom_golden dxatom_reach dxatom_smt CLI11::CLI11)
add_dependencies(dxatom runners)
if(TARGET dxatom-fuzzer)
  add_dependencies(dxatom dxatom-fuzzer)
endif()
install(TARGETS dxatom)

add_custom_command(TARGET dxatom POST_BUILD
  COMMAND dxatom --man > dxatom.1
  COMMAND dxatom --bash-completion > completion
  BYPRODUCTS dxatom.1 completion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/dxatom.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/completion RENAME dxatom
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
