#include "oracle/check/linearize/recorder.h"

#include <fmt/core.h>

#include <algorithm>

namespace dxatom::linearize {
namespace {

constexpr uint32_t kAll = Hazards::kAll;

}  // namespace

Recorder::Recorder(const Evidence& evidence, const Hazards& known, size_t expected_operations)
    : RaceDetector(evidence.bound.views, known),
      bound_(evidence.bound),
      evidence_(evidence),
      first_thread_{0},
      clocks_(bound_.group_size()),
      latest_(views_.size()) {
  journal_.operations = reserved_vector<Operation>(expected_operations);
  for (uint32_t launch = 0; launch < bound_.launches.size(); ++launch) {
    first_thread_.push_back(first_thread_.back() + bound_.threads(launch));
  }
  if (evidence.log == nullptr) return;
  log_view_ = bound_.module.find(evidence.log->slot).value();
  for (const ir::Instruction& each : bound_.module.code) {
    const ir::Address* address = each.address();
    if (address != nullptr && address->resource == log_view_) log_cursor_ = address->components[0];
  }
}

Site Recorder::site_of(const ExecutionPoint& point) const {
  return {first_thread_[launch_] + thread_, point.iterations, point.label};
}

Recorder::Clock& Recorder::clock() {
  Clock& own = clocks_[thread_ - group_ * bound_.group_size()];
  const uint32_t thread = first_thread_[launch_] + thread_;
  if (own.thread != thread) own = {thread};
  return own;
}

void Recorder::fence(const ExecutionPoint& point, const Fence& fence) {
  Clock& own = clock();
  own.syncs.pass(fence);
  own.barriers += fence.is_barrier ? 1 : 0;
  journal_.dependent |= point.uncertainty != nullptr;
}

// Once a word has had a race, all later accesses to it are written down, since they show what the
// race left.
uint32_t Recorder::contest_of(const Entry& entry) {
  auto& latest = latest_[entry.view];
  const bool races = entry.among_threads != nullptr || entry.among_groups != nullptr;
  if (!races && latest.empty()) return kNone;
  const auto found = latest.find(entry.word);
  uint32_t previous = found == latest.end() ? kNone : found->second;
  Contest next{{entry.view, entry.word}, launch_, kAll, kAll};
  if (entry.among_groups == nullptr) {
    next.group = group_;
    next.window = window_of(entry.view).number;
  }
  if (previous != kNone) {
    const Contest& before = journal_.contests[previous];
    const bool same_group = before.launch == next.launch && before.group == next.group;
    if (same_group && before.window == next.window) return previous;
    if (!same_group && is_shared(entry.view)) previous = kNone;
  }
  if (!races && previous == kNone) return kNone;
  if (previous != kNone) journal_.contests[previous].last = false;
  next.previous = previous;
  if (!entry.cell->value.is_open()) next.start = entry.cell->value.word.bits;
  journal_.contests.push_back(next);
  return latest[entry.word] = static_cast<uint32_t>(journal_.contests.size() - 1);
}

std::optional<uint32_t> Recorder::answer(const Access& access) const {
  if (access.point.iterations == ExecutionPoint::kUnknownIteration) return std::nullopt;
  const ReadLog* log = evidence_.log;
  if (log != nullptr && std::binary_search(log->lines.begin(), log->lines.end(), access.line)) {
    const Value& cursor = (*access.point.registers)[log_cursor_];
    const uint32_t word = cursor.word.bits / 4;
    if (!cursor.is_open() && (word + 1) % log->capacity != 0) {
      return evidence_.observed_memory->at({log_view_, word});
    }
  }
  return evidence_.script.find(site_of(access.point));
}

Operation& Recorder::write_down(const Access& access, uint32_t contest) {
  journal_.contests[contest].vague |=
      access.optional || access.compare.is_open() || access.value.is_open();
  Clock& own = clock();
  const Scope scope = group_scope(views_[access.view].resource);
  return journal_.operations.emplace_back(
      Operation{.site = site_of(access.point),
                .contest = contest,
                .compare = access.compare.word.bits,
                .value = access.value.word.bits,
                .epoch = evidence_.dependent ? own.operations++ : own.syncs.fences[scope],
                .window = evidence_.dependent ? own.barriers : window_of(access.view).number,
                .atomic = access.writes() ? access.atomic : AtomicOp::or_});
}

Value Recorder::perform(const Access& access) {
  Entry& entry = entry_of(access.view, access.word);
  const uint32_t contest = contest_of(entry);
  Value result = perform_on(entry, access);
  const bool operands_wait = access.compare.cause.pending || access.value.cause.pending;
  // A result that is only stored away, where nobody races for it, orders nothing.
  journal_.dependent |= access.point.is_pending() ||
                        (operands_wait && (contest != kNone || access.kind != AccessKind::store));
  Operation* operation = contest != kNone ? &write_down(access, contest) : nullptr;
  if (!access.returns) return result;

  const bool is_free = result.is_open() && !result.cause.constrained;
  if (!is_free && (operation != nullptr || evidence_.races_unknown)) {
    const Role role = access.writes() ? Role::returned : Role::loaded;
    const auto known = result.is_open() || evidence_.races_unknown ? answer(access) : std::nullopt;
    if (known) result = {Bits(*known), {.line = access.line, .role = role}};
  }
  if (operation == nullptr || is_free) {
    result.cause.pending = result.is_unsettled();
  } else if (result.is_open()) {
    result.cause.pending = true;
    if (access.point.iterations != ExecutionPoint::kUnknownIteration)
      result.pending_read = static_cast<uint32_t>(journal_.operations.size());
  } else {
    operation->see(result.word.bits);
  }
  return result;
}

void Recorder::unresolved(const UnresolvedAccess& access) {
  journal_.dependent |= access.cause.pending;
  RaceDetector::unresolved(access);
}

Journal Recorder::finish() {
  for (Contest& contest : journal_.contests) {
    if (!found().has_clobbers()) break;
    const auto [view, word] = contest.place;
    // A spill in an earlier launch shows in the contest's start, but not in its predecessor's end.
    const uint32_t since =
        contest.previous == kNone ? contest.launch : journal_.contests[contest.previous].launch;
    const auto until =
        static_cast<uint32_t>(contest.last ? first_thread_.size() - 2 : contest.launch);
    for (uint32_t launch = since; launch <= until; ++launch) {
      for (const Clobber& clobber :
           found().clobbers({launch, view, is_shared(view) ? contest.group : kAll, kAll})) {
        contest.clobbered |= clobber.covers(views_[view], word);
      }
    }
  }
  return std::move(journal_);
}

std::pair<uint32_t, uint32_t> locate_thread(const BoundModule& bound, uint32_t thread) {
  uint32_t launch = 0;
  while (thread >= bound.threads(launch)) thread -= bound.threads(launch++);
  return {launch, thread};
}

std::string name_thread(const BoundModule& bound, uint32_t thread) {
  const auto [launch, number] = locate_thread(bound, thread);
  return bound.launches.size() == 1 ? fmt::format("thread {}", number)
                                    : fmt::format("thread {} of launch {}", number, launch);
}

}  // namespace dxatom::linearize
