pkg_check_modules(md REQUIRED IMPORTED_TARGET GLOBAL libmd)

add_library(dxatom_semantics STATIC)
target_include_directories(dxatom_semantics PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(dxatom_semantics PUBLIC fmt::fmt)
add_sources(dxatom_semantics domain float_expression.cpp float_interval.cpp numeric.cpp)
add_sources(dxatom_semantics semantics append.cpp conversions.cpp fast_math.cpp float_values.cpp
  floats.cpp formats.cpp resource.cpp view.cpp)
add_sources(dxatom_semantics ir builder.cpp liveness.cpp module.cpp printer.cpp texels.cpp
  uninterpreted.cpp)

add_library(dxatom_dxbc STATIC case.cpp)
target_link_libraries(dxatom_dxbc PUBLIC dxatom_semantics PRIVATE PkgConfig::md)
add_sources(dxatom_dxbc dxbc builder.cpp declarations.cpp edit.cpp flow.cpp opcodes.cpp program.cpp
  signatures.cpp validate.cpp)
add_sources(dxatom_dxbc dxbc/binary container.cpp signature_chunks.cpp tokens.cpp)
add_sources(dxatom_dxbc dxbc/text assemble.cpp comment_tables.cpp find_listing.cpp log_prefix.cpp
  parse_instruction.cpp parse_operand.cpp printer.cpp renderdoc.cpp)
add_sources(dxatom_dxbc dxbc/lower arithmetic.cpp control_flow.cpp instruction_lowering.cpp
  integer.cpp memory.cpp operands.cpp
  typed_views.cpp)

if(DXATOM_TOOLS)
  pkg_check_modules(spirv_tools REQUIRED IMPORTED_TARGET GLOBAL SPIRV-Tools SPIRV-Headers)
  add_library(dxatom_spirv STATIC)
  target_link_libraries(dxatom_spirv PUBLIC dxatom_semantics PkgConfig::spirv_tools)
  add_sources(dxatom_spirv spirv module.cpp types.cpp)
  add_sources(dxatom_spirv spirv/lower composites.cpp control_flow.cpp declarations.cpp floats.cpp
    images.cpp integers.cpp memory.cpp ordering.cpp variables.cpp)
endif()

# The interpreter is built plain, and with coverage for the fuzzer. A program links just one of the
# two: the traced one if it has the property TRACE_COVERAGE.
foreach(variant plain traced)
  add_library(dxatom_exec_${variant} STATIC EXCLUDE_FROM_ALL)
  target_link_libraries(dxatom_exec_${variant} PUBLIC dxatom_semantics)
  add_sources(dxatom_exec_${variant} exec address_unit.cpp bound_module.cpp invocation.cpp
    memory_system.cpp view_contents.cpp)
endforeach()
target_compile_options(dxatom_exec_traced PRIVATE -fsanitize-coverage=trace-pc)
set_target_properties(dxatom_exec_traced PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

add_library(dxatom_model INTERFACE)
target_link_libraries(dxatom_model INTERFACE dxatom_dxbc
  dxatom_exec_$<IF:$<BOOL:$<TARGET_PROPERTY:TRACE_COVERAGE>>,traced,plain>)
