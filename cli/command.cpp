#include "cli/command.h"

namespace dxatom::cli {

Option& Command::add(std::string names, Option::Destination destination, std::string help) {
  return options.emplace_back(Option{std::move(names), std::move(destination), std::move(help)});
}

void Command::add_case(std::string& path) {
  add("case", &path, "A case file, or a shader file for its starter case").required = true;
}

void Command::add_shader(std::string& path) { add("in", &path, "A shader file").required = true; }

void Command::add_json(bool& json) { add("--json", &json, "Print one JSON document"); }

void Command::add_timeout(CheckOptions& judging) {
  add("--timeout", &judging.timeout, "Seconds to judge a case; then it is undecided");
}

void Command::add_allow(Readings& allowed) {
  const auto allow = [&allowed](const std::string& reading) {
    (reading == kStrideWrap ? allowed.stride_wrap : allowed.typed_sign) = true;
  };
  add("--allow", allow, "Tolerate a disputed reading").choices = {std::string(kStrideWrap),
                                                                  std::string(kTypedSign)};
}

void Command::add_runner(TargetOptions& target) {
  add("--runner", &target.runner, "A shell command that starts the runner");
  add("--translator", &target.translator,
      "For vulkan: a shell command that turns the DXBC {in} into the SPIR-V {out}");
  add("--hang-seconds", &target.hang_seconds, "How long a runner may be silent");
}

std::map<std::string, Command>& commands() {
  static std::map<std::string, Command> registered;
  return registered;
}

void print_json(const Json& document) {
  fmt::print("{}\n", document.dump(-1, ' ', false, Json::error_handler_t::replace));
}

}  // namespace dxatom::cli
