#include "model/exec/machine.h"

#include <utility>

namespace dxatom {
namespace {

constexpr uint32_t kAll = Hazards::kAll;
const std::array<Bits, 3> kAnywhere{Bits(0, kAllBits), Bits(0, kAllBits), Bits(0, kAllBits)};

Value opened(const Value& value, const Cause& cause) { return Value::open(value.cause | cause); }

Cause undefined_by(const Race& race, uint32_t line) {
  Cause cause = Cause::of(Reason::race, line);
  cause.constrained = race.doubtful;
  return cause;
}

Value traced(Value value, uint32_t line, Role role) {
  if (!value.is_open()) value.cause = {.line = line, .role = role};
  if (value.cause.line == 0) value.cause.line = line;
  return value;
}

}  // namespace

Machine::Machine(const std::vector<View>& views, const Hazards& known)
    : views_(views), known_(known), storage_(views.begin(), views.end()) {}

void Machine::enter(uint32_t launch, uint32_t group, uint32_t thread) {
  launch_ = launch;
  group_ = group;
  thread_ = thread;
}

Hazards::Scope Machine::spill_scope(uint32_t view) const {
  return {launch_, view, is_shared(view) ? group_ : kAll, kAll};
}

bool Machine::covers(const Spill& spill, uint32_t view, uint32_t word) const {
  if (word == storage_[view].counter()) return spill.takes_counter;
  for (size_t axis = 0; axis < 3; ++axis) {
    const uint32_t size = views_[view].extent[axis];
    if (!possibly(equal(spill.at[axis], Bits(word % size)))) return false;
    word /= size;
  }
  return true;
}

Machine::Entry& Machine::entry_of(uint32_t view, uint32_t word) {
  Cell& cell = storage_[view].cell(word);
  Window& window = window_of(view);
  if (cell.entry >= window.entries.size() || window.entries[cell.entry].cell != &cell) {
    cell.entry = static_cast<uint32_t>(window.entries.size());
    window.entries.push_back({&cell, view, word,
                              known_.race({launch_, view, group_, window.number}, word),
                              known_.race({launch_, view, kAll, kAll}, word)});
  }
  return window.entries[cell.entry];
}

Value Machine::seen_by(const Access& access, const Entry& entry) {
  Value seen = entry.cell->value;
  if (const Race* race = entry.among_threads; race && race->writers.meets(Party(thread_))) {
    seen = race->clash ? Value::open(undefined_by(*race, access.line))
                       : Value::open(Cause::of(Reason::order, access.line));
  }
  if (const Race* race = entry.among_groups; race && race->writers.meets(Party(group_))) {
    const bool stale = access.kind == Access::Kind::load && !views_[access.view].memory.coherent;
    seen = Value::open(stale ? undefined_by(*race, access.line)
                             : Cause::of(Reason::order, access.line));
  }
  const Hazards::Scope scope = spill_scope(access.view);
  for (const Spill& spill : found_.spills(scope)) {
    if (covers(spill, access.view, access.word)) seen = opened(seen, spill.cause);
  }
  for (const Spill& spill : known_.spills(scope)) {
    const bool comes_later =
        spill.threads == Party(thread_) ||
        (spill.groups == Party(group_) && spill.window > window_of(access.view).number);
    if (!comes_later && covers(spill, access.view, access.word)) seen = opened(seen, spill.cause);
  }
  return seen;
}

void Machine::record(const Access& access, Entry& entry) const {
  const Party self(thread_);
  Traffic traffic{.operand = access.value.word.bits,
                  .atomic = access.atomic,
                  .order_matters = access.atomic == Atomic::exch && access.value.is_open(),
                  .doubtful = access.doubtful};
  if (access.returns) traffic.readers = self;
  if (access.kind != Access::Kind::load) traffic.writers = self;
  entry.threads.add(traffic, self);
  if (access.kind == Access::Kind::store) entry.storers.add(self);
  if (access.kind == Access::Kind::atomic) entry.updaters.add(self);
}

Value Machine::perform(const Access& access) {
  Entry& entry = entry_of(access.view, access.word);
  record(access, entry);
  const Value seen = access.returns ? seen_by(access, entry) : Value{};
  if (access.kind == Access::Kind::load) {
    return seen.cause.line == 0 ? traced(seen, access.line, Role::loaded) : seen;
  }

  // The word itself follows this one order, which is right for writes that commute. For the
  // others, it is opened once the race is over.
  Value& word = entry.cell->value;
  if (access.kind == Access::Kind::store) {
    word = access.value.cause.line == 0 ? traced(access.value, access.line, Role::stored)
                                        : access.value;
    return {};
  }
  const auto update = [&](const Value& old) {
    return updated(access.atomic, old.word, access.compare.word, access.value.word);
  };
  const Cause inputs = access.atomic == Atomic::exch
                           ? access.value.cause
                           : word.cause | access.compare.cause | access.value.cause;
  word = traced({update(word), inputs}, access.line, Role::updated);
  return traced({returned(access.atomic, seen.word, update(seen)), seen.cause}, access.line,
                Role::returned);
}

void Machine::spill(uint32_t view, const std::array<Bits, 3>& at, const Cause& cause) {
  found_.add(spill_scope(view), {at, cause, Party(thread_), Party(group_), window_of(view).number});
}

void Machine::lose(uint32_t view, const Cause& cause) {
  for (uint32_t each = 0; each < views_.size(); ++each) {
    if (each == view || (is_shared(view) && is_shared(each))) spill(each, kAnywhere, cause);
  }
}

void Machine::lose_everything(const Cause& cause) {
  for (uint32_t view = 0; view < views_.size(); ++view) {
    if (views_[view].memory.slot.file != File::uav && !is_shared(view)) continue;
    found_.add(spill_scope(view),
               {kAnywhere, cause, Party(thread_), Party(group_), window_of(view).number, true});
  }
}

void Machine::close(Window& window) {
  for (const Entry& entry : window.entries) {
    const Traffic& traffic = entry.threads;
    const bool clash = is_shared(entry.view) && entry.storers.meets(entry.updaters);
    if (clash || traffic.races()) {
      found_.add({launch_, entry.view, group_, window.number}, entry.word,
                 {traffic.writers, traffic.scrambles(), clash, traffic.doubtful});
    }
    Value& value = entry.cell->value;
    if (const Race* race = entry.among_threads; race && race->clash) {
      value = Value::open(undefined_by(*race, value.cause.line));
    } else if (race && race->scrambled) {
      value = opened(value, Cause::of(Reason::order, value.cause.line));
    }
    entry.cell->groups.add(traffic, Party(group_));
  }
  window.entries.clear();
  ++window.number;
}

void Machine::pass_barrier(uint32_t flags) {
  if ((flags & control::kSyncShared) != 0) close(shared_);
  if ((flags & (control::kSyncUavGroup | control::kSyncUavGlobal)) != 0) close(device_);
}

void Machine::end_group() {
  for (Window* window : {&shared_, &device_}) {
    close(*window);
    window->number = 0;
  }
  for (uint32_t view = 0; view < views_.size(); ++view) {
    if (is_shared(view)) storage_[view].reset();
  }
}

void Machine::end_launch() {
  for (uint32_t view = 0; view < views_.size(); ++view) {
    if (views_[view].memory.slot.file != File::uav) continue;
    const Hazards::Scope scope{launch_, view, kAll, kAll};
    storage_[view].each_touched([&](uint32_t word, Cell& cell) {
      const Traffic traffic = std::exchange(cell.groups, {});
      if (traffic.races()) {
        found_.add(scope, word, {traffic.writers, traffic.scrambles(), false, traffic.doubtful});
      }
      if (const Race* race = known_.race(scope, word); race && race->scrambled) {
        cell.value = opened(cell.value, Cause::of(Reason::order, cell.value.cause.line));
      }
    });
    for (const Spill& spill : found_.spills(scope)) {
      for (uint32_t word = 0; word < storage_[view].size(); ++word) {
        if (!covers(spill, view, word)) continue;
        Value& value = storage_[view].cell(word).value;
        value = spill.cause.constrained ? opened(value, spill.cause) : Value::open(spill.cause);
      }
    }
  }
}

}  // namespace dxatom
