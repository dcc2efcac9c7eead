#pragma once

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <functional>
#include <variant>

#include "fuzz/driver/target_spec.h"
#include "oracle/io/results.h"

namespace dxatom::cli {

/// `kFailure` is an illegal result, a refuted theorem or shaders that differ.
enum Exit : int { kSuccess, kFailure, kBadInput, kUndecided, kTargetFault };

/// A flag or a positional argument. It is plain data, so that only main.cpp compiles the parser.
struct Option {
  using Callback = std::function<void(const std::string&)>;  // for each time that it is given
  using Destination = std::variant<bool*, std::string*, uint32_t*, double*,
                                   std::optional<uint32_t>*, std::optional<double>*,
                                   std::vector<std::string>*, std::vector<uint32_t>*, Callback>;

  std::string names;  // "-o,--out", or "case" for a positional argument
  Destination destination;
  std::string help;
  bool required = false;
  std::optional<std::pair<uint32_t, uint32_t>> range;  // of an integer; a double is in seconds
  std::vector<std::string> choices;
  int count = 0;       // of a list's values, if that is fixed
  char delimiter = 0;  // between a list's values
};

struct Command {
  /// The reference lasts until the next option is added.
  Option& add(std::string names, Option::Destination destination, std::string help);
  void add_case(std::string& path);
  void add_shader(std::string& path);
  void add_json(bool& json);
  void add_timeout(CheckOptions& judging);
  void add_allow(Readings& allowed);
  void add_runner(TargetOptions& target);

  std::string summary, example;
  std::function<Exit()> run;
  std::vector<Option> options;
};

/// By name.
std::map<std::string, Command>& commands();

/// Adds a command as the program starts. `Args::declare` binds each option to a member.
struct Registration {
  template <class Args>
  Registration(const char* name, const char* summary, const char* example,
               Exit (*action)(const Args&)) {
    const auto args = std::make_shared<Args>();
    args->declare(commands()[name] = {summary, fmt::format("Example: dxatom {} {}", name, example),
                                      [=] { return action(*args); }});
  }
};

constexpr const char* kDefaultTarget = "d3d12";

void print_json(const Json& document);

}  // namespace dxatom::cli
