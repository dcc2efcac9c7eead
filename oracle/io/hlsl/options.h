#pragma once

#include <string>
#include <vector>

namespace dxatom::hlsl {

struct Options {
  std::string profile;  // guessed if empty, as is the next
  std::string entry;
  std::vector<std::string> defines;  // NAME or NAME=VALUE; of two with one name, the last counts
  std::vector<std::string> include_folders;
  std::string compiler;  // a shell command, in place of Microsoft's compiler
  double seconds = 30;   // for one run of the compiler
};

}  // namespace dxatom::hlsl
