#include <CLI/CLI.hpp>

#include "cli/command.h"
#include "cli/manual.h"
#include "oracle/budget.h"

namespace dxatom::cli {
namespace {

CLI::Option* add(CLI::App& app, const Option& option, bool* flag) {
  return app.add_flag(option.names, *flag, option.help);
}

CLI::Option* add(CLI::App& app, const Option& option, const Option::Callback& callback) {
  return app.add_option(option.names)->description(option.help)->take_all()->each(callback);
}

// A flag takes one word each time, so that it does not swallow the positional arguments.
CLI::Option* add(CLI::App& app, const Option& option, std::vector<std::string>* list) {
  CLI::Option* bound = app.add_option(option.names, *list, option.help);
  return bound->allow_extra_args(bound->get_positional());
}

template <class T>
CLI::Option* add(CLI::App& app, const Option& option, T* value) {
  CLI::Option* bound = app.add_option(option.names, *value, option.help)->capture_default_str();
  const bool is_seconds = std::is_same_v<T, double> || std::is_same_v<T, std::optional<double>>;
  return is_seconds ? bound->check(CLI::Range(1e-6, 1e9)) : bound;
}

void declare(CLI::App& app, const Option& option) {
  CLI::Option* bound =
      std::visit([&](const auto& to) { return add(app, option, to); }, option.destination);
  bound->required(option.required)->delimiter(option.delimiter);
  if (option.range) bound->check(CLI::Range(option.range->first, option.range->second));
  if (!option.choices.empty()) bound->check(CLI::IsMember(option.choices));
}

/// Turns what the command throws into a message and an exit code.
Exit execute(const Command& command) try {
  const Exit exit = command.run();
  if (std::fflush(stdout) != 0) reject("standard output cannot be written");
  return exit;
} catch (const std::exception& error) {
  const bool is_undecided = leaves_undecided(error);
  fmt::print(stderr, "{}: {}\n", is_undecided ? "undecided" : "dxatom", error.what());
  if (is_undecided) return kUndecided;
  return dynamic_cast<const TargetError*>(&error) != nullptr ? kTargetFault : kBadInput;
}

}  // namespace
}  // namespace dxatom::cli

int main(int argc, char** argv) {
  using namespace dxatom::cli;
  CLI::App app(DXATOM_DESCRIPTION, "dxatom");
  app.set_version_flag("--version", DXATOM_VERSION);
  app.add_flag_callback(
      "--man", [] { throw CLI::CallForVersion(man_page(), 0); }, "Print the manual page");
  app.add_flag_callback(
      "--bash-completion", [] { throw CLI::CallForVersion(bash_completion(), 0); },
      "Print the completion script for bash");
  app.require_subcommand(1);
  for (const auto& [name, command] : commands) {
    CLI::App& parser = *app.add_subcommand(name, command.summary)->footer(command.example);
    for (const Option& option : command.options) declare(parser, option);
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? kSuccess : kBadInput;
  }
  return execute(commands.at(app.get_subcommands()[0]->get_name()));
}
