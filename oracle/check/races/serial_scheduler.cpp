#include "oracle/check/races/serial_scheduler.h"

#include <algorithm>

#include "model/exec/invocation.h"
#include "model/semantics/append.h"

namespace dxatom {
namespace {

using Stop = Invocation::Stop;

// Iterations of loops allowed to a thread, or to a group that barriers keep in step.
constexpr uint32_t kIterations = 1U << 22;
// Once a thread is stuck the others run briefly, only to see whether one of them would free it.
constexpr uint32_t kIterationsOnceStuck = 64;

class SerialScheduler {
 public:
  SerialScheduler(const BoundModule& bound, RaceDetector& detector, RecordOrder order,
                  ThreadOrder threads)
      : bound_(bound),
        order_(order),
        descends_(threads == ThreadOrder::descending),
        detector_(detector),
        address_unit_(bound, detector),
        threads_(bound.module.has_barrier ? bound.group_size() : 1,
                 Invocation(bound.module, address_unit_)),
        iterations_(kIterations / static_cast<uint32_t>(threads_.size())) {}

  Outcome run() && {
    for (launch_ = 0; launch_ < bound_.launches.size(); ++launch_) {
      settle_append_views(order_);
      run_launch();
      detector_.end_launch();
    }
    settle_append_views(RecordOrder::kept);
    return {.dropped = address_unit_.dropped,
            .atomics = address_unit_.atomics,
            .left_bounds = address_unit_.left_bounds,
            .unfinished_line = unfinished_line_};
  }

 private:
  void settle_append_views(RecordOrder order) {
    for (uint32_t i = 0; i < bound_.views.size(); ++i) {
      const View& view = bound_.views[i];
      if (!view.is_append()) continue;
      Storage& storage = detector_.storage(i);
      std::vector<Value> words = storage.values();
      const Records records(view, words, words.back());
      records.forget_the_rest();
      if (order == RecordOrder::any && bound_.sees_record_order(i)) records.blend();
      for (uint32_t word = 0; word < view.words(); ++word) storage.cell(word).value = words[word];
    }
  }

  [[nodiscard]] uint32_t nth(uint32_t n, uint32_t count) const {
    return descends_ ? count - 1 - n : n;
  }

  void run_launch() {
    const Extent groups = bound_.grid(launch_);
    for (uint32_t n = 0; n < volume(groups); ++n) {
      group_ = nth(n, volume(groups));
      const Extent id = unflatten(group_, groups);
      detector_.begin_group(launch_, group_);
      for (uint32_t i = 0; i < bound_.group_size(); ++i) {
        const uint32_t flat = nth(i, bound_.group_size());
        Invocation& thread = threads_[bound_.module.has_barrier ? flat : 0];
        bound_.start(thread, launch_, id, flat);
        if (!bound_.module.has_barrier) resume(thread, flat);
      }
      if (bound_.module.has_barrier) run_in_step();
      detector_.end_group();
    }
  }

  Stop resume(Invocation& thread, uint32_t flat) {
    address_unit_.poll();
    detector_.enter(group_ * bound_.group_size() + flat);
    const Stop stop = thread.run(unfinished_line_ != 0 ? kIterationsOnceStuck : iterations_);
    if (stop == Stop::out_of_iterations && unfinished_line_ == 0)
      unfinished_line_ = thread.last().line;
    return stop;
  }

  void run_in_step() {
    while (true) {
      const ir::Instruction* barrier = nullptr;
      bool stuck = false;
      for (uint32_t i = 0; i < bound_.group_size(); ++i) {
        const uint32_t flat = nth(i, bound_.group_size());
        const Stop stop = resume(threads_[flat], flat);
        stuck |= stop == Stop::out_of_iterations;
        if (stop == Stop::at_barrier) barrier = &threads_[flat].last();
      }
      if (stuck || barrier == nullptr) return;
      if (std::any_of(threads_.begin(), threads_.end(),
                      [&](const Invocation& thread) { return &thread.last() != barrier; })) {
        Cause cause = Cause::of(Reason::divergent_barrier, barrier->line);
        // A thread whose path is open has run past its barriers, and may not have diverged.
        cause.constrained = std::any_of(threads_.begin(), threads_.end(),
                                        std::mem_fn(&Invocation::skipped_a_barrier));
        detector_.clobber_all(cause);
        return;
      }
      detector_.pass_barrier(barrier->as<ir::Sync>()->fence);
    }
  }

  const BoundModule& bound_;
  RecordOrder order_;
  bool descends_;
  RaceDetector& detector_;
  AddressUnit address_unit_;
  std::vector<Invocation> threads_;
  uint32_t iterations_;
  uint32_t launch_ = 0;
  uint32_t group_ = 0;
  uint32_t unfinished_line_ = 0;
};

}  // namespace

Outcome run_serially(const BoundModule& bound, RaceDetector& detector, RecordOrder order,
                     ThreadOrder threads) {
  return SerialScheduler(bound, detector, order, threads).run();
}

void take_views(const BoundModule& bound, RaceDetector& detector, Outcome& outcome) {
  for (uint32_t i = 0; i < bound.views.size(); ++i) {
    const View& view = bound.views[i];
    if (view.resource.is_uav()) outcome.views.emplace_back(i, view, detector.storage(i).values());
  }
}

}  // namespace dxatom
