#pragma once

#include <string>

/// What a package installs beside the program, made from the same declarations as `--help`.
namespace dxatom::cli {

std::string man_page();
std::string bash_completion();

}  // namespace dxatom::cli
