#include "fuzz/reduce/reducer.h"

#include <set>
#include <unordered_set>
#include <utility>

#include "fuzz/reduce/dead_code.h"
#include "fuzz/reduce/passes.h"
#include "fuzz/triage/blame.h"
#include "fuzz/triage/variants.h"
#include "model/dxbc/binary/container.h"
#include "oracle/check/undefined_behaviour.h"
#include "oracle/io/case_file.h"
#include "oracle/progress.h"

namespace dxatom {
namespace {

/// A test of whether a case is valid, and has no undefined behaviour that `original` does not.
std::function<bool(const Case&)> as_defined_as(const Case& original, double timeout) {
  const double seconds = std::max(timeout, kDefaultTimeout);
  const UndefinedBehaviour tolerated = undefined_behaviour_of(original, seconds);
  const bool reads_unset = may_read_unset_temps(*compile(original));
  return [=](const Case& candidate) {
    const auto module = compile(candidate);
    return (reads_unset || !may_read_unset_temps(*module)) &&
           undefined_behaviour_of(candidate, seconds, module, variants::most_work(tolerated.work))
               .is_within(tolerated);
  };
}

/// How often the code has each thing that a compiler would not write, some of which are invalid.
struct Oddities {
  explicit Oddities(const dxbc::Code& code) {
    using enum dxbc::Opcode;
    const auto is_label = [&](size_t at) {
      return dxbc::is_one_of(code[at].opcode, {case_, default_});
    };
    for (size_t at = 0; at < code.size(); ++at) {
      dxbc::Instruction each = code[at];
      if (!is_executable(each)) continue;
      const std::vector<dxbc::Operand*> inputs = inputs_of(each);
      constant +=
          !inputs.empty() && each.opcode != mov && each.memory() == nullptr &&
          std::ranges::none_of(inputs, [](const auto* input) { return input->literal.empty(); });
      unreachable += dxbc::is_unreachable(code, at);
      endless += each.opcode == loop &&
                 std::none_of(&code[at], &code[block_end(code, at)], [](const auto& inner) {
                   return dxbc::is_one_of(inner.opcode, {break_, breakc, ret, retc});
                 });
      caseless += each.opcode == switch_ && !is_label(at + 1);
      falling_through += (is_label(at) || each.opcode == endswitch) &&
                         !dxbc::always_jumps(code[at - 1].opcode) &&
                         !(is_label(at) && (is_label(at - 1) || code[at - 1].opcode == switch_));
    }
  }

  [[nodiscard]] bool is_within(const Oddities& other) const {
    return constant <= other.constant && unreachable <= other.unreachable &&
           endless <= other.endless && caseless <= other.caseless &&
           falling_through <= other.falling_through;
  }

  size_t constant = 0;  // operations on literals alone
  size_t unreachable = 0, endless = 0, caseless = 0, falling_through = 0;
};

/// Keeps to one fault. For a wrong result, probes find the first instruction to go wrong. That
/// culprit is never removed, and must still be the first at the end. If it is not, the reduction is
/// done over with probes on each candidate. A crash or a refusal must keep its message.
class Reducer {
 public:
  Reducer(const Reproducer& reproducer, Failure failure, const ReduceOptions& options)
      : reproducer_(reproducer),
        options_(options),
        best_(std::move(failure)),
        is_defined_(
            as_defined_as(best_.test_case, reproducer.options_for(best_.test_case).timeout)) {
    renumber();
    next_line_ = best_.test_case.program.instructions.back().line + 1;
  }

  Reduced run() && {
    using namespace passes;
    const Accept accept = [&](Case candidate) { return try_candidate(std::move(candidate)); };
    // A later launch would be handed the wrong values of an earlier one.
    for (size_t launches = 1; launches < best().launches.size(); ++launches) {
      Case shorter = best();
      shorter.launches.resize(launches);
      accept(std::move(shorter));
    }
    if (threads_of(best()) > kMostProbedThreads) shrink_launches(best(), accept);
    if (best_.fault == Fault::translator || best_.fault == Fault::refused) isolate_refusal(accept);
    if (is_violation()) isolate_violation(accept);
    if (best_.kind().empty() && !isolate(accept)) return {std::move(best_)};
    probes_each_ = options_.has_drifted;
    Failure isolated = best_;
    shrink(accept);
    if (!probes_each_ && !has_same_culprit(best())) {
      best_ = std::move(isolated);
      probes_each_ = true;
      tried_.clear();
      best_hash_ = 0;
      shrink(accept);
    }
    if (is_culprit_misled()) {
      culprit_ = 0;
      are_probes_usable_ = false;
      shrink(accept);
    }
    const bool is_finished = !options_.must_stop();
    renumber();
    if (is_violation()) return {std::move(best_), is_finished};
    if (culprit_ == 0) {
      const Probed probed = can_probe() ? probe(reproducer_, best()) : Probed{};
      culprit_ = likeliest_culprit(reproducer_, best_, probed, options_.runs);
    }
    blame(best_, culprit_);
    return {std::move(best_), is_finished, probes_each_};
  }

 private:
  [[nodiscard]] const Case& best() const { return best_.test_case; }
  [[nodiscard]] bool can_probe() const { return best_.kind().empty() && options_.runs == 1; }
  /// The interpreter names its culprit itself.
  [[nodiscard]] bool is_violation() const { return best_.judgement.rule.is_about_spirv(); }

  void renumber() {
    const size_t at = culprit_ != 0 ? position_of(best(), culprit_) : 0;
    number_lines(best_.test_case.program);
    if (culprit_ != 0) culprit_ = best().program.instructions[at].line;
    if (is_violation()) best_ = reproducer_.reproduce_like(best_, best()).value_or(best_);
    if (!best_.kind().empty()) return;
    Judgement again = Judge(best(), reproducer_.options_for(best())).check(best_.observed);
    if (again.verdict == Verdict::illegal) best_.judgement = std::move(again);
  }

  /// Takes the long steps. Returns whether the failure is wanted.
  bool isolate(const passes::Accept& accept) {
    using namespace passes;
    using enum Probed::Outcome;
    const Probed probed = can_probe() ? probe(reproducer_, best()) : Probed{};
    const uint32_t line = probed.outcome == diverged ? probed.line : best_.judgement.line;
    const dxbc::Instruction* suspect = best().program.at_line(line);
    const bool is_certain = probed.outcome == diverged && is_pure(*suspect);
    if (is_certain && !options_.is_wanted(*suspect)) return false;
    const bool has_result = suspect != nullptr && info(suspect->opcode).destinations > 0;
    are_probes_usable_ = probed.outcome != unusable && probed.outcome != broken;
    probes_each_ = true;
    any_rule_ = options_.isolates || is_certain;
    std::optional<Case> alone;
    if (suspect != nullptr && (probed.outcome == diverged || probed.outcome == agreed))
      alone = standing_alone(best(), line, probed);
    culprit_ = alone ? line : 0;
    if (!alone || !accept(std::move(*alone))) {
      culprit_ = is_certain ? line : 0;
      if (probed.outcome == diverged && threads_of(best()) > 1)
        accept(as_one_thread(best(), probed.execution.thread));
      if (probed.outcome == diverged && has_result && best().program.at_line(line) != nullptr)
        accept(ending_at(best(), line));
      if (!is_certain) isolate_atomic(best(), accept);
    }
    any_rule_ = is_certain || (options_.isolates && culprit_ == 0);
    return true;
  }

  void isolate_violation(const passes::Accept& accept) {
    const dxbc::Instruction* culprit = best().program.at_line(best_.judgement.line);
    if (culprit == nullptr || !is_pure(*culprit)) return;
    if (std::optional<Case> alone = passes::standing_alone(best(), culprit->line, {}))
      accept(std::move(*alone));
  }

  /// Most are of one instruction, whether or not its result is used.
  void isolate_refusal(const passes::Accept& accept) {
    const Failure whole = best_;
    sweeps_ = false;
    const uint32_t line = passes::keep_shortest_prefix(best(), accept);
    sweeps_ = true;
    if (line == 0 || best().program.at_line(line) == nullptr) return;
    std::optional<Case> alone = passes::standing_alone(best(), line, {});
    const bool has_result = info(best().program.at_line(line)->opcode).destinations > 0;
    culprit_ = line;
    if (alone && accept(std::move(*alone))) return;
    culprit_ = 0;
    if (accept(has_result ? passes::ending_at(best(), line) : best())) return;
    // A prefix has dead code, which no compiler would have left.
    best_ = whole;
    best_hash_ = 0;
  }

  void shrink(const passes::Accept& accept) {
    using namespace passes;
    bool may_end_early = true, may_go_on = true;
    do {
      sweeps_ = true;
      sweeps_ = try_candidate(best());
      shrank_ = false;
      for (const auto pass : {shrink_launches, remove_effects, shrink_group, keep_one_thread,
                              remove_long_computations, flatten_control_flow, fold_operands,
                              remove_computations, simplify_operands, bypass_instructions})
        pass(best(), accept);
      if (any_rule_ && culprit_ == 0) isolate_atomic(best(), accept);
      if (options_.isolates) move_to_compute();
      // It adds a store, so it could go on for ever.
      if (!shrank_ && std::exchange(may_end_early, false) && defeats_probes())
        end_early(best(), accept);
      // These seldom let the others go on, which would try all their candidates again.
      const bool shrank = shrank_;
      for (const auto pass : {remove_ranges, remove_flags, remove_declarations, shrink_bindings})
        pass(best(), accept);
      shrank_ = (shrank || (shrank_ && std::exchange(may_go_on, false))) &&
                (culprit_ == 0 || has_other_suspects(best()));
    } while (shrank_ && !options_.must_stop());
  }

  void move_to_compute() {
    if (best().program.stage == Stage::compute) return;
    std::optional<Case> moved = variants::in_stage(best(), Stage::compute);
    const bool before = std::exchange(any_rule_, true);
    if (moved) try_candidate(std::move(*moved));
    any_rule_ = before;
  }

  /// Returns false for one that is not worth a run.
  bool prepare(Case& candidate) try {
    dxbc::Code& code = candidate.program.instructions;
    validate(candidate);
    if (sweeps_) remove_dead_code(code);
    if (candidate.program.stage == Stage::compute) update_declarations(candidate.program);
    std::set<uint32_t> lines{0};
    for (dxbc::Instruction& each : code) {
      if (!lines.insert(each.line).second) each.line = next_line_++;
    }
    return (culprit_ == 0 || lines.contains(culprit_)) &&
           Oddities(code).is_within(Oddities(best().program.instructions));
  } catch (const InputError&) {
    return false;
  }

  [[nodiscard]] bool has_other_suspects(const Case& test_case) const {
    return std::ranges::any_of(test_case.program.instructions, [&](const dxbc::Instruction& each) {
      return !is_boilerplate(each) && is_pure(each) && each.line != culprit_;
    });
  }

  [[nodiscard]] bool defeats_probes() const {
    using enum Probed::Outcome;
    if (culprit_ != 0 || !can_probe()) return culprit_ == 0 && best_.fault;
    return dxbc::is_one_of(probe(reproducer_, best()).outcome, {masked, broken});
  }

  /// A stray write to a register makes the instruction that reads it look wrong.
  [[nodiscard]] bool is_culprit_misled() const {
    if (culprit_ == 0 || options_.must_stop() || !has_other_suspects(best())) return false;
    dxbc::Instruction reader = *best().program.at_line(culprit_);
    for (size_t i = 0; const dxbc::Operand* input : inputs_of(reader)) {
      const std::optional<Case> stored = variants::with_input_stored(best(), culprit_, i++);
      if (input->file == dxbc::RegisterFile::temp && stored &&
          reproducer_.try_variant(best_, *stored))
        return true;
    }
    return false;
  }

  [[nodiscard]] bool has_same_culprit(const Case& test_case) const {
    if (!are_probes_usable_ || !has_other_suspects(test_case)) return true;
    const Probed probed = probe(reproducer_, test_case);
    if (probed.outcome == Probed::Outcome::diverged &&
        is_pure(*test_case.program.at_line(probed.line)))
      return probed.line == culprit_;
    return culprit_ == 0 || !is_pure(*test_case.program.at_line(culprit_));
  }

  /// Also true for one that is the best case already.
  bool try_candidate(Case candidate) {
    if (options_.must_stop() || !prepare(candidate)) return false;
    progress_.step();
    const size_t hash = std::hash<std::string>()(case_text(candidate));
    if (hash == best_hash_) return true;
    try {
      if (!tried_.insert(hash).second || !is_defined_(candidate)) return false;
    } catch (const std::runtime_error&) {  // invalid, unsupported or endless, but no InternalError
      return false;
    }
    // The probes would still see such a jump go wrong, while another fault gave the wrong word.
    if (culprit_ != 0 && !best_.fault && !matters_to_memory(candidate, culprit_)) return false;
    // A translator never sees the inputs.
    const bool is_same_refusal = best_.fault == Fault::translator &&
                                 dxbc::write(candidate.program) == dxbc::write(best().program);
    std::optional<Failure> again =
        is_same_refusal ? Failure{candidate, best_.judgement, {}, best_.fault}
                        : reproducer_.reproduce_like(best_, candidate, options_.runs);
    if (!again || (!any_rule_ && again->judgement.rule != best_.judgement.rule) ||
        (is_violation() && again->judgement.instruction != best_.judgement.instruction) ||
        (probes_each_ && !has_same_culprit(candidate)))
      return false;
    best_ = std::move(*again);
    best_hash_ = hash;
    return shrank_ = true;
  }

  const Reproducer& reproducer_;
  const ReduceOptions& options_;
  Failure best_;
  std::function<bool(const Case&)> is_defined_;
  std::unordered_set<size_t> tried_;
  size_t best_hash_ = 0;
  uint32_t culprit_ = 0, next_line_ = 0;
  bool are_probes_usable_ = false, any_rule_ = false, shrank_ = false;
  bool probes_each_ = false;
  Progress progress_{"candidate"};
  bool sweeps_ = true;  // dead code goes from each candidate, unless the fault needs some
};

}  // namespace

Reduced reduce(const Reproducer& reproducer, Failure failure, const ReduceOptions& options) {
  return Reducer(reproducer, std::move(failure), options).run();
}

}  // namespace dxatom
