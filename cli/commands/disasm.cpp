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

  void declare(Command& command) {
    command.add_shader(in);
    command.add("--ir", &ir, "List the IR that a shader or a case is lowered to");
  }
};

std::string listing_of(const std::string& path) {
  const dxbc::Program program = load_shader(path);
  return within(path, [&] { return dxbc::print(program); });
}

Exit disassemble(const DisasmArgs& args) {
  fmt::print("{}", args.ir ? ir::print(*compile(load_case(args.in))) : listing_of(args.in));
  return kSuccess;
}

const Registration kDisasm{"disasm", "List a DXBC container", "shader.dxbc", disassemble};

}  // namespace
}  // namespace dxatom::cli
