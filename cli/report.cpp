#include <nlohmann/json.hpp>

#include "cli/commands.h"
#include "fuzz/targets/target.h"
#include "model/error.h"
#include "oracle/budget.h"

namespace dxatom::cli {

Exit guarded(const std::function<Exit()>& command) {
  try {
    const Exit exit = command();
    if (std::fflush(stdout) != 0) reject("standard output cannot be written");
    return exit;
  } catch (const LimitExceeded& limit) {
    fmt::print(stderr, "undecided: {}\n", limit.what());
    return kUndecided;
  } catch (const std::exception& error) {
    fmt::print(stderr, "dxatom: {}\n", error.what());
    return dynamic_cast<const TargetError*>(&error) != nullptr ? kTargetFault : kBadInput;
  }
}

Exit exit_for(Verdict verdict) {
  return verdict == Verdict::legal ? kDone : verdict == Verdict::illegal ? kIllegal : kUndecided;
}

void print(const Json& document) {
  fmt::print("{}\n", document.dump(-1, ' ', false, Json::error_handler_t::replace));
}

std::string grounds(const Json& judgement) {
  std::string text = judgement.value("message", "");
  if (!judgement.contains("rule")) return text;
  const Json disputed = judgement.value("disputed", Json());
  return fmt::format("{} [rule {}{}]", text, judgement.value("rule", ""),
                     disputed.is_string() ? ", disputed: " + disputed.get<std::string>() : "");
}

}  // namespace dxatom::cli
