#include "cli/command.h"
#include "model/dxbc/binary/container.h"
#include "model/error.h"
#include "oracle/io/shader_file.h"

namespace dxatom::cli {
namespace {

struct AsmArgs {
  std::string in, out;
  hlsl::Options hlsl;

  void declare(Command& command) {
    command.add_shader(in);
    command.add("-o,--output", &out, "The container to write").required = true;
    command.add_hlsl(hlsl);
  }
};

Exit assemble(const AsmArgs& args) {
  const dxbc::Program program = load_shader(args.in, args.hlsl);
  write_file(args.out, within(args.in, [&] { return dxbc::write(program); }));
  return kSuccess;
}

const Registration kAsm{"asm", "Assemble text into a DXBC container", "shader.asm -o shader.dxbc",
                        assemble};

}  // namespace
}  // namespace dxatom::cli
