# The runners. Those for Windows are built only if mingw-w64 is installed.
add_custom_target(runners ALL)
set(runner_folder libexec/dxatom)

pkg_check_modules(vkd3d REQUIRED IMPORTED_TARGET GLOBAL libvkd3d libvkd3d-shader vulkan)
add_library(dxatom_runner OBJECT vulkan/physical.cpp)
add_sources(dxatom_runner common arena.cpp main.cpp)
target_include_directories(dxatom_runner PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(dxatom_runner PUBLIC PkgConfig::vkd3d)

function(add_runner api)
  add_executable(dxatom-runner-${api})
  target_link_libraries(dxatom-runner-${api} PRIVATE dxatom_runner ${ARGN})
  add_dependencies(runners dxatom-runner-${api})
  install(TARGETS dxatom-runner-${api} DESTINATION ${runner_folder})
endfunction()

add_runner(d3d12)
# The first file defines the interfaces' identifiers.
add_sources(dxatom-runner-d3d12 d3d12 vkd3d.cpp device.cpp driver.cpp resources.cpp shaders.cpp)

# dxatom binds a module's variables by the same code when it interprets it.
pkg_check_modules(spirv_cross REQUIRED IMPORTED_TARGET spirv-cross-c-shared)
add_library(dxatom_bindings STATIC)
add_sources(dxatom_bindings vulkan binding_map.cpp reflection.cpp)
target_include_directories(dxatom_bindings PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(dxatom_bindings PRIVATE PkgConfig::spirv_cross)
add_library(dxatom_translator OBJECT vulkan/translator.cpp)
target_link_libraries(dxatom_translator PUBLIC dxatom_runner PkgConfig::spirv_tools)

add_runner(vulkan dxatom_bindings dxatom_translator PkgConfig::spirv_cross)
add_sources(dxatom-runner-vulkan vulkan capabilities.cpp depth_target.cpp device.cpp driver.cpp
  features.cpp instance.cpp memory.cpp resources.cpp shaders.cpp)
add_runner(spirv dxatom_translator)
add_sources(dxatom-runner-spirv spirv driver.cpp)

find_program(MINGW_CXX NAMES x86_64-w64-mingw32-g++-posix x86_64-w64-mingw32-g++)
if(MINGW_CXX AND DXATOM_WINDOWS_RUNNERS)
  add_custom_target(windows_runners
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${PROJECT_BINARY_DIR}/mingw -DGENERATOR=${CMAKE_GENERATOR}
      -DCOMPILER=${MINGW_CXX} -DOUTPUT=${CMAKE_RUNTIME_OUTPUT_DIRECTORY} -DWERROR=${DXATOM_WERROR}
      -DJOIN=${DXATOM_JOIN} -P ${CMAKE_CURRENT_SOURCE_DIR}/windows/build.cmake
    VERBATIM)
  add_dependencies(runners windows_runners)
  configure_file(dxatom-wine ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/dxatom-wine COPYONLY)
  configure_file(${PROJECT_SOURCE_DIR}/oracle/io/hlsl/dxatom-fetch-fxc ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/ COPYONLY)
  set(programs wine runner-d3d11.exe runner-d3d12.exe fxc.exe fetch-fxc)
  list(TRANSFORM programs PREPEND ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/dxatom-)
  install(PROGRAMS ${programs} DESTINATION ${runner_folder} OPTIONAL)
endif()
