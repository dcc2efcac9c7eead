#include "cli/commands.h"
#include "model/dxbc/binary/container.h"
#include "model/dxbc/text/text.h"
#include "model/error.h"
#include "oracle/io/files.h"
#include "oracle/io/starter.h"

namespace dxatom::cli {

Exit assemble(const Options& options) {
  const dxbc::Program program = load_shader(options.input);
  write_file(options.out, within(options.input, [&] { return dxbc::write(program); }));
  return kDone;
}

Exit disassemble(const Options& options) {
  const dxbc::Program program = load_shader(options.input);
  fmt::print("{}", within(options.input, [&] { return dxbc::print(program); }));
  return kDone;
}

Exit init(const Options& options) {
  const ShaderFile file = load_shader_file(options.input);
  fmt::print("{}", within(options.input, [&] { return starter_text(file); }));
  return kDone;
}

}  // namespace dxatom::cli
