#include <CLI/CLI.hpp>

#include "cli/commands.h"

int main(int argc, char** argv) {
  using namespace dxatom;
  cli::Options options;
  cli::Exit (*chosen)(const cli::Options&) = nullptr;
  CLI::App app("An oracle for the atomics of Direct3D Shader Model 5", "dxatom");
  app.set_version_flag("--version", DXATOM_VERSION);
  app.require_subcommand(1);
  const auto command = [&](const char* name, decltype(chosen) action, const char* job,
                           const std::string& example) {
    return app.add_subcommand(name, job)
        ->footer("Example: dxatom " + example)
        ->callback([&chosen, action] { chosen = action; });
  };

  CLI::App* run =
      command("run", cli::run, "Show what memory must hold after a case", "run case.toml");
  CLI::App* check = command("check", cli::check, "Say whether observed memory is a legal result",
                            "check case.toml observed.json");
  CLI::App* outcomes = command("outcomes", cli::outcomes, "List every legal result of a small case",
                               "outcomes case.toml");
  CLI::App* diff = command("diff", cli::diff, "Run cases on drivers and judge the results",
                           "diff corpus --target d3d12");
  CLI::App* fuzz = command("fuzz", cli::fuzz, "Fuzz a driver against the model",
                           "fuzz --seconds 60 --out campaign");
  CLI::App* targets =
      command("targets", cli::targets,
              "List what can be run here, and what to install for the rest", "targets");
  CLI::App* prove = command("prove", cli::prove, "Prove the model's theorems with Z3",
                            "prove umax --smt2 queries");
  CLI::App* equiv = command("equiv", cli::equiv, "Say whether shader B may replace shader A",
                            "equiv before.asm after.asm --groups 2,1,1");
  CLI::App* assemble = command("asm", cli::assemble, "Assemble text into a DXBC container",
                               "asm shader.asm -o shader.dxbc");
  CLI::App* disassemble =
      command("disasm", cli::disassemble, "List a DXBC container", "disasm shader.dxbc");
  CLI::App* init = command("init", cli::init, "Print a starter case for a shader",
                           "init shader.dxbc > case.toml");

  for (CLI::App* each : {run, check, outcomes})
    each->add_option("case", options.input, "A case file, or a shader file for its starter case")
        ->required();
  for (CLI::App* each : {assemble, disassemble, init})
    each->add_option("in", options.input, "A shader file")->required();
  for (CLI::App* each : {run, check, outcomes, diff, fuzz, targets, prove, equiv})
    each->add_flag("--json", options.json, "Print one JSON document");
  for (CLI::App* each : {check, diff, fuzz}) {
    each->add_option("--allow", "Tolerate a disputed reading")
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
        ->check(CLI::IsMember({std::string(kStrideWrap), std::string(kTypedSign)}))
        ->each([&](const std::string& name) {
          (name == kStrideWrap ? options.allowed.stride_wrap : options.allowed.typed_sign) = true;
        });
  }
  for (CLI::App* each : {diff, fuzz, targets}) {
    each->add_option("--runner", options.target.runner, "A shell command that starts the runner");
    each->add_option("--translator", options.target.translator,
                     "For vulkan: a shell command that turns the DXBC {in} into the SPIR-V {out}");
    each->add_option("--hang-seconds", options.target.hang_seconds,
                     "How long a runner may be silent")
        ->check(CLI::Range(0.001, 1e6))
        ->capture_default_str();
  }
  diff->add_option("--junit", options.junit, "Also write the results to this file, as JUnit XML");
  diff->add_option("--known", options.known, "A list of expected failures: only a change fails");
  targets->add_option("--target", options.inputs, "API[:DEVICE] to try, in place of the usual ones")
      ->allow_extra_args(false);
  for (CLI::App* each : {run, check, outcomes, diff}) {
    each->add_option("--timeout", options.judge_timeout,
                     "Seconds to judge a case; then it is undecided")
        ->check(CLI::PositiveNumber)
        ->capture_default_str();
  }
  check->add_flag("--order", options.order,
                  "Show an order of operations that explains a legal result");
  check->add_option("observed", options.observed, "Observed memory, as JSON")->required();
  diff->add_option("cases", options.inputs, "Case files, or folders of them")->required();
  diff->add_option("--target", options.targets, "API[:DEVICE]; may be repeated")
      ->allow_extra_args(false);
  fuzz->add_option("--target", options.targets[0], "API[:DEVICE]")->capture_default_str();
  fuzz->add_option("--seconds", options.seconds, "How long to run")
      ->check(CLI::PositiveNumber)
      ->capture_default_str();
  fuzz->add_option("--seed", options.seed, "libFuzzer's seed; 0 picks one");
  fuzz->add_option("--out", options.out, "The campaign's folder, by default dxatom-fuzz");
  fuzz->add_flag("--fail-on-findings", options.fail_on_findings, "Exit with 1 if there are any");
  for (CLI::App* each : {prove, equiv}) {
    each->add_option("--timeout", options.solver_timeout, "Seconds for a theorem or a comparison")
        ->check(CLI::PositiveNumber)
        ->capture_default_str();
  }
  prove->add_option("name", options.input, "Only theorems with this in their name");
  prove->add_option("--smt2", options.out, "A folder for each query as SMT-LIB");
  equiv->add_option("shaders", options.inputs, "Two compute shaders, A and B")
      ->expected(2)
      ->required();
  equiv->add_option("--groups", options.groups, "X,Y,Z groups to dispatch")
      ->delimiter(',')
      ->expected(3)
      ->check(CLI::Range(1, 64));
  equiv->add_option("--unroll", options.unroll, "The most turns of a loop to follow")
      ->check(CLI::Range(1, 256))
      ->capture_default_str();
  equiv->add_flag("--refines", options.refines, "Ask only whether A allows each result of B");
  equiv->add_option("-o,--out", options.out,
                    "Where to save a counterexample, by default counterexample.toml");
  assemble->add_option("-o,--output", options.out, "The container to write")->required();

  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? cli::kDone : cli::kBadInput;
  }
  return cli::guarded([&] { return chosen(options); });
}
