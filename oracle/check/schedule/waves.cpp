#include "oracle/check/schedule/waves.h"

#include <algorithm>
#include <numeric>

namespace dxatom::schedule {
namespace {

using Status = Machine::Status;

class WaveScheduler {
 public:
  WaveScheduler(Machine& machine, const Waves& waves) : machine_(machine), waves_(waves) {}

  std::optional<ir::Label> run(uint32_t launch) {
    machine_.begin_launch(launch, waves_.most_groups);
    std::vector<uint32_t> groups(machine_.groups());
    std::iota(groups.begin(), groups.end(), 0);
    if (waves_.descends) std::ranges::reverse(groups);
    while (!groups.empty()) {
      const size_t before = uav_changes_;
      std::vector<uint32_t> waiting;
      for (const uint32_t group : groups) {
        if (run_group(group)) continue;
        if (waves_.one_group_at_a_time) return last_wait_;
        waiting.push_back(group);
      }
      if (!waiting.empty() && uav_changes_ == before) return last_wait_;
      groups = std::move(waiting);
    }
    return std::nullopt;
  }

 private:
  /// False if it must wait for another.
  bool run_group(uint32_t group) {
    const uint32_t size = machine_.bound.group_size();
    const uint32_t count = (size + waves_.size - 1) / waves_.size;
    while (true) {
      const size_t before = changes_;
      bool waits = false;
      for (uint32_t i = 0; i < count; ++i) {
        const uint32_t first = (waves_.descends ? count - 1 - i : i) * waves_.size;
        waits |=
            !run_wave(group * size + first, group * size + std::min(size, first + waves_.size));
      }
      if (waits && changes_ == before) return false;
      if (waits) continue;
      if (!machine_.release(group)) return true;
      if (machine_.idle_lap().empty()) continue;
      last_wait_ = awaited_in(machine_.idle_lap(), group);
      return false;
    }
  }

  /// The group's last access to a u#, or failing that to a g#, or its barrier.
  [[nodiscard]] ir::Label awaited_in(std::span<const Step> lap, uint32_t group) const {
    const auto rank = [&](const Step& step) {
      return std::tuple(step.thread / machine_.bound.group_size() == group, step.is_on_a_uav,
                        !step.is_sync, &step);
    };
    return std::ranges::max_element(lap, {}, rank)->label;
  }

  /// False if it has gone round a loop twice while nothing changed.
  bool run_wave(uint32_t begin, uint32_t end) {
    while (true) {
      ir::Label earliest = UINT32_MAX;
      for (uint32_t thread = begin; thread < end; ++thread) {
        if (machine_.can_run(thread)) earliest = std::min(earliest, machine_.label(thread));
      }
      if (earliest == UINT32_MAX) return true;
      bool all_wait = true;
      for (uint32_t thread = begin; thread < end; ++thread) {
        if (!machine_.can_run(thread) || machine_.label(thread) != earliest) continue;
        all_wait &= machine_.status(thread) == Status::waiting && waited_at_[thread] == changes_;
        turn(thread);
      }
      if (!all_wait) continue;
      const bool reads =
          last_access_ < earliest && last_access_ >= *machine_.bound.module.code[earliest].target();
      last_wait_ = reads ? last_access_ : earliest;
      return false;
    }
  }

  void turn(uint32_t thread) {
    const size_t first = machine_.steps().size();
    if (machine_.status(thread) == Status::waiting) waited_at_[thread] = changes_;
    machine_.turn(thread);
    for (const Step& step : std::span(machine_.steps()).subspan(first)) {
      changes_ += step.changes() ? 1 : 0;
      uav_changes_ += step.changes() && step.is_on_a_uav ? 1 : 0;
      if (!step.is_sync) last_access_ = step.label;
    }
  }

  Machine& machine_;
  const Waves& waves_;
  size_t changes_ = 1;  // to memory, so far
  /// That count, when a thread last went round idle.
  std::unordered_map<uint32_t, size_t> waited_at_;
  size_t uav_changes_ = 0;  // which alone can free another group
  ir::Label last_access_ = 0, last_wait_ = 0;
};

}  // namespace

std::optional<ir::Label> run_in_waves(Machine& machine, const Waves& waves) {
  for (uint32_t launch = 0; launch < machine.bound.launches.size(); ++launch) {
    if (const auto wait = WaveScheduler(machine, waves).run(launch)) return wait;
    if (machine.groups() < volume(machine.bound.grid(launch))) break;
  }
  return std::nullopt;
}

}  // namespace dxatom::schedule
