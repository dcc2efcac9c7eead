#include "oracle/check/undefined_behaviour.h"

#include <algorithm>

#include "model/ir/liveness.h"
#include "oracle/check/races/analysis.h"

namespace dxatom {
namespace {

class UndefinedValueDetector : public RaceDetector, public Tracer {
 public:
  UndefinedValueDetector(const BoundModule& bound, const Hazards& hazards)
      : RaceDetector(bound.views, hazards), code_(bound.module.code), in_loop_(code_.size()) {
    for (ir::Label at = 0; at < code_.size(); ++at) {
      const ir::Label* target = code_[at].target();
      if (target != nullptr && *target <= at)
        std::fill(in_loop_.begin() + *target, in_loop_.begin() + at + 1, true);
    }
  }

  void before(ir::Label at, const Registers& registers, bool /*is_certain*/) override {
    const auto* branch = in_loop_[at] ? code_[at].as<ir::Branch>() : nullptr;
    if (branch == nullptr) return;
    const Value& condition = registers[branch->condition.value];
    seen.is_risky |= condition.is_open() && is_undefined(condition.cause.reason);
  }

  Value perform(const Access& access) override {
    if (access.kind == AccessKind::atomic)
      note(value_of(entry_of(access.view, access.word)).cause, access.line);
    const Value result = RaceDetector::perform(access);
    for (const Value* each : {&access.compare, &access.value, &result})
      note(each->cause, access.line);
    return result;
  }

  void unresolved(const UnresolvedAccess& access) override {
    note(access.cause, access.cause.line);
    seen.clobbers |= access.writes() && is_undefined(access.cause.reason);
    RaceDetector::unresolved(access);
  }

  void note(const Cause& cause, uint32_t line) {
    if (is_undefined(cause.reason))
      seen.lines.try_emplace(cause.reason, cause.line != 0 ? cause.line : line);
  }

  UndefinedBehaviour seen;

 private:
  const std::vector<ir::Instruction>& code_;
  std::vector<bool> in_loop_;
};

bool indexes_a_range(const dxbc::Program& program) {
  const auto is_indexed = [](const dxbc::Operand& each) {
    return each.reg().slot() && each.indices.size() > 1 && !each.indices[1].relative.empty();
  };
  return program.has_ranges() && std::ranges::any_of(program.instructions, [&](const auto& each) {
           return std::ranges::any_of(each.operands, is_indexed);
         });
}

}  // namespace

bool UndefinedBehaviour::is_within(const UndefinedBehaviour& other) const {
  return leaves_bounds <= other.leaves_bounds && clobbers <= other.clobbers &&
         unfinished <= other.unfinished &&
         std::all_of(lines.begin(), lines.end(),
                     [&](const auto& kind) { return other.lines.contains(kind.first); });
}

UndefinedBehaviour undefined_behaviour_of(const Case& test_case, double timeout,
                                          std::shared_ptr<const ir::Module> shader,
                                          uint64_t most_work) {
  if (!shader) shader = compile(test_case);
  const Budget budget(timeout);
  const RaceAnalysis analysis(
      BoundModule(std::move(shader), test_case.launches, test_case.bindings), timeout, most_work);
  if (analysis.timed_out) throw LimitExceeded("the time limit was reached");
  UndefinedValueDetector detector(analysis.bound, analysis.hazards);
  analysis.trace(detector, detector, budget);
  const Outcome& outcome = analysis.every_order;
  for (const FinalView& last : outcome.views) {
    for (const Value& word : last.words) {
      if (word.cause.reason != Reason::append_contents) detector.note(word.cause, 0);
      detector.seen.clobbers |= word.cause.reason == Reason::divergent_barrier;
    }
  }
  detector.seen.work = analysis.work;
  detector.seen.leaves_bounds = outcome.left_bounds;
  detector.seen.unfinished = outcome.unfinished_line != 0;
  detector.seen.is_risky |=
      detector.seen.clobbers ||
      (detector.seen.lines.contains(Reason::out_of_bounds) && indexes_a_range(test_case.program));
  return detector.seen;
}

bool may_read_unset_temps(const ir::Module& shader) {
  const ir::Liveness liveness(shader);
  for (uint32_t each = 0; each < shader.registers.size(); ++each) {
    // An x# counts as live everywhere, even at the end.
    if (shader.registers[each].cause.reason == Reason::uninitialized &&
        liveness.is_live(0, ir::Reg{each}) &&
        !liveness.is_live(static_cast<ir::Label>(shader.code.size() - 1), ir::Reg{each}))
      return true;
  }
  return false;
}

}  // namespace dxatom
