#include "cli/command.h"
#include "model/dxbc/text/text.h"
#include "model/error.h"
#include "model/ir/printer.h"
#include "oracle/io/case_file.h"
#include "oracle/io/shader_file.h"

namespace dxatom::cli {
namespace {

struct DisasmArgs {
  std::string in;
  bool ir = false;
  hlsl::Options hlsl;

  void declare(Command& command) {
    command.add_shader(in);
    command.add("--ir", &ir, "List the IR that a shader or a case is lowered to");
    command.add_hlsl(hlsl);
  }
};

std::string listing_of(const DisasmArgs& args) {
  dxbc::Program program = load_shader(args.in, args.hlsl);
  // The container that `asm` makes of a listing knows nothing of HLSL, and must list the same.
  for (dxbc::Instruction& each : program.instructions) {
    if (program.from_hlsl) break;
    each.name.clear();
    each.source = {};
  }
  return within(args.in, [&] { return dxbc::print(program); });
}

Exit disassemble(const DisasmArgs& args) {
  fmt::print("{}", args.ir ? ir::print(*compile(load_case(args.in, args.hlsl))) : listing_of(args));
  return kSuccess;
}

const Registration kDisasm{"disasm", "List a DXBC container", "shader.dxbc", disassemble};

}  // namespace
}  // namespace dxatom::cli
