#include <CLI/CLI.hpp>

#include "cli/command.h"
#include "cli/manual.h"
#include "oracle/budget.h"
#include "oracle/io/progress_line.h"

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
Exit execute(const std::string& name) try {
  const Command& command = commands.at(name);
  std::optional<ProgressLine> progress;
  if (name != "fuzz") progress.emplace("dxatom " + name);  // that prints its own
  const Exit exit = command.run();
  if (std::fflush(stdout) != 0) reject("standard output cannot be written");
  return exit;
} catch (const std::exception& error) {
  const bool is_undecided = leaves_undecided(error);
  fmt::print(stderr, "{}: {}\n", is_undecided ? "undecided" : "dxatom", message_of(error));
  if (is_undecided) return kUndecided;
  return dynamic_cast<const TargetError*>(&error) != nullptr ? kTargetFault : kBadInput;
}

/// Memory may also run out where nothing can catch that, as while a JSON tree is taken apart.
void exit_if_out_of_memory() {
  static const std::terminate_handler kUsual = std::set_terminate([] {
    try {
      if (const std::exception_ptr error = std::current_exception()) std::rethrow_exception(error);
    } catch (const std::bad_alloc&) {
      std::fprintf(stderr, "undecided: %s\n", kOutOfMemory);
      std::_Exit(kUndecided);
    } catch (...) {  // which the usual handler names
    }
    kUsual();
  });
}

}  // namespace
}  // namespace dxatom::cli

int main(int argc, char** argv) {
  using namespace dxatom::cli;
  exit_if_out_of_memory();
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
  return execute(app.get_subcommands()[0]->get_name());
}
