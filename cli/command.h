#pragma once

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <functional>
#include <variant>

#include "fuzz/driver/target_spec.h"
#include "oracle/io/hlsl/options.h"
#include "oracle/io/results.h"

namespace dxatom::cli {

/// `kFailure` is an illegal result, a refuted theorem or shaders that differ.
enum Exit : int { kSuccess, kFailure, kBadInput, kUndecided, kTargetFault };

/// A flag or a positional argument. It is plain data, so that only main.cpp compiles the parser.
struct Option {
  using Callback = std::function<void(const std::string&)>;  // for each time that it is given
  using Destination =
      std::variant<bool*, std::string*, uint32_t*, double*, std::optional<uint32_t>*,
                   std::optional<double>*, std::vector<std::string>*, Extent*, Callback>;

  std::string names;  // "-o,--out", or "case" for a positional argument
  Destination destination;
  std::string help;
  bool required = false;
  std::optional<std::pair<uint32_t, uint32_t>> range;  // of an integer; a double is in seconds
  std::vector<std::string> choices;
  char delimiter = 0;  // between values
};

struct Command {
  /// The reference lasts until the next option is added.
  Option& add(std::string names, Option::Destination destination, std::string help) {
    return options.emplace_back(Option{std::move(names), std::move(destination), std::move(help)});
  }

  void add_case(std::string& path) {
    add("case", &path, "A case file, or a shader file for its starter case").required = true;
  }

  void add_shader(std::string& path) { add("in", &path, "A shader file").required = true; }

  void add_hlsl(hlsl::Options& hlsl) {
    add("--entry", &hlsl.entry, "For HLSL: the entry point; by default the one kernel, or main");
    add("--profile", &hlsl.profile,
        "For HLSL: such as cs_5_0; by default it follows the entry point");
    add("-D,--define", &hlsl.defines, "For HLSL: NAME or NAME=VALUE; may be repeated");
    add("-I,--include", &hlsl.include_folders, "For HLSL: a folder of includes; may be repeated");
    add("--compiler", &hlsl.compiler,
        "For HLSL: a shell command that turns {in} into the DXBC {out}");
    add("--compile-seconds", &hlsl.seconds, "For HLSL: how long the compiler may take");
  }

  void add_json(bool& json) { add("--json", &json, "Print one JSON document"); }

  void add_timeout(CheckOptions& judging) {
    add("--timeout", &judging.timeout, "Seconds to judge a case; then it is undecided");
  }

  void add_allow(Readings& allowed) {
    const auto allow = [&allowed](const std::string& reading) {
      for (const auto& [name, flag] : kReadings) allowed.*flag |= name == reading;
    };
    Option& option = add("--allow", allow, "Tolerate a disputed reading; may be repeated");
    for (const auto& [name, flag] : kReadings) option.choices.emplace_back(name);
  }

  void add_runner(TargetOptions& target) {
    add_translator(target);
    add("--debug-layers", &target.debug_layers,
        "Turn on Direct3D's debug layer, or Vulkan's validation layer");
  }

  void add_translator(TargetOptions& target) {
    add("--runner", &target.runner, "A shell command that starts the runner");
    add("--translator", &target.translator,
        "For vulkan and spirv: a shell command that turns the DXBC {in} into the SPIR-V {out}");
    add("--binding", &target.bindings,
        "What a variable of the translator's modules holds, as NAME=u0 or SET:BINDING=u0.counter; "
        "may be repeated");
    add("--hang-seconds", &target.hang_seconds, "How long a runner may be silent");
  }

  std::string summary, example;
  std::function<Exit()> run;
  std::vector<Option> options;
};

inline std::map<std::string, Command> commands;  // by name

/// Adds a command as the program starts. `Args::declare` binds each option to a member.
struct Registration {
  template <class Args>
  Registration(const char* name, const char* summary, const char* example,
               Exit (*action)(const Args&)) {
    const auto args = std::make_shared<Args>();
    args->declare(commands[name] = {summary, fmt::format("Example: dxatom {} {}", name, example),
                                    [=] { return action(*args); }});
  }
};

constexpr const char* kDefaultTarget = "d3d12";

inline void print_json(const Json& document) {
  fmt::print("{}\n", document.dump(-1, ' ', false, Json::error_handler_t::replace));
}

}  // namespace dxatom::cli
