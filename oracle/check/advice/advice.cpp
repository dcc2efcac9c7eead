// Warnings for a shader's author. Each is something that happened in one legal execution, or that
// the race analysis found in all of them, so a right shader gets none.

#include <algorithm>
#include <utility>

#include "oracle/check/advice/data_races.h"
#include "oracle/check/advice/loads.h"
#include "oracle/check/races/analysis.h"
#include "oracle/check/schedule/waves.h"

namespace dxatom {
namespace {

using Kind = Warning::Kind;

constexpr uint32_t kMostAdvisedThreads = 1U << 13;
constexpr uint64_t kWorkOfASchedule = 1U << 18, kWorkOfFindingRaces = 1U << 19;

constexpr std::string_view kWaitsInLockstep =
    "this loop waits for another thread of its own group. Direct3D promises no forward progress, "
    "and if the two run in lockstep the wait never ends: do the work inside the loop, or let one "
    "thread of each group wait";
constexpr std::string_view kWaitsForAGroup =
    "this loop waits for a group that need not have started. Direct3D promises no forward "
    "progress, and no order of groups: wait only for one that has taken an earlier ticket";
constexpr std::string_view kWaitsInVain =
    "in some order of the threads, this loop waits for a write that never comes";
constexpr std::string_view kReadsNothing =
    "this loop reads no memory, so once entered it never ends. If the compiler has moved a load "
    "out of it, poll with an Interlocked operation";

class Adviser {
 public:
  Adviser(const RaceAnalysis& analysis, double seconds)
      : analysis_(analysis), bound_(analysis.bound), clock_(seconds) {}

  Advice advise() && {
    for (const FinalView& last : analysis_.every_order.views) {
      for (uint32_t word = 0; word < last.view.words_with_counter(); ++word) {
        const Value value = last.at(word);
        if (value.is_open() && !value.cause.constrained) note_undefined(value, {last.index, word});
      }
    }
    if (!analysis_.hazards.empty() && !bound_.repeats) try_schedules();
    std::ranges::sort(warnings_, {},
                      [](const Warning& each) { return std::pair(each.line, each.kind); });
    return {std::move(warnings_), waits_};
  }

 private:
  struct Run {
    bool ends = false;
    std::optional<ir::Label> waits;
  };

  void add(Kind kind, uint32_t line, std::string_view what) {
    if (std::ranges::none_of(
            warnings_, [&](const Warning& each) { return each.kind == kind && each.line == line; }))
      warnings_.push_back(
          {kind, line, 0, fmt::format("{}: {}", bound_.module.lines.name(line), what)});
  }

  void note_divergence(uint32_t line) {
    add(Kind::divergent_barrier, line,
        "only part of a group reaches this barrier, which leaves all memory undefined");
  }

  void note_undefined(const Value& value, Place place) {
    const Reason reason = value.cause.reason;
    // A race has a warning of its own, and an append view's spare records are no fault.
    if (!value.is_open() || !is_undefined(reason) || reason == Reason::race ||
        reason == Reason::append_contents ||
        std::exchange(last_noted_, {reason, value.cause.line}) ==
            std::pair(reason, value.cause.line))
      return;
    if (reason == Reason::divergent_barrier) return note_divergence(value.cause.line);
    add(Kind::undefined, value.cause.line,
        fmt::format("{} ends up undefined: {}", label_of(bound_, place), explain(reason)));
  }

  void try_schedules() {
    const ir::Liveness liveness(bound_.module);
    const uint32_t size = bound_.group_size(), groups = std::max(kMostAdvisedThreads / size, 2U);
    const Run serial = run(liveness, {1, false, groups});
    const Run lockstep = run(liveness, {size, true, groups});
    if (serial.waits) {
      const bool reads = bound_.module.code[*serial.waits].address() != nullptr;
      const bool is_cut_short = volume(bound_.grid(0)) > groups;
      note_wait(*serial.waits, !reads         ? kReadsNothing
                               : is_cut_short ? kWaitsForAGroup
                                              : kWaitsInVain);
    }
    if (!serial.ends) return;
    if (lockstep.waits) note_wait(*lockstep.waits, kWaitsInLockstep);
    const auto jumps = [](const ir::Instruction& each) { return each.as<ir::Jump>() != nullptr; };
    if (std::ranges::none_of(bound_.module.code, jumps)) return;
    for (const bool descends : {false, true}) {
      if (const auto wait = run(liveness, {1, descends, groups, true}).waits)
        note_wait(*wait, kWaitsForAGroup);
    }
  }

  void note_wait(ir::Label at, std::string_view what) {
    add(Kind::forward_progress, bound_.module.code[at].line, what);
  }

  Run run(const ir::Liveness& liveness, const schedule::Waves& waves) {
    Budget budget(clock_.seconds_left(), kWorkOfASchedule);
    const BoundModule bound = analysis_.watched_by(budget);
    const std::vector<bool> pauses = schedule::every_access(bound.module);
    schedule::Machine machine(bound, liveness, pauses, budget);
    if (!waves.one_group_at_a_time) machine.masks = advice::masks_of_loads(bound.module, liveness);
    Run result;
    try {
      result.waits = run_in_waves(machine, waves);
      result.ends = !result.waits;
    } catch (const schedule::Abandoned& abandoned) {
      if (abandoned.barrier) note_divergence(bound.module.code[*abandoned.barrier].line);
    } catch (const LimitExceeded&) {  // the steps so far are the start of an execution
    }
    waits_ |= machine.has_waited();
    if (waves.one_group_at_a_time) return result;
    Budget more(clock_.seconds_left(), kWorkOfFindingRaces);
    advice::find_data_races(machine, more, warnings_);
    const bool is_whole = result.ends && machine.groups() < waves.most_groups;
    for (const schedule::Step& step : machine.steps()) {
      const bool stays = is_whole && !step.is_sync && step.after.is_open() &&
                         !bound.views[step.key.place.view].is_shared();
      if (stays && machine.value(step.key).is_open())
        note_undefined(machine.value(step.key), step.key.place);
    }
    return result;
  }

  const RaceAnalysis& analysis_;
  const BoundModule& bound_;
  const Budget clock_;
  std::vector<Warning> warnings_;
  bool waits_ = false;
  std::pair<Reason, uint32_t> last_noted_{};
};

}  // namespace

Advice Judge::advice() const {
  if (analysis_->timed_out) return {};
  return Adviser(*analysis_, options_.timeout - analysis_->seconds).advise();
}

}  // namespace dxatom
