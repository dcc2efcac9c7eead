#include <CLI/CLI.hpp>

#include "cli/commands.h"
#include "cli/manual.h"

namespace dxatom::cli {
namespace {

/// Declares the commands, each with the options that it reads.
class Grammar {
 public:
  Grammar(CLI::App& app, Options& options) : app_(app), to_(options) {
    add_judging();
    add_driving();
    add_proving();
    add_exporting();
    add_converting();
  }

  Exit (*chosen)(const Options&) = nullptr;

 private:
  void command(const char* name, decltype(chosen) action, const char* job,
               const std::string& example) {
    own_ = app_.add_subcommand(name, job)->footer("Example: dxatom " + example);
    own_->callback([this, action] { chosen = action; });
  }

  void reports() { own_->add_flag("--json", to_.json, "Print one JSON document"); }

  void takes_case() {
    own_->add_option("case", to_.input, "A case file, or a shader file for its starter case")
        ->required();
  }

  void takes_seconds(const char* name, double& seconds, const char* meaning) {
    own_->add_option(name, seconds, meaning)->check(CLI::Range(1e-6, 1e9))->capture_default_str();
  }

  void judges() {
    reports();
    takes_seconds("--timeout", to_.judge_timeout, "Seconds to judge a case; then it is undecided");
  }

  void tolerates() {
    own_->add_option("--allow", "Tolerate a disputed reading")
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
        ->check(CLI::IsMember({std::string(kStrideWrap), std::string(kTypedSign)}))
        ->each([this](const std::string& name) {
          (name == kStrideWrap ? to_.allowed.stride_wrap : to_.allowed.typed_sign) = true;
        });
  }

  void drives() {
    own_->add_option("--runner", to_.target.runner, "A shell command that starts the runner");
    own_->add_option("--translator", to_.target.translator,
                     "For vulkan: a shell command that turns the DXBC {in} into the SPIR-V {out}");
    takes_seconds("--hang-seconds", to_.target.hang_seconds, "How long a runner may be silent");
  }

  void drives_one() {
    own_->add_option("--target", to_.targets[0], "API[:DEVICE]")->capture_default_str();
    drives();
    tolerates();
  }

  void add_judging() {
    command("run", run, "Show what memory must hold after a case", "run case.toml");
    takes_case();
    judges();

    command("check", check, "Say whether observed memory is a legal result",
            "check case.toml observed.json");
    takes_case();
    own_->add_option("observed", to_.observed, "Observed memory, as JSON")->required();
    own_->add_flag("--order", to_.order,
                   "Show an order of operations that explains a legal result");
    judges();
    tolerates();

    command("outcomes", outcomes, "List every legal result of a small case", "outcomes case.toml");
    takes_case();
    judges();
  }

  void add_driving() {
    command("diff", diff, "Run cases on drivers and judge the results",
            "diff corpus --target d3d12");
    own_->add_option("cases", to_.inputs, "Case files, or folders of them")->required();
    own_->add_option("--target", to_.targets, "API[:DEVICE]; may be repeated")
        ->allow_extra_args(false);
    own_->add_option("--repeat", to_.repeat, "Run each case this often, and show a histogram")
        ->check(CLI::Range(1, 1 << 24));
    own_->add_flag("--log", to_.log,
                   "Make shaders log what their reads return, so that large races can be judged");
    own_->add_option("--junit", to_.junit, "Also write the results to this file, as JUnit XML");
    own_->add_option("--known", to_.known, "A list of expected failures: only a change fails");
    drives();
    judges();
    tolerates();

    command("fuzz", fuzz, "Fuzz a driver against the model", "fuzz --seconds 60 --out campaign");
    takes_seconds("--seconds", to_.seconds, "How long to run");
    own_->add_option("--out", to_.out, "The campaign's folder, by default dxatom-fuzz");
    own_->add_option("--seed", to_.seed, "Makes the first programs the same each time");
    own_->add_option("-j,--jobs", to_.jobs, "Workers, each with a runner of its own")
        ->check(CLI::Range(1, 256));
    own_->add_option("--shader", to_.input, "Keep this shader or case, and vary its inputs");
    own_->add_flag("--risky", to_.risky,
                   "Also try what leaves memory undefined, and could crash a driver");
    own_->add_flag("--fail-on-findings", to_.fail_on_findings, "Exit with 1 if there are any");
    drives_one();
    reports();

    command("reduce", reduce, "Shrink a case that a driver fails",
            "reduce case.toml --target d3d12 -o small.toml");
    takes_case();
    own_->add_option("-o,--out", to_.out, "The case to write, in place of standard output");
    takes_seconds("--seconds", to_.reduce_seconds, "When to stop with what it has");
    drives_one();
    judges();

    command("merge", merge, "Join campaigns", "merge first second --out both");
    own_->add_option("campaigns", to_.inputs, "Their folders")->required();
    own_->add_option("--out", to_.out, "The folder to join them in")->required();
    reports();

    command("targets", targets, "Show which targets work, and what the rest need", "targets");
    own_->add_option("--target", to_.inputs, "API[:DEVICE] to try, in place of the usual ones")
        ->allow_extra_args(false);
    drives();
    reports();
  }

  void add_proving() {
    command("prove", prove, "Prove the model's theorems with Z3", "prove umax --smt2 queries");
    own_->add_option("name", to_.input, "Only theorems with this in their name");
    own_->add_option("--smt2", to_.out, "A folder for each query as SMT-LIB");
    takes_seconds("--timeout", to_.solver_timeout, "Seconds for each theorem");
    reports();

    command("equiv", equiv, "Say whether shader B may replace shader A",
            "equiv before.asm after.asm --groups 2,1,1");
    own_->add_option("shaders", to_.inputs, "Two compute shaders, A and B")
        ->expected(2)
        ->required();
    own_->add_option("--groups", to_.groups, "X,Y,Z groups to dispatch")
        ->delimiter(',')
        ->expected(3)
        ->check(CLI::Range(1, 64));
    own_->add_option("--unroll", to_.unroll, "The most turns of a loop to follow")
        ->check(CLI::Range(1, 256))
        ->capture_default_str();
    own_->add_flag("--refines", to_.refines, "Ask only whether A allows each result of B");
    own_->add_option("-o,--out", to_.out,
                     "Where to save a counterexample, by default counterexample.toml");
    takes_seconds("--timeout", to_.solver_timeout, "Seconds in all; then it is undecided");
    reports();
  }

  void add_exporting() {
    command("golden", write_golden, "Write expected values for other projects",
            "golden --format json --out golden --opcode umax");
    own_->add_option("cases", to_.inputs,
                     "Cases, folders or campaigns to export, in place of the suite");
    own_->add_option("--format", to_.format, "What to write")
        ->required()
        ->check(CLI::IsMember({"vectors", "json", "c", "shader_test", "toml"}));
    own_->add_option("--out", to_.out, "The folder to write in")->required();
    own_->add_option("--seed", to_.seed, "Picks the random operands; 0 by default");
    const auto filter = [&](const char* name, std::vector<std::string>& names,
                            const char* meaning) {
      own_->add_option(name, names, meaning)->delimiter(',')->allow_extra_args(false);
    };
    filter("--opcode", to_.opcodes, "Only these mnemonics, or operations such as umax");
    filter("--memory", to_.resources, "Only these kinds, such as raw or texture2d");
    filter("--stage", to_.stages, "Only these stages, such as cs or ps");
    reports();
  }

  void add_converting() {
    const auto takes_shader = [&] {
      own_->add_option("in", to_.input, "A shader file")->required();
    };
    command("asm", assemble, "Assemble text into a DXBC container",
            "asm shader.asm -o shader.dxbc");
    takes_shader();
    own_->add_option("-o,--output", to_.out, "The container to write")->required();
    command("disasm", disassemble, "List a DXBC container", "disasm shader.dxbc");
    takes_shader();
    command("init", init, "Print a starter case for a shader", "init shader.dxbc > case.toml");
    takes_shader();
  }

  CLI::App& app_;
  Options& to_;
  CLI::App* own_ = nullptr;  // the command being declared
};

}  // namespace
}  // namespace dxatom::cli

int main(int argc, char** argv) {
  using namespace dxatom::cli;
  Options options;
  CLI::App app("An oracle for the atomics of Direct3D Shader Model 5", "dxatom");
  app.set_version_flag("--version", DXATOM_VERSION);
  app.require_subcommand(1);
  Grammar grammar(app, options);
  const auto prints = [&](const char* flag, std::string (*text)(const CLI::App&),
                          const char* meaning) {
    app.add_flag_callback(
        flag, [&app, text] { throw CLI::CallForVersion(text(app), 0); }, meaning);
  };
  prints("--man", man_page, "Print the manual page");
  prints("--bash-completion", bash_completion, "Print the completion script for bash");
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? kDone : kBadInput;
  }
  return guarded([&] { return grammar.chosen(options); });
}
