#pragma once

#include <string>

/// What a package installs beside the program, made from the same declarations as `--help`.
namespace dxatom::cli {

constexpr const char* kDescription = "An oracle for the atomics of Direct3D Shader Model 5";

std::string man_page();
std::string bash_completion();

}  // namespace dxatom::cli
