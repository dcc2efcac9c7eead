#include "cli/commands.h"
#include "model/dxbc/container.h"
#include "model/error.h"
#include "model/text/text.h"
#include "oracle/cases/files.h"
#include "oracle/cases/starter.h"

namespace dxatom::cli {

Exit assemble(const Options& options) {
  const Program program = load_shader(options.input);
  write_file(options.out, within(options.input, [&] { return dxbc::write(program); }));
  return kDone;
}

Exit disassemble(const Options& options) {
  const Program program = load_shader(options.input);
  fmt::print("{}", within(options.input, [&] { return text::print(program); }));
  return kDone;
}

Exit init(const Options& options) {
  const ShaderFile file = load_shader_file(options.input);
  fmt::print("{}", within(options.input, [&] { return starter_text(file); }));
  return kDone;
}

}  // namespace dxatom::cli
