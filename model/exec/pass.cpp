#include "model/exec/pass.h"

#include <algorithm>

#include "model/exec/append.h"
#include "model/exec/invocation.h"

namespace dxatom {
namespace {

using Stop = Invocation::Stop;

// Turns of loops allowed to a thread, or to a group that barriers keep in step.
constexpr uint32_t kLaps = 1U << 22;
// Once a thread is stuck the others run briefly, only to see whether one of them would free it.
constexpr uint32_t kLapsOnceStuck = 64;

class Pass {
 public:
  Pass(const Setup& setup, Machine& machine, RecordOrder order)
      : setup_(setup),
        order_(order),
        machine_(machine),
        port_(setup, machine),
        threads_(setup.kernel.has_barrier ? setup.group_size() : 1,
                 Invocation(setup.kernel, port_)),
        laps_(kLaps / static_cast<uint32_t>(threads_.size())) {}

  Outcome run() && {
    for (launch_ = 0; launch_ < setup_.subject.launches.size(); ++launch_) {
      settle_append_views(order_);
      run_launch();
      machine_.end_launch();
    }
    settle_append_views(RecordOrder::kept);
    return {.dropped = port_.dropped,
            .atomics = port_.atomics,
            .left_bounds = port_.left_bounds,
            .unfinished_line = unfinished_line_};
  }

 private:
  void settle_append_views(RecordOrder order) {
    for (uint32_t i = 0; i < setup_.views.size(); ++i) {
      const View& view = setup_.views[i];
      if (!view.is_append()) continue;
      Storage& storage = machine_.storage(i);
      std::vector<Value> words = storage.values();
      const Records records(view, words, words.back());
      records.forget_the_rest();
      if (order == RecordOrder::any && sees_record_order(setup_, i)) records.blend();
      for (uint32_t word = 0; word < view.words(); ++word) storage.cell(word).value = words[word];
    }
  }

  void run_launch() {
    const Extent groups = setup_.grid(launch_);
    for (group_ = 0; group_ < volume(groups); ++group_) {
      const Extent id = unflatten(group_, groups);
      machine_.begin_group(launch_, group_);
      for (uint32_t flat = 0; flat < setup_.group_size(); ++flat) {
        Invocation& thread = threads_[setup_.kernel.has_barrier ? flat : 0];
        setup_.start(thread, launch_, id, flat);
        if (!setup_.kernel.has_barrier) resume(thread, flat);
      }
      if (setup_.kernel.has_barrier) run_in_step();
      machine_.end_group();
    }
  }

  Stop resume(Invocation& thread, uint32_t flat) {
    port_.poll();
    machine_.enter(group_ * setup_.group_size() + flat);
    const Stop stop = thread.run(unfinished_line_ != 0 ? kLapsOnceStuck : laps_);
    if (stop == Stop::out_of_laps && unfinished_line_ == 0) unfinished_line_ = thread.last().line;
    return stop;
  }

  void run_in_step() {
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
        Cause cause = Cause::of(Reason::divergent_barrier, barrier->line);
        // A thread whose path is open has run past its barriers, and may not have diverged.
        cause.constrained = std::any_of(threads_.begin(), threads_.end(),
                                        std::mem_fn(&Invocation::skipped_a_barrier));
        machine_.lose_everything(cause);
        return;
      }
      machine_.pass_barrier(barrier->controls);
    }
  }

  const Setup& setup_;
  RecordOrder order_;
  Machine& machine_;
  Port port_;
  std::vector<Invocation> threads_;
  uint32_t laps_;
  uint32_t launch_ = 0;
  uint32_t group_ = 0;
  uint32_t unfinished_line_ = 0;
};

}  // namespace

Outcome run_pass(const Setup& setup, Machine& machine, RecordOrder order) {
  return Pass(setup, machine, order).run();
}

void take_views(const Setup& setup, Machine& machine, Outcome& outcome) {
  for (uint32_t i = 0; i < setup.views.size(); ++i) {
    const View& view = setup.views[i];
    if (view.memory.slot.file == File::uav)
      outcome.views.emplace_back(i, view, machine.storage(i).values());
  }
}

}  // namespace dxatom
