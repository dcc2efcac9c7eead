#include "cli/manual.h"

#include "cli/command.h"

namespace dxatom::cli {
namespace {

std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char c : text) escaped += c == '-' ? "\\-" : c == '\\' ? "\\e" : std::string(1, c);
  return escaped;
}

}  // namespace

std::string man_page() {
  std::string page = fmt::format(
      ".TH DXATOM 1 \"\" \"dxatom {}\"\n.SH NAME\ndxatom \\- {}\n.SH SYNOPSIS\n.B dxatom\n.I "
      "command\n[options]\n.SH COMMANDS\n",
      DXATOM_VERSION, DXATOM_DESCRIPTION);
  for (const auto& [name, command] : commands) {
    page += fmt::format(".SS {}\n{}.\n", name, roff(command.summary));
    for (const Option& option : command.options)
      page += fmt::format(".TP\n.B {}\n{}\n", roff(option.names), roff(option.help));
    page += fmt::format(".PP\n{}\n", roff(command.example));
  }
  return page +
         ".SH EXIT STATUS\n0 done, legal, proved or equivalent; 1 illegal, refuted or different; 2 "
         "bad input; 3 undecided; 4 the target failed.\n"
         ".SH FILES\nThe manual is in share/doc/dxatom, and the corpus of cases in share/dxatom, "
         "under the installation's prefix.\n";
}

std::string bash_completion() {
  std::string cases, names;
  for (const auto& [name, command] : commands) {
    std::string flags = "--help";
    for (const Option& option : command.options) {
      const size_t long_name = option.names.find("--");
      if (long_name != std::string::npos) flags += ' ' + option.names.substr(long_name);
    }
    names += ' ' + name;
    cases += fmt::format("    {}) words='{}' ;;\n", name, flags);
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
                     cases, names.substr(1));
}

}  // namespace dxatom::cli
