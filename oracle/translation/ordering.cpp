#include "oracle/translation/ordering.h"

#include <algorithm>
#include <unordered_map>
#include <utility>

namespace dxatom::translation {
namespace {

constexpr size_t kMostReads = 4;       // of a word since its last write, that are kept
constexpr size_t kMostConflicts = 32;  // of two threads, that are searched for a cycle

/// Two steps of different threads on one word, of which one writes; in the order of the trace.
struct Conflict {
  uint32_t first, second;
};

/// What the module's syncs do for two accesses.
struct Synchronization {
  Ordering release = Ordering::none, acquire = Ordering::none;
  uint32_t line = 0;  // of the sync to blame

  [[nodiscard]] Ordering weaker() const { return std::min(release, acquire); }
};

class OrderingChecker {
 public:
  explicit OrderingChecker(Replay& replay) : replay_(replay), steps_(replay.trace.steps) {
    for (const ir::Instruction& each : replay.source.module.code)
      has_syncs_ |= each.as<ir::Sync>() != nullptr;
  }

  std::vector<Judgement> check() && {
    struct WordState {
      std::optional<uint32_t> write;
      std::vector<uint32_t> reads;
    };
    std::unordered_map<uint64_t, WordState> words;
    for (uint32_t step = 0; step < steps_.size() && !fault_; ++step) {
      if (replay_.instruction_of(step).address() == nullptr) continue;
      const auto [view, word] = steps_[step].request;
      // A g# has at most 2^16 words, and each group has its own.
      const uint64_t group = resource(step).is_shared() ? id_of(step).group : 0;
      auto& [write, reads] = words[uint64_t{view} << 44 | group << 16 | word];
      if (write) meet({*write, step});
      if (kind_of(step) == AccessKind::load) {
        if (reads.size() < kMostReads) reads.push_back(step);
        continue;
      }
      for (const uint32_t read : std::exchange(reads, {})) meet({read, step});
      write = step;
    }
    for (const auto& [threads, conflicts] : concurrent_) {
      for (size_t i = 0; i < conflicts.size() * conflicts.size() && !fault_; ++i)
        check_cycle(conflicts[i / conflicts.size()], conflicts[i % conflicts.size()]);
    }
    std::vector<Judgement> found;
    for (std::optional<Judgement>* each : {&fault_, &disputed_}) {
      if (*each && !replay_.clobbers()) found.push_back(std::move(**each));
    }
    return found;
  }

 private:
  [[nodiscard]] AccessKind kind_of(uint32_t step) const {
    return replay_.instruction_of(step).access_kind();
  }
  [[nodiscard]] const Visibility& visibility(uint32_t step) const {
    return replay_.instruction_of(step).address()->visibility;
  }
  [[nodiscard]] const Resource& resource(uint32_t step) const {
    return replay_.target.views[steps_[step].request.view].resource;
  }
  [[nodiscard]] ThreadId id_of(uint32_t step) const {
    return {steps_[step].thread, steps_[step].thread / replay_.target.group_size()};
  }
  [[nodiscard]] Domain domain_between(const Conflict& pair) const {
    return id_of(pair.first).group == id_of(pair.second).group ? Domain::group : Domain::device;
  }
  [[nodiscard]] Scope scope_of(const Conflict& pair) const {
    return domain_between(pair) == Domain::device ? Scope::device
                                                  : group_scope(resource(pair.first));
  }
  bool is_in_source(const Conflict& pair) {
    return replay_.counterpart(pair.first).line != 0 && replay_.counterpart(pair.second).line != 0;
  }

  void accuse_access(Rule rule, std::string_view what, uint32_t step) {
    fault_ = replay_.accuse(rule, fmt::format("{} {}", resource(step).label(), what),
                            replay_.counterpart(step).line, replay_.instruction_of(step).line);
  }

  void meet(const Conflict& pair) {
    const auto [a, b] = pair;
    const Domain domain = domain_between(pair);
    if (fault_ || steps_[a].thread == steps_[b].thread) return;
    const bool are_atomic = kind_of(a) == AccessKind::atomic && kind_of(b) == AccessKind::atomic;
    const bool is_read = kind_of(a) != AccessKind::store || kind_of(b) != AccessKind::store;
    for (const uint32_t each : {a, b}) {
      if (are_atomic && visibility(each).domain < domain && is_in_source(pair))
        return accuse_access(
            rule::kSpirvScope,
            "has an atomic whose scope leaves out a thread that updates the same word", each);
      if (domain == Domain::device && resource(a).coherent && is_read &&
          visibility(each).is_private && is_in_source(pair))
        return accuse_access(
            rule::kSpirvCoherence,
            "is globallycoherent, and shared between groups, but its access is not coherent", each);
    }
    const Scope scope = scope_of(pair);
    if (!has_syncs_ || !is_in_scope(scope, resource(a)) || !is_in_source(pair)) return;
    for (const auto& [earlier, later] : {pair, Conflict{b, a}}) {
      if (barrier_orders(scope, id_of(earlier), replay_.counterpart(earlier).syncs, id_of(later),
                         replay_.counterpart(later).syncs) != 0)
        return accuse_unless_full(by_barrier(earlier, later), {earlier, later}, "barrier");
    }
    // Fences on both sides of a barrier do all that the barrier's own would.
    if (domain == Domain::group && by_barrier(a, b).weaker() == Ordering::full) return;
    const Conflict by_thread = steps_[a].thread < steps_[b].thread ? pair : Conflict{b, a};
    std::vector<Conflict>& all =
        concurrent_[{steps_[by_thread.first].thread, steps_[by_thread.second].thread}];
    if (all.size() < kMostConflicts) all.push_back(by_thread);
  }

  /// A thread's syncs, and how many barriers it had passed before each.
  const std::vector<std::pair<uint32_t, uint32_t>>& syncs_of(uint32_t thread) {
    const auto [entry, is_new] = syncs_.try_emplace(thread);
    uint32_t barriers = 0;
    for (const uint32_t step :
         is_new ? replay_.thread(thread).steps : std::span<const uint32_t>()) {
      if (replay_.instruction_of(step).as<ir::Sync>() == nullptr) continue;
      entry->second.emplace_back(step, barriers);
      barriers += replay_.instruction_of(step).is_barrier() ? 1 : 0;
    }
    return entry->second;
  }

  /// The thread's first sync after this step.
  auto sync_after(uint32_t step) {
    return std::ranges::lower_bound(syncs_of(steps_[step].thread), std::pair(step, 0U));
  }

  uint32_t barriers_before(uint32_t step) {
    const auto next = sync_after(step);
    if (next == syncs_of(steps_[step].thread).begin()) return 0;
    return next[-1].second + (replay_.instruction_of(next[-1].first).is_barrier() ? 1 : 0);
  }

  Ordering ordering_by(uint32_t sync, Domain domain, Side side, uint32_t access) const {
    return ordering_of(replay_.instruction_of(sync).as<ir::Sync>()->semantics(), domain, side,
                       kind_of(access), visibility(access));
  }

  // The earlier access must be released at or before a barrier, and the later one acquired at or
  // after it. A read is over once it has its value, so a later write needs only the barrier.
  Synchronization by_barrier(uint32_t earlier, uint32_t later) {
    const uint32_t from = barriers_before(earlier), to = barriers_before(later);
    const auto &own = syncs_of(steps_[earlier].thread), &other = syncs_of(steps_[later].thread);
    if (from < to && kind_of(earlier) == AccessKind::load) return {Ordering::full, Ordering::full};
    Ordering release = Ordering::none, acquire = Ordering::none;
    uint32_t blamed_sync = 0;
    for (auto sync = sync_after(earlier);
         sync != own.end() && sync->second < to && release != Ordering::full; ++sync) {
      release = std::max(release, ordering_by(sync->first, Domain::group, Side::before, earlier));
      blamed_sync = replay_.instruction_of(sync->first).line;
    }
    for (auto sync = sync_after(later);
         from < to && sync != other.begin() && acquire != Ordering::full;) {
      --sync;
      if (sync->second + (replay_.instruction_of(sync->first).is_barrier() ? 1 : 0) <= from) break;
      acquire = std::max(acquire, ordering_by(sync->first, Domain::group, Side::after, later));
    }
    return {release, acquire, blamed_sync};
  }

  void accuse_unless_full(const Synchronization& found, const Conflict& pair,
                          std::string_view sync) {
    if (found.weaker() == Ordering::none) {
      const SourceLines& lines = replay_.source.module.lines;
      const Replay::Counterpart &first = replay_.counterpart(pair.first),
                                &second = replay_.counterpart(pair.second);
      fault_ = replay_.accuse(
          rule::kSpirvSemantics,
          fmt::format(
              "the shader's {} orders {} before {} for another thread, and the module does not",
              sync, lines.name(first.line), lines.name(second.line)),
          second.sync_lines[group_scope(resource(pair.second))], found.line);
    } else if (found.weaker() == Ordering::incoherent) {
      accuse_access(
          rule::kSpirvCoherence,
          fmt::format("is shared across a {}, but its access is not made available or visible",
                      sync),
          found.release == Ordering::incoherent ? pair.first : pair.second);
    }
  }

  void check_fence(const Conflict& own, Domain domain) {
    Ordering release = Ordering::none, acquire = Ordering::none;
    uint32_t blamed_sync = 0;
    const auto& all = syncs_of(steps_[own.first].thread);
    for (auto sync = sync_after(own.first); sync != all.end() && sync->first < own.second; ++sync) {
      release = std::max(release, ordering_by(sync->first, domain, Side::before, own.first));
      acquire = std::max(acquire, ordering_by(sync->first, domain, Side::after, own.second));
      blamed_sync = replay_.instruction_of(sync->first).line;
    }
    accuse_unless_full({release, acquire, blamed_sync}, own, "fence");
  }

  // One thread has x and then y; the other has y and then x.
  void check_cycle(const Conflict& x, const Conflict& y) {
    const Conflict one{x.first, y.first}, other{y.second, x.second};
    const Scope scope = scope_of(x);
    const auto is_fenced = [&](const Conflict& own) {
      return replay_.counterpart(own.first).syncs.fences[scope] <
             replay_.counterpart(own.second).syncs.fences[scope];
    };
    const Request &on_x = steps_[x.first].request, &on_y = steps_[y.first].request;
    if (scope != scope_of(y) || (on_x.view == on_y.view && on_x.word == on_y.word) ||
        !is_fenced(one) || !is_fenced(other))
      return;
    // Fences that acquire and release forbid a cycle only if one thread reads from the other in it.
    const auto reads_from = [&](uint32_t write, uint32_t read) {
      return kind_of(write) != AccessKind::load && kind_of(read) != AccessKind::store;
    };
    if (reads_from(one.second, other.first) || reads_from(other.second, one.first)) {
      check_fence(one, domain_of(scope));
      if (!fault_) check_fence(other, domain_of(scope));
      return;
    }
    if (disputed_) return;
    const auto sync = sync_after(one.first);
    disputed_ = replay_.accuse(
        rule::kSpirvSemantics,
        "the shader needs a sequentially consistent fence, and Vulkan's only acquire and release",
        replay_.counterpart(one.second).sync_lines[scope],
        sync == syncs_of(steps_[one.first].thread).end()
            ? 0
            : replay_.instruction_of(sync->first).line);
    disputed_->disputed = kAcquireRelease;
  }

  Replay& replay_;
  const std::vector<Step>& steps_;
  bool has_syncs_ = false;
  std::map<std::pair<uint32_t, uint32_t>, std::vector<Conflict>> concurrent_;  // by their threads
  std::map<uint32_t, std::vector<std::pair<uint32_t, uint32_t>>> syncs_;
  std::optional<Judgement> fault_, disputed_;
};

}  // namespace

std::vector<Judgement> weak_ordering_in(Replay& replay) { return OrderingChecker(replay).check(); }

}  // namespace dxatom::translation
