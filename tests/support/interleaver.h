#pragma once

#include <random>

#include "model/exec/invocation.h"
#include "oracle/check/judge.h"

namespace dxatom {

/// Runs a case one access at a time, in a random order of threads. The case has no barriers, g# or
/// undefined values. A thread goes on by starting over with the results that it has had.
class Interleaver : MemorySystem {
 public:
  Interleaver(const Case& test_case, std::mt19937& random)
      : bound_(compile(test_case), test_case.launches, test_case.bindings) {
    for (const Binding& each : test_case.bindings)
      result.push_back({each.slot, {each.data.begin(), each.data.end()}, each.counter});
    for (uint32_t launch = 0; launch < bound_.launches.size(); ++launch) {
      std::vector<std::pair<uint32_t, std::vector<Value>>> running(bound_.threads(launch));
      for (uint32_t id = 0; id < running.size(); ++id) running[id].first = id;
      for (uint32_t steps = 0; !running.empty() && (has_ended = steps < kSteps); ++steps) {
        // The first threads get the most turns, so that the others fail and wait often.
        const auto thread =
            running.begin() + std::min<int>(random() % running.size(), random() % running.size());
        if (!step(launch, thread->first, thread->second)) running.erase(thread);
      }
    }
  }

  Observation result;
  bool has_ended = true;

 private:
  static constexpr uint32_t kSteps = 600;

  bool step(uint32_t launch, uint32_t id, std::vector<Value>& past) {
    past_ = &past;
    next_ = 0;
    has_stepped_ = false;
    AddressUnit address_unit(bound_, *this);
    Invocation thread(bound_.module, address_unit);
    bound_.start(thread, launch, unflatten(id / bound_.group_size(), bound_.grid(launch)),
                 id % bound_.group_size());
    thread.run(static_cast<uint32_t>(past.size()) + 1);
    return has_stepped_;
  }

  Value perform(const Access& access) override {
    if (next_ < past_->size()) return (*past_)[next_++];
    if (std::exchange(has_stepped_, true))
      return Value::known(0);  // the rest of the run is discarded
    const View& view = bound_.views[access.view];
    ObservedResource& resource =
        *std::ranges::find(result, view.resource.slot, &ObservedResource::slot);
    auto& word = access.word == view.counter_word() ? resource.counter : resource.data[access.word];
    const Value found = Value::known(*word);
    if (access.writes()) word = access.left(found).word.bits;
    ++next_;
    return past_->emplace_back(access.result(found));
  }
  void unresolved(const UnresolvedAccess& /*access*/) override {}

  BoundModule bound_;
  std::vector<Value>* past_ = nullptr;
  size_t next_ = 0;
  bool has_stepped_ = false;
};

}  // namespace dxatom
