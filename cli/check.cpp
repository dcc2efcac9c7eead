#include <nlohmann/json.hpp>

#include "cli/commands.h"
#include "model/error.h"
#include "oracle/cases/case_file.h"

namespace dxatom::cli {

Exit check(const Options& options) {
  const Case subject = load_case(options.input);
  const Observation observation = load_observation(options.observed);
  const Judgement judgement = within(
      options.observed, [&] { return dxatom::check(subject, observation, options.allowed); });
  const Json report = json_of(judgement);
  if (options.json) {
    print(report);
  } else {
    fmt::print("{}{}{}\n", name_of(judgement.verdict), judgement.message.empty() ? "" : ": ",
               grounds(report));
  }
  return exit_for(judgement.verdict);
}

}  // namespace dxatom::cli
