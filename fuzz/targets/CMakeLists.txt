# The runners. Each but d3d12's is built only if what it needs is installed.
add_custom_target(runners ALL)
set(runner_folder libexec/dxatom)

file(GLOB common CONFIGURE_DEPENDS runner/*.cpp)
pkg_check_modules(vkd3d REQUIRED IMPORTED_TARGET libvkd3d libvkd3d-shader vulkan)
add_library(dxatom_runner OBJECT ${common} vulkan/physical.cpp)
target_include_directories(dxatom_runner PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(dxatom_runner PUBLIC PkgConfig::vkd3d)

function(add_runner api)
  file(GLOB sources CONFIGURE_DEPENDS ${api}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/physical.cpp$")
  add_executable(dxatom-runner-${api} ${sources})
  target_link_libraries(dxatom-runner-${api} PRIVATE dxatom_runner ${ARGN})
  add_dependencies(runners dxatom-runner-${api})
  install(TARGETS dxatom-runner-${api} DESTINATION ${runner_folder})
endfunction()

add_runner(d3d12)
