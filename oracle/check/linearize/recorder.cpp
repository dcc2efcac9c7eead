#include "oracle/check/linearize/recorder.h"

#include <fmt/format.h>

#include <algorithm>

#include "model/limits.h"

namespace dxatom::linearize {
namespace {

constexpr uint32_t kAll = Hazards::kAll;

/// Empty unless the result comes to the log unchanged, as that of a narrow format does not.
std::optional<LogEntry> log_entry_of(std::span<const ir::Instruction> code, ir::Label read,
                                     ir::ResourceId log) {
  std::vector<ir::Reg> copies{code[read].result()};
  uint32_t words_before = 0;
  for (const ir::Instruction& each : code.subspan(read + 1)) {
    if (each.target() != nullptr || (each.line != code[read].line && each.line < limits::kLines))
      break;
    if (const auto* store = each.as<ir::Store>();
        store != nullptr && store->address.resource == log) {
      if (std::ranges::count(copies, store->value) != 0)
        return LogEntry{store->address.components[0], words_before};
      ++words_before;
    }
    const auto* move = each.as<ir::IntArith>();
    const bool is_copy = move != nullptr && move->op == IntOp::mov &&
                         std::ranges::count(copies, move->operands[0]) != 0;
    std::erase(copies, each.result());
    if (is_copy) copies.push_back(each.result());
  }
  return std::nullopt;
}

}  // namespace

HistoryRecorder::HistoryRecorder(const ReplayInputs& inputs, const Hazards& known,
                                 size_t expected_operations)
    : RaceDetector(inputs.bound.views, known),
      bound_(inputs.bound),
      inputs_(inputs),
      may_record_(!known.empty()),
      first_thread_{0},
      clocks_(bound_.group_size()),
      latest_(views_.size()) {
  history_.operations = reserved_vector<Operation>(expected_operations);
  for (uint32_t launch = 0; launch < bound_.launches.size(); ++launch) {
    first_thread_.push_back(first_thread_.back() + bound_.threads(launch));
  }
  if (inputs.log == nullptr) return;
  log_view_ = bound_.module.find(inputs.log->slot).value();
  const std::vector<ir::Instruction>& code = bound_.module.code;
  log_entries_.resize(code.size());
  for (ir::Label at = 0; at < code.size(); ++at) {
    if (code[at].address() != nullptr &&
        std::ranges::binary_search(inputs.log->lines, code[at].line))
      log_entries_[at] = log_entry_of(code, at, log_view_);
  }
}

Site HistoryRecorder::site_of(const ExecutionPoint& point) const {
  return {first_thread_[launch_] + thread_, point.iterations, point.label};
}

HistoryRecorder::Clock& HistoryRecorder::clock() {
  Clock& own = clocks_[thread_ - group_ * bound_.group_size()];
  const uint32_t thread = first_thread_[launch_] + thread_;
  if (own.thread != thread) own = {thread};
  return own;
}

void HistoryRecorder::fence(const ExecutionPoint& point, const Fence& fence) {
  history_.dependent |= point.uncertainty != nullptr;
  if (!may_record_) return;
  Clock& own = clock();
  own.syncs.pass(fence);
  own.barriers += fence.is_barrier ? 1 : 0;
}

// Once a word has had a race, all later accesses to it are recorded, since they show what the
// race left.
[[gnu::noinline]] uint32_t HistoryRecorder::location_of(const Entry& entry) {
  auto& latest = latest_[entry.view];
  const auto found = latest.find(entry.word);
  uint32_t previous = found == latest.end() ? kNone : found->second;
  LocationHistory next{{entry.view, entry.word}, launch_, kAll, kAll};
  if (entry.among_groups == nullptr) {
    next.group = group_;
    next.interval = interval_of(entry.view).number;
  }
  if (previous != kNone) {
    const LocationHistory& before = history_.locations[previous];
    const bool same_group = before.launch == next.launch && before.group == next.group;
    if (same_group && before.interval == next.interval) return previous;
    if (!same_group && is_shared(entry.view)) previous = kNone;
  }
  if (!entry.races() && previous == kNone) return kNone;
  if (previous != kNone) history_.locations[previous].last = false;
  next.previous = previous;
  if (!value_of(entry).is_open()) next.start = value_of(entry).word.bits;
  history_.has_undefined |= is_undefined(value_of(entry).cause.reason);
  history_.locations.push_back(next);
  return latest[entry.word] = static_cast<uint32_t>(history_.locations.size() - 1);
}

std::optional<uint32_t> HistoryRecorder::answer(const Access& access) const {
  if (access.point.iterations == ExecutionPoint::kUnknownIteration) return std::nullopt;
  if (const auto entry = log_entries_.empty() ? std::nullopt : log_entries_[access.point.label]) {
    const Value& cursor = (*access.point.registers)[entry->cursor];
    const uint32_t word = cursor.word.bits / 4;
    const uint32_t capacity = inputs_.log->capacity;
    if (!cursor.is_open() && word % capacity + entry->words_before + 1 < capacity)
      return inputs_.observed->at({log_view_, word + entry->words_before});
  }
  return inputs_.results.find(site_of(access.point));
}

Operation& HistoryRecorder::record(const Access& access, uint32_t location) {
  history_.locations[location].has_open_operands |=
      access.optional || access.compare.is_open() || access.value.is_open();
  history_.has_undefined |= is_undefined((access.compare.cause | access.value.cause).reason);
  Clock& own = clock();
  const Scope scope = group_scope(views_[access.view].resource);
  return history_.operations.emplace_back(
      Operation{.site = site_of(access.point),
                .location = location,
                .compare = access.compare.word.bits,
                .value = access.value.word.bits,
                .epoch = inputs_.dependent ? own.operations++ : own.syncs.fences[scope],
                .interval = inputs_.dependent ? own.barriers : interval_of(access.view).number,
                .atomic = access.writes() ? access.atomic : AtomicOp::or_,
                .kind = access.kind});
}

[[gnu::flatten]] Value HistoryRecorder::perform(const Access& access) {
  Entry& entry = entry_of(access.view, access.word);
  const bool may_have_history = entry.races() || !latest_[entry.view].empty();
  if (may_have_history && !entry.note) entry.note = location_of(entry);
  const uint32_t location = entry.note.value_or(kNone);
  Value result = perform_on(entry, access);
  const bool operands_wait = access.compare.cause.pending || access.value.cause.pending;
  // A result that is only stored away, where nobody races for it, orders nothing.
  history_.dependent |= access.point.is_pending() ||
                        (operands_wait && (location != kNone || access.kind != AccessKind::store));
  Operation* operation = location != kNone ? &record(access, location) : nullptr;
  if (!access.returns) return result;

  const bool is_free = result.is_open() && !result.cause.constrained;
  if (!is_free && (operation != nullptr || inputs_.races_unknown)) {
    const Role role = access.writes() ? Role::returned : Role::loaded;
    const auto known = result.is_open() || inputs_.races_unknown ? answer(access) : std::nullopt;
    if (known) result = {Bits(*known), {.line = access.line, .role = role}};
  }
  if (operation == nullptr || is_free) {
    result.cause.pending = result.is_unsettled();
  } else if (result.is_open()) {
    result.cause.pending = true;
    if (access.point.iterations != ExecutionPoint::kUnknownIteration)
      result.pending_read = static_cast<uint32_t>(history_.operations.size());
  } else {
    operation->observe(result.word.bits);
  }
  return result;
}

void HistoryRecorder::unresolved(const UnresolvedAccess& access) {
  history_.dependent |= access.cause.pending;
  RaceDetector::unresolved(access);
}

History HistoryRecorder::finish() {
  for (LocationHistory& location : history_.locations) {
    if (!found().has_clobbers()) break;
    const auto [view, word] = location.place;
    // A clobber in an earlier launch shows in the history's start, but not in its predecessor's
    // end.
    const uint32_t since =
        location.previous == kNone ? location.launch : history_.locations[location.previous].launch;
    const auto until =
        static_cast<uint32_t>(location.last ? first_thread_.size() - 2 : location.launch);
    for (uint32_t launch = since; launch <= until; ++launch) {
      for (const Clobber& clobber :
           found().clobbers({launch, view, is_shared(view) ? location.group : kAll, kAll})) {
        location.clobbered |= clobber.covers(views_[view], word);
      }
    }
  }
  return std::move(history_);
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
