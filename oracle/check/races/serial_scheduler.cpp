#include "oracle/check/races/serial_scheduler.h"

#include <algorithm>

#include "model/exec/invocation.h"
#include "oracle/progress.h"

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
        group_size_(bound.group_size()),
        descends_(threads == ThreadOrder::descending),
        detector_(detector),
        address_unit_(bound, detector),
        threads_(bound.module.has_barrier ? bound.group_size() : 1,
                 Invocation(bound.module, address_unit_)),
        iterations_(kIterations / static_cast<uint32_t>(threads_.size())) {
    if (bound.launches.empty()) return;
    for (Invocation& thread : threads_) bound.start(thread, 0, {}, 0);
  }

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
      if (!bound_.views[i].is_append()) continue;
      ViewContents& words = detector_.contents(i);
      words.forget_beyond_count();
      if (order == RecordOrder::any && bound_.sees_record_order(i)) words.blend_records();
    }
  }

  [[nodiscard]] uint32_t nth(uint32_t n, uint32_t count) const {
    return descends_ ? count - 1 - n : n;
  }

  void run_launch() {
    const Extent groups = bound_.grid(launch_);
    Progress progress("group", volume(groups));
    for (uint32_t n = 0; n < volume(groups); ++n) {
      progress.step();
      group_ = nth(n, volume(groups));
      const Extent id = unflatten(group_, groups);
      detector_.begin_group(launch_, group_);
      for (uint32_t i = 0; i < group_size_; ++i) {
        const uint32_t flat = nth(i, group_size_);
        Invocation& thread = threads_[bound_.module.has_barrier ? flat : 0];
        bound_.restart(thread, launch_, id, flat);
        if (!bound_.module.has_barrier) resume(thread, flat);
      }
      if (bound_.module.has_barrier) run_in_step();
      detector_.end_group();
    }
  }

  [[gnu::always_inline]] Stop resume(Invocation& thread, uint32_t flat) {
    address_unit_.poll();
    detector_.enter(group_ * group_size_ + flat);
    const Stop stop = thread.run(unfinished_line_ != 0 ? kIterationsOnceStuck : iterations_);
    if (stop == Stop::out_of_iterations && unfinished_line_ == 0)
      unfinished_line_ = thread.last().line;
    return stop;
  }

  void run_in_step() {
    while (true) {
      const ir::Instruction* barrier = nullptr;
      const ir::Instruction* first = nullptr;
      bool stuck = false, diverged = false;
      for (uint32_t i = 0; i < group_size_; ++i) {
        const uint32_t flat = nth(i, group_size_);
        Invocation& thread = threads_[flat];
        const Stop stop = resume(thread, flat);
        if (i == 0) first = &thread.last();
        diverged |= &thread.last() != first;
        stuck |= stop == Stop::out_of_iterations;
        if (stop == Stop::at_barrier) barrier = &thread.last();
      }
      if (stuck || barrier == nullptr) return;
      if (diverged) {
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
  uint32_t group_size_;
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
    if (view.resource.is_uav())
      outcome.views.emplace_back(i, view, std::move(detector.contents(i)));
  }
}

}  // namespace dxatom
