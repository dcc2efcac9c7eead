#pragma once

#include <string>

namespace CLI {
class App;
}

/// What a package installs beside the program, made from the same declarations as `--help`.
namespace dxatom::cli {

std::string man_page(const CLI::App& app);
std::string bash_completion(const CLI::App& app);

}  // namespace dxatom::cli
