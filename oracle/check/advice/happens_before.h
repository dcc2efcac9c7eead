#pragma once

#include <map>

#include "oracle/check/schedule/machine.h"

namespace dxatom::advice {

/// Which steps of one launch are ordered. A thread's access is published by its next fence of the
/// right scope, and reaches others through its next barrier or signal: a write to a word that they
/// then read atomically or poll. These are vector clocks, but indexed by barrier and by word, which
/// are far fewer than threads.
///
/// It asks for no fence on the side that receives, and so orders more than the memory model does.
/// Two accesses that it leaves unordered race under any reading.
class HappensBefore {
 public:
  using Time = uint32_t;  // a step's number, from 1

  HappensBefore(uint32_t group_size, Budget& budget) : group_size_(group_size), budget_(budget) {}

  void sync(uint32_t thread, const Fence& fence, Time now);
  void send(uint32_t thread, const WordKey& word, Time now);
  void receive(uint32_t thread, const WordKey& word);

  /// Whether what `earlier` did at that time comes before the next step of `thread`.
  [[nodiscard]] bool orders(uint32_t earlier, Time then, Scope scope, uint32_t thread);
  [[nodiscard]] bool has_fenced(uint32_t thread) {
    return !threads_[thread].fences[Scope::group].empty();
  }

 private:
  using Channel = uint32_t;
  using Clock = std::map<Channel, Time>;  // the last that was heard on each

  struct Thread {
    std::shared_ptr<const Clock> heard;
    PerScope<std::vector<Time>> fences;
    std::vector<std::pair<Time, Channel>> sent;
  };
  struct Signal {
    Channel channel = 0;
    uint32_t arrivals = 0;  // at a barrier
    Clock clock;
    std::shared_ptr<const Clock> last_heard;  // that is part of `clock` already
  };

  void post(Thread& thread, Signal& signal, Time now);
  void join(Clock& into, const Clock& other);

  uint32_t group_size_;
  Budget& budget_;
  Channel channels_ = 0;
  std::unordered_map<uint32_t, Thread> threads_;
  std::unordered_map<uint32_t, Signal> barriers_;  // by group
  std::unordered_map<WordKey, Signal, WordKey::Hash> words_;
};

}  // namespace dxatom::advice
