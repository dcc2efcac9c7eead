#include "model/exec/analysis.h"

#include <algorithm>
#include <bit>

#include "model/exec/append.h"
#include "model/exec/invocation.h"

namespace dxatom {
namespace {

using Stop = Invocation::Stop;

// Turns of loops allowed to a thread, or to a group that barriers keep in step.
constexpr uint32_t kLaps = 1U << 22;
// Once a thread is stuck the others run briefly, only to see whether one of them would free it.
constexpr uint32_t kLapsOnceStuck = 64;

Extent unflatten(uint32_t flat, const Extent& size) {
  return {flat % size[0], flat / size[0] % size[1], flat / size[0] / size[1]};
}

uint32_t volume(const Extent& size) { return size[0] * size[1] * size[2]; }

struct Setup {
  const Case& subject;
  Readings readings;
  Declarations declared = validate(subject);
  std::vector<View> views = views_of(subject, declared);
  Kernel kernel = lower(subject.program, declared, readings);
  Stage stage = subject.program.stage;
  // Caches and tessellation leave the number of invocations to the hardware (5.3.9).
  bool repeats = stage != Stage::compute && stage != Stage::pixel;
};

/// One run through all launches. Outside compute, each invocation is a group of its own.
class Pass {
 public:
  Pass(const Setup& setup, const Hazards& known, bool reorders_records)
      : setup_(setup),
        reorders_records_(reorders_records),
        machine_(setup.views, known),
        port_(machine_, setup.kernel, setup.readings, setup.declared.refactoring_allowed,
              setup.repeats),
        threads_(setup.kernel.has_barrier ? volume(setup.declared.group) : 1,
                 Invocation(setup.kernel, port_)) {
    for (launch_ = 0; launch_ < setup.subject.launches.size(); ++launch_) {
      settle_append_views();
      run_launch();
      machine_.end_launch();
    }
    settle_append_views();
  }

  [[nodiscard]] const Hazards& found() const { return machine_.found(); }

  Outcome outcome() {
    Outcome result{.memories = setup_.declared.memories,
                   .atomics = port_.atomics,
                   .unfinished_line = unfinished_line_};
    for (uint32_t i = 0; i < setup_.views.size(); ++i) {
      const View& view = setup_.views[i];
      if (view.memory.slot.file != File::uav) continue;
      const Storage& storage = machine_.storage(i);
      FinalView& last =
          result.views.emplace_back(FinalView{.view = view, .dropped = port_.dropped[i]});
      last.words.reserve(view.words());
      for (uint32_t word = 0; word < view.words(); ++word)
        last.words.push_back(storage.value(word));
      if (view.has_counter()) last.counter = storage.value(storage.counter());
    }
    return result;
  }

 private:
  void settle_append_views() {
    for (uint32_t i = 0; i < setup_.views.size(); ++i) {
      const View& view = setup_.views[i];
      if (view.binding != nullptr && view.binding->append) {
        settle_append_view(view, machine_.storage(i), reorders_records_);
      }
    }
  }

  [[nodiscard]] Extent grid() const {
    const auto [x, y, z] = setup_.subject.launches[launch_];
    if (setup_.stage == Stage::pixel) return {x + x % 2, y + y % 2, z};  // whole quads
    // A second run of each invocation stands for all that may follow.
    return {x, y, setup_.repeats ? 2 * z : z};
  }

  void run_launch() {
    const Extent groups = grid();
    for (group_ = 0; group_ < volume(groups); ++group_) {
      group_id_ = unflatten(group_, groups);
      if (setup_.kernel.has_barrier) {
        run_in_step();
      } else {
        for (uint32_t flat = 0; flat < volume(setup_.declared.group); ++flat) {
          start(threads_[0], flat);
          resume(threads_[0], flat);
        }
      }
      machine_.end_group();
    }
  }

  void start(Invocation& thread, uint32_t flat) const {
    thread.restart();
    if (setup_.stage == Stage::pixel) {
      const Extent& covered = setup_.subject.launches[launch_];
      thread.set(fixed::kActive, truth(group_id_[0] < covered[0] && group_id_[1] < covered[1]));
      for (uint32_t axis = 0; axis < 2; ++axis) {
        const float centre = static_cast<float>(group_id_[axis]) + 0.5F;
        thread.set(fixed::kPosition + axis, std::bit_cast<uint32_t>(centre));
      }
      return;
    }
    const Extent& size = setup_.declared.group;
    const Extent in_group = unflatten(flat, size);
    thread.set(fixed::kFlatId, flat);
    for (uint32_t axis = 0; axis < 3; ++axis) {
      thread.set(fixed::kGroupId + axis, group_id_[axis]);
      thread.set(fixed::kIdInGroup + axis, in_group[axis]);
      thread.set(fixed::kThreadId + axis, group_id_[axis] * size[axis] + in_group[axis]);
    }
  }

  Stop resume(Invocation& thread, uint32_t flat) {
    machine_.enter(launch_, group_, group_ * volume(setup_.declared.group) + flat);
    const Stop stop = thread.run(
        unfinished_line_ != 0 ? kLapsOnceStuck : kLaps / static_cast<uint32_t>(threads_.size()));
    if (stop == Stop::out_of_laps && unfinished_line_ == 0) unfinished_line_ = thread.last().line;
    return stop;
  }

  void run_in_step() {
    for (uint32_t flat = 0; flat < threads_.size(); ++flat) start(threads_[flat], flat);
    while (true) {
      const Step* barrier = nullptr;
      bool stuck = false;
      for (uint32_t flat = 0; flat < threads_.size(); ++flat) {
        const Stop stop = resume(threads_[flat], flat);
        stuck |= stop == Stop::out_of_laps;
        if (stop == Stop::at_barrier) barrier = &threads_[flat].last();
      }
      if (stuck || barrier == nullptr) return;
      if (std::any_of(threads_.begin(), threads_.end(),
                      [&](const Invocation& thread) { return &thread.last() != barrier; })) {
        machine_.lose_everything(Cause::of(Reason::divergent_barrier, barrier->line));
        return;
      }
      machine_.pass_barrier(barrier->controls);
    }
  }

  const Setup& setup_;
  bool reorders_records_;
  Machine machine_;
  Port port_;
  std::vector<Invocation> threads_;
  uint32_t launch_ = 0;
  uint32_t group_ = 0;
  Extent group_id_{};
  uint32_t unfinished_line_ = 0;
};

}  // namespace

Analysis analyse(const Case& subject, Readings readings) {
  const Setup setup{subject, readings};
  const bool appends = std::any_of(subject.bindings.begin(), subject.bindings.end(),
                                   [](const Binding& binding) { return binding.append; });
  Analysis analysis;
  Hazards known;
  for (bool first = true;; first = false) {
    Pass pass(setup, known, !first);
    if (!known.learn(pass.found()) && !(first && appends)) {
      analysis.every_order = pass.outcome();
      return analysis;
    }
    if (!first) continue;
    if (Outcome outcome = pass.outcome(); outcome.unfinished_line == 0) {
      analysis.one_order = std::move(outcome);
    }
  }
}

}  // namespace dxatom
