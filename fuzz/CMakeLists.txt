find_package(Threads REQUIRED)

# libFuzzer links as a plain library, so g++ builds can use it too.
file(GLOB clang_runtimes /usr/lib/llvm-*/lib/clang/*/lib/linux /usr/lib*/clang/*/lib/linux)
find_library(LIBFUZZER clang_rt.fuzzer_no_main-${CMAKE_SYSTEM_PROCESSOR}
  HINTS ${clang_runtimes} REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS campaign/*.cpp generate/*.cpp targets/*.cpp)
add_library(dxatom_fuzz STATIC ${sources})
target_link_libraries(dxatom_fuzz PUBLIC dxatom_oracle PRIVATE ${LIBFUZZER} Threads::Threads)

add_subdirectory(targets)
