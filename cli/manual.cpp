#include "cli/manual.h"

#include <CLI/CLI.hpp>
#include <fmt/format.h>

namespace dxatom::cli {
namespace {

std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char c : text) escaped += c == '-' ? "\\-" : c == '\\' ? "\\e" : std::string(1, c);
  return escaped;
}

}  // namespace

std::string man_page(const CLI::App& app) {
  std::string page = fmt::format(
      ".TH DXATOM 1 \"\" \"dxatom {}\"\n.SH NAME\ndxatom \\- {}\n.SH SYNOPSIS\n.B dxatom\n.I "
      "command\n[options]\n.SH COMMANDS\n",
      DXATOM_VERSION, app.get_description());
  for (const CLI::App* command : app.get_subcommands({})) {
    page += fmt::format(".SS {}\n{}.\n", command->get_name(), roff(command->get_description()));
    for (const CLI::Option* option : command->get_options()) {
      if (option != command->get_help_ptr())
        page += fmt::format(".TP\n.B {}\n{}\n", roff(option->get_name(false, true)),
                            roff(option->get_description()));
    }
    page += fmt::format(".PP\n{}\n", roff(command->get_footer()));
  }
  return page +
         ".SH EXIT STATUS\n0 done, legal, proved or equivalent; 1 illegal, refuted or different; 2 "
         "bad input; 3 undecided; 4 the target failed.\n"
         ".SH FILES\nThe manual is in share/doc/dxatom, and the corpus of cases in share/dxatom, "
         "under the installation's prefix.\n";
}

std::string bash_completion(const CLI::App& app) {
  std::string cases;
  std::vector<std::string> commands;
  for (const CLI::App* command : app.get_subcommands({})) {
    std::vector<std::string> flags;
    for (const CLI::Option* option : command->get_options()) {
      for (const std::string& name : option->get_lnames()) flags.push_back("--" + name);
    }
    commands.push_back(command->get_name());
    cases += fmt::format("    {}) words='{}' ;;\n", command->get_name(), fmt::join(flags, " "));
  }
  return fmt::format(R"(_dxatom() {{
  local words='' current=${{COMP_WORDS[COMP_CWORD]}}
  case ${{COMP_WORDS[1]}} in
{}  esac
  [[ $current == -* ]] || words=''
  ((COMP_CWORD > 1)) || words='{}'
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}}
complete -o default -F _dxatom dxatom
)",
                     cases, fmt::join(commands, " "));
}

}  // namespace dxatom::cli
