#include "cli/command.h"
#include "model/error.h"
#include "oracle/io/starter.h"

namespace dxatom::cli {
namespace {

struct InitArgs {
  std::string in;

  void declare(Command& command) { command.add_shader(in); }
};

Exit init(const InitArgs& args) {
  const ShaderFile file = load_shader_file(args.in);
  fmt::print("{}", within(args.in, [&] { return starter_text(file); }));
  return kSuccess;
}

const Registration kInit{"init", "Print a starter case for a shader", "shader.dxbc > case.toml",
                         init};

}  // namespace
}  // namespace dxatom::cli
