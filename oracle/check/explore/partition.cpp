#include "oracle/check/explore/partition.h"

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <bit>

namespace dxatom::explore {
namespace {

constexpr size_t kTouches = 1U << 23;
constexpr size_t kWordsOfAnOpenAddress = 1U << 10;

/// A thread may access a word. Threads and groups are counted through all launches.
struct Touch {
  enum Kind : uint8_t { reads = 1, stores = 2, updates = 4 };

  WordKey key;
  uint32_t thread;
  uint8_t kinds;
};

std::vector<Word> values_below(const Bits& coordinate, uint32_t end) {
  const Word open = coordinate.open & static_cast<Word>(std::bit_ceil(uint64_t{end}) - 1);
  std::vector<Word> values;
  for (Word bits = 0; (coordinate.bits | bits) < end && values.size() <= kWordsOfAnOpenAddress;) {
    values.push_back(coordinate.bits | bits);
    bits = (bits - open) & open;  // the next larger subset
    if (bits == 0) break;
  }
  return values;
}

/// Lists the touches of a run. Throws LimitExceeded if they are too many.
class Footprints : public RaceDetector {
 public:
  Footprints(const BoundModule& bound, const Hazards& known)
      : RaceDetector(bound.views, known), bound_(bound), can_tie_(bound.views.size()) {
    for (uint32_t launch = 0; launch < bound.launches.size(); ++launch)
      first_threads.push_back(first_threads.back() + bound.threads(launch));
    for (const ir::Instruction& each : bound.module.code) {
      if (each.address() == nullptr || each.access_kind() == AccessKind::load) continue;
      const ir::ResourceId view = each.address()->resource;
      can_tie_[view] = !(bound.module.has_barrier && bound.views[view].is_shared());
    }
  }

  Value perform(const Access& access) override {
    if (can_tie_[access.view]) add({access.view, access.word}, *access.point.instruction);
    return RaceDetector::perform(access);
  }

  void unresolved(const UnresolvedAccess& access) override {
    RaceDetector::unresolved(access);
    if (access.writes() && access.clobbers != Clobbers::words) {
      // The g# of a group that is whole anyway are the only ones that are lost without harm.
      if (access.clobbers == Clobbers::everything || can_tie_[access.view]) give_up();
    }
    if (!can_tie_[access.view]) return;
    const Extent& extent = bound_.views[access.view].extent;
    const std::vector<Word> xs = values_below(access.at[0], extent[0]);
    const std::vector<Word> ys = values_below(access.at[1], extent[1]);
    const std::vector<Word> zs = values_below(access.at[2], extent[2]);
    if (xs.size() * ys.size() * zs.size() > kWordsOfAnOpenAddress) give_up();
    for (const Word z : zs) {
      for (const Word y : ys) {
        for (const Word x : xs)
          add({access.view, word_index(extent, std::array{x, y, z})}, *access.point.instruction);
      }
    }
  }

  std::vector<Touch> touches;
  std::vector<uint32_t> first_threads{0};  // of each launch, and then the count of all

 private:
  [[noreturn]] static void give_up() { throw LimitExceeded("the case does not split"); }

  // It goes by the instruction, since an atomic that may not happen has lost its operation.
  void add(Place place, const ir::Instruction& each) {
    if (touches.size() == kTouches) give_up();
    const uint32_t thread = first_threads[launch_] + thread_;
    const uint32_t group = bound_.views[place.view].is_shared() ? thread / bound_.group_size() : 0;
    const auto kinds =
        static_cast<uint8_t>((each.result() != ir::kUnused ? Touch::reads : 0) |
                             (each.as<ir::Store>() != nullptr ? Touch::stores : 0) |
                             (each.as<ir::AtomicRmw>() != nullptr ? Touch::updates : 0));
    touches.push_back({{place, group}, thread, kinds});
  }

  const BoundModule& bound_;
  std::vector<bool> can_tie_;  // by view
};

bool is_of_a_kind_that_splits(const BoundModule& bound, const RaceAnalysis& analysis) {
  if (bound.repeats || analysis.timed_out || analysis.every_order.unfinished_line != 0)
    return false;
  for (uint32_t launch = 0; launch < bound.launches.size(); ++launch) {
    for (uint32_t view = 0; view < bound.views.size(); ++view) {
      const auto& clobbers =
          analysis.hazards.clobbers({launch, view, Hazards::kAll, Hazards::kAll});
      if (bound.views[view].is_append() || std::ranges::any_of(clobbers, &Clobber::reaches_counter))
        return false;
    }
  }
  return bound.all_threads() <= kTouches;
}

/// A store also ties the atomics on its word, since it would end their release sequence.
bool passes_values(uint8_t kinds) {
  return kinds != Touch::reads && kinds != Touch::stores && kinds != Touch::updates;
}

}  // namespace

std::optional<std::vector<Part>> partition(const BoundModule& bound, const RaceAnalysis& analysis,
                                           std::span<const RacingWord> racing) {
  if (!is_of_a_kind_that_splits(bound, analysis)) return std::nullopt;
  Footprints footprints(bound, analysis.hazards);
  run_serially(bound, footprints, RecordOrder::any);
  std::vector<Touch>& touches = footprints.touches;
  std::ranges::sort(touches, {}, &Touch::key);

  const uint32_t threads = footprints.first_threads.back();
  boost::disjoint_sets_with_storage<> sets(threads);
  std::vector<bool> is_wanted(threads);
  const auto tie = [&](uint32_t a, uint32_t b) {
    if (a == b) return;
    sets.union_set(a, b);
    is_wanted[a] = is_wanted[b] = true;
  };
  for (uint32_t thread = 0; bound.module.has_barrier && thread < threads; ++thread)
    tie(thread, thread - thread % bound.group_size());
  std::vector<std::optional<uint32_t>> writers(racing.size());
  for (size_t first = 0, end = 0; first < touches.size(); first = end) {
    const Touch& own = touches[first];
    uint8_t kinds = 0;
    for (; end < touches.size() && touches[end].key == own.key; ++end) kinds |= touches[end].kinds;
    const auto word = std::ranges::lower_bound(racing, own.key.place, {}, &RacingWord::place);
    const bool races =
        word != racing.end() && word->place == own.key.place && kinds != Touch::reads;
    if (races) {
      writers[word - racing.begin()] = own.thread;
      is_wanted[own.thread] = true;
    }
    if (!races && !passes_values(kinds)) continue;
    for (size_t i = first; i < end; ++i) tie(own.thread, touches[i].thread);
  }

  std::vector<Part> parts;
  std::unordered_map<size_t, size_t> numbers;  // by root
  for (uint32_t thread = 0, launch = 0; thread < threads; ++thread) {
    while (thread >= footprints.first_threads[launch + 1]) ++launch;
    if (!is_wanted[thread]) continue;
    const auto [number, is_new] = numbers.try_emplace(sets.find_set(thread), parts.size());
    if (is_new) parts.emplace_back();
    parts[number->second].threads.push_back({launch, thread - footprints.first_threads[launch]});
  }
  for (size_t i = 0; i < racing.size(); ++i) {
    const auto [view, word] = racing[i].place;
    if (writers[i]) {
      parts[numbers.at(sets.find_set(*writers[i]))].words.push_back(racing[i]);
    } else if (!initial_value(bound.views[view], word).admits(racing[i].seen)) {
      return std::nullopt;
    }
  }
  return parts;
}

}  // namespace dxatom::explore
