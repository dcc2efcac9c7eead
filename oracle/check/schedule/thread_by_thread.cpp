#include <deque>
#include <numeric>
#include <set>

#include "oracle/check/schedule/guided.h"

namespace dxatom::schedule {
namespace {

constexpr uint32_t kMostForced = 32;

class ThreadByThread {
 public:
  ThreadByThread(Machine& machine, const Guide& guide, uint32_t launch, std::mt19937* shuffle)
      : machine_(machine),
        guide_(guide),
        launch_(launch),
        is_queued_(machine.bound.threads(launch)) {
    machine.begin_launch(launch);
    std::vector<uint32_t> threads(is_queued_.size());
    std::iota(threads.begin(), threads.end(), 0);
    for (uint32_t i = 1; shuffle != nullptr && i < threads.size(); ++i)
      std::swap(threads[i], threads[(*shuffle)() % (i + 1)]);
    for (const uint32_t thread : threads) {
      machine.turn(thread);
      go_on(thread);
    }
  }

  bool run() && {
    // Once a whole round has failed, threads may go as far as they can, and then hope for the best.
    for (size_t failures = 0; !queue_.empty();) {
      const uint32_t thread = queue_.front();
      queue_.pop_front();
      is_queued_[thread] = false;
      if (!machine_.can_run(thread)) continue;
      const bool is_stuck = failures > queue_.size();
      failures = advance(thread, is_stuck, false) ? 0 : failures + 1;
      while (!hints_.empty()) {
        const uint32_t hinted = hints_.back();
        hints_.pop_back();
        if (machine_.can_run(hinted) && advance(hinted, false, true)) failures = 0;
      }
      if (failures <= 2 * queue_.size() + 2) continue;
      if (!force()) return false;
      failures = 0;
    }
    return true;
  }

 private:
  /// Makes an access that the guide is against.
  bool force() {
    if (queue_.empty() || (!guide_.is_hopeful && guide_.last_writers.empty()))
      return queue_.empty();
    const auto is_free = [&](uint32_t thread) {
      const bool is_held = try_thread(machine_, guide_, thread).is_held;
      machine_.restore();
      return !is_held;
    };
    std::erase_if(
        queue_, [&](uint32_t thread) { return !(is_queued_[thread] = machine_.can_run(thread)); });
    const auto free = std::ranges::find_if(queue_, is_free);
    if (queue_.empty() || ++forced_ > kMostForced) return queue_.empty();
    const uint32_t thread = free != queue_.end() ? *free : queue_.front();
    machine_.turn(thread);
    go_on(thread);
    return true;
  }

  void enqueue(uint32_t thread) {
    if (!is_queued_[thread]) queue_.push_back(thread);
    is_queued_[thread] = true;
  }

  void go_on(uint32_t thread) {
    const uint32_t size = machine_.bound.group_size(), group = thread / size;
    if (machine_.can_run(thread)) enqueue(thread);
    for (uint32_t i = 0, released = machine_.release(group) ? size : 0; i < released; ++i)
      enqueue(group * size + i);
  }

  template <class Table, class Wanted>
  void hint(Table& table, const Wanted& wanted) {
    auto found = table.lower_bound({wanted, 0});
    while (found != table.end() && found->first == wanted && !machine_.can_run(found->second))
      found = table.erase(found);
    if (found == table.end() || found->first != wanted) return;
    hints_.push_back(found->second);
    table.erase(found);
  }

  bool advance(uint32_t thread, bool is_stuck, bool is_hinted) {
    const size_t first = machine_.steps().size();
    const Trial trial = try_thread(machine_, guide_, thread);
    if (trial.end != Trial::End::stopped) {
      machine_.restore();
      const uint32_t turns = is_stuck || trial.confirmed != 0 ? trial.turns : 0;
      for (uint32_t turn = 0; turn < turns; ++turn) machine_.turn(thread);
      if (trial.seen && (turns != 0 || !is_hinted)) hint(writers_, *trial.seen);
      if (trial.written) writers_.emplace(*trial.written, thread);
      if (trial.wanted) readers_.emplace(*trial.wanted, thread);
      if (turns == 0) {
        enqueue(thread);
        return false;
      }
    }
    for (const Step& step : std::span(machine_.steps()).subspan(first)) {
      if (!step.changes()) continue;
      const Word now = machine_.value(step.key).word.bits;
      hint(readers_, Reading{step.key, now});
      const auto owner = guide_.reservations.find({launch_, step.key.group, step.key.place, now});
      if (owner != guide_.reservations.end()) hints_.push_back(owner->second.thread);
    }
    go_on(thread);
    return true;
  }

  Machine& machine_;
  const Guide& guide_;
  uint32_t launch_, forced_ = 0;
  std::deque<uint32_t> queue_;
  std::vector<bool> is_queued_;
  std::vector<uint32_t> hints_;
  std::set<std::pair<Reading, uint32_t>> readers_;  // the threads that wait for each
  std::set<std::pair<Record, uint32_t>> writers_;   // and those that would make each
};

}  // namespace

bool run_thread_by_thread(Machine& machine, const Guide& guide, std::mt19937* shuffle) {
  for (uint32_t launch = 0; launch < machine.bound.launches.size(); ++launch) {
    if (!ThreadByThread(machine, guide, launch, shuffle).run()) return false;
  }
  return true;
}

}  // namespace dxatom::schedule
