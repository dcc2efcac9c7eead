#include "oracle/check/advice/happens_before.h"

#include <algorithm>

namespace dxatom::advice {

void HappensBefore::join(Clock& into, const Clock& other) {
  budget_.spend(other.size() / 4);
  auto next = into.begin();
  for (const auto& [channel, time] : other) {
    while (next != into.end() && next->first < channel) ++next;
    next = into.try_emplace(next, channel, time);
    next->second = std::max(next->second, time);
  }
}

void HappensBefore::post(Thread& thread, Signal& signal, Time now) {
  if (signal.channel == 0) signal.channel = ++channels_;
  if (thread.heard && thread.heard != signal.last_heard)
    join(signal.clock, *(signal.last_heard = thread.heard));
  signal.clock[signal.channel] = now;
  thread.sent.emplace_back(now, signal.channel);
}

void HappensBefore::sync(uint32_t thread, const Fence& fence, Time now) {
  for (const Scope scope : kScopes) {
    if (fence.scopes[scope]) threads_[thread].fences[scope].push_back(now);
  }
  if (!fence.is_barrier) return;
  const uint32_t group = thread / group_size_;
  Signal& barrier = barriers_[group];
  post(threads_[thread], barrier, now);
  if (++barrier.arrivals % group_size_ != 0) return;
  budget_.spend(barrier.clock.size() / 4);
  barrier.last_heard = std::make_shared<const Clock>(barrier.clock);
  for (uint32_t i = 0; i < group_size_; ++i)
    threads_[group * group_size_ + i].heard = barrier.last_heard;
}

void HappensBefore::send(uint32_t thread, const WordKey& word, Time now) {
  post(threads_[thread], words_[word], now);
}

void HappensBefore::receive(uint32_t thread, const WordKey& word) {
  const auto signal = words_.find(word);
  if (signal == words_.end()) return;
  std::shared_ptr<const Clock>& heard = threads_[thread].heard;
  Clock clock = heard ? *heard : Clock();
  join(clock, signal->second.clock);
  heard = std::make_shared<const Clock>(std::move(clock));
}

bool HappensBefore::orders(uint32_t earlier, Time then, Scope scope, uint32_t thread) {
  const std::shared_ptr<const Clock> heard = threads_[thread].heard;
  const Thread& source = threads_[earlier];
  const auto fence = std::ranges::lower_bound(source.fences[scope], then);
  const auto is_heard = [&](const std::pair<Time, Channel>& sent) {
    const auto last = heard->find(sent.second);
    return last != heard->end() && last->second >= sent.first;
  };
  const auto sent_from = [&](Time time) {
    return std::ranges::lower_bound(source.sent, std::pair(time, Channel{0}));
  };
  // A signal needs no fence to publish itself.
  return heard && (std::any_of(sent_from(then), sent_from(then + 1), is_heard) ||
                   (fence != source.fences[scope].end() &&
                    std::any_of(sent_from(*fence), source.sent.end(), is_heard)));
}

}  // namespace dxatom::advice
