#include "cli/command.h"
#include "model/error.h"
#include "oracle/io/shader_file.h"
#include "oracle/io/starter.h"
#include "oracle/reach/reach.h"

namespace dxatom::cli {
namespace {

struct InitArgs {
  std::string in;
  hlsl::Options hlsl;
  bool reach = false;

  void declare(Command& command) {
    command.add_shader(in);
    command.add("--reach", &reach, "Search for inputs on which the shader executes its atomics");
    command.add_hlsl(hlsl);
  }
};

std::string case_for(const dxbc::Program& program, bool should_reach) {
  if (!should_reach) return starter_text(starter_case(program));
  const reach::Reached found = reach::search(starter_case(program));
  fmt::print(stderr, "{}", found.report());
  return starter_text(
      found.test_case,
      found.report() + "A starter case, with inputs that a search found for each binding.");
}

Exit init(const InitArgs& args) {
  const dxbc::Program program = load_shader(args.in, args.hlsl);
  fmt::print("{}",
             within(origin_of(program, args.in), [&] { return case_for(program, args.reach); }));
  return kSuccess;
}

const Registration kInit{"init", "Print a starter case for a shader",
                         "shader.hlsl --reach > case.toml", init};

}  // namespace
}  // namespace dxatom::cli
