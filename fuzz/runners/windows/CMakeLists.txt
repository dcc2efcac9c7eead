# The Windows programs: a project of their own, since they need another compiler.
cmake_minimum_required(VERSION 3.22)
project(dxatom_windows_runners LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-O1 -Wall -Wextra -Wshadow -Wno-missing-field-initializers
  $<$<BOOL:${DXATOM_WERROR}>:-Werror>)
add_link_options(-static -s)
include_directories(../../..)

include(../../../cmake/sources.cmake)
add_library(runner OBJECT)
add_sources(runner ../common arena.cpp main.cpp ../windows/adapter.cpp)
add_executable(dxatom-runner-d3d11)
add_sources(dxatom-runner-d3d11 ../d3d11 driver.cpp resource.cpp shaders.cpp)
add_executable(dxatom-runner-d3d12)
add_sources(dxatom-runner-d3d12 ../d3d12 ../windows/d3d12.cpp device.cpp driver.cpp resources.cpp shaders.cpp)
target_link_libraries(runner -ldxgi -ldxguid -lopengl32)
target_link_libraries(dxatom-runner-d3d11 runner -ld3d11)
target_link_libraries(dxatom-runner-d3d12 runner -ld3d12)

add_executable(dxatom-fxc ../../../oracle/io/hlsl/fxc_main.cpp)
target_link_options(dxatom-fxc PRIVATE -municode)
