pkg_check_modules(md REQUIRED IMPORTED_TARGET GLOBAL libmd)

# The interpreter's inner loop stays an object of its own, so that the fuzzer can put a traced copy
# in its place.
set(inner_loop exec/bus.cpp,exec/invocation.cpp,exec/machine.cpp,exec/port.cpp)
joined_sources(inner_sources ${inner_loop})
set(interpreter_sources ${inner_sources} PARENT_SCOPE)
joined_sources(reader_sources dxbc/*.cpp isa/*.cpp text/*.cpp)
set(model_reader_sources ${reader_sources} PARENT_SCOPE)

string(REPLACE "," ";" joined_except ${inner_loop})
list(TRANSFORM joined_except PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
joined_sources(sources exec/*.cpp semantics/*.cpp)

add_library(dxatom_model STATIC ${inner_sources} ${reader_sources} ${sources})
target_include_directories(dxatom_model PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(dxatom_model PUBLIC fmt::fmt PRIVATE PkgConfig::md)
