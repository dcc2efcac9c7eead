#include "oracle/check/schedule/plan.h"

#include <algorithm>

namespace dxatom::schedule {
namespace {

class Follower {
 public:
  Follower(Machine& machine, const std::vector<bool>& is_contended, uint32_t launch)
      : machine_(machine), is_contended_(is_contended), size_(machine.bound.group_size()) {
    machine.begin_launch(launch);
    postponed_.resize(machine.groups());
    for (uint32_t thread = 0; thread < machine.groups() * size_; ++thread) run_on(thread);
    for (uint32_t group = 0; group < machine.groups(); ++group) pass_barriers(group);
  }

  void take(uint32_t thread) {
    if (machine_.status(thread) == Machine::Status::at_barrier)
      postponed_[thread / size_].push_back(thread);
    if (!machine_.can_run(thread)) return;
    run_on(thread);
    pass_barriers(thread / size_);
  }

  bool finish() {
    for (uint32_t idle_rounds = 0; idle_rounds < kMostIdleRounds;) {
      const size_t first = machine_.steps().size();
      bool is_over = true;
      for (uint32_t thread = 0; thread < machine_.groups() * size_; ++thread) {
        if (!machine_.can_run(thread)) continue;
        is_over = false;
        take(thread);
      }
      if (is_over) return true;
      const bool changes =
          std::ranges::any_of(std::span(machine_.steps()).subspan(first), &Step::changes);
      idle_rounds = changes ? 0 : idle_rounds + 1;
    }
    return false;
  }

 private:
  static constexpr uint32_t kMostIdleRounds = 64;

  /// Up to its next contended access.
  void run_on(uint32_t thread) {
    do machine_.turn(thread);
    while (machine_.can_run(thread) && !is_contended_[machine_.label(thread)]);
  }

  void pass_barriers(uint32_t group) {
    while (machine_.release(group)) {
      for (uint32_t thread = group * size_; thread < (group + 1) * size_; ++thread) {
        if (!is_contended_[machine_.label(thread)]) run_on(thread);
      }
      std::erase_if(postponed_[group], [&](uint32_t thread) {
        const bool can_run = machine_.can_run(thread);
        if (can_run) run_on(thread);
        return can_run;
      });
    }
  }

  Machine& machine_;
  const std::vector<bool>& is_contended_;
  uint32_t size_;
  std::vector<std::vector<uint32_t>> postponed_;  // by group
};

}  // namespace

Plan plan_of(const Machine& machine, const std::vector<bool>& is_contended) {
  Plan plan;
  for (const Step& step : machine.steps()) {
    if (is_contended[step.label]) plan.push_back({step.launch, step.thread});
  }
  return plan;
}

bool follow(Machine& machine, const std::vector<bool>& is_contended, const Plan& plan) {
  for (uint32_t launch = 0; launch < machine.bound.launches.size(); ++launch) {
    Follower follower(machine, is_contended, launch);
    for (const Turn& turn : plan) {
      if (turn.launch == launch) follower.take(turn.thread);
    }
    if (!follower.finish()) return false;
  }
  return true;
}

}  // namespace dxatom::schedule
