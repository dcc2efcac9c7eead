pkg_check_modules(md REQUIRED IMPORTED_TARGET libmd)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(dxatom_model STATIC ${sources})
target_include_directories(dxatom_model PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(dxatom_model PUBLIC fmt::fmt PRIVATE PkgConfig::md)
