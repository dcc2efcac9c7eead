#include "model/exec/machine.h"

#include <utility>

namespace dxatom {
namespace {

constexpr uint32_t kAll = Hazards::kAll;

Value opened(const Value& value, const Cause& cause) { return Value::open(value.cause | cause); }

Cause undefined_by(const Race& race, uint32_t line) {
  Cause cause = Cause::of(Reason::race, line);
  cause.constrained = race.doubtful;
  return cause;
}

const Race* race_on(const Hazards::Races* races, uint32_t word) {
  if (races == nullptr) return nullptr;
  const auto found = races->find(word);
  return found == races->end() ? nullptr : &found->second;
}

}  // namespace

Machine::Machine(const std::vector<View>& views, const Hazards& known)
    : views_(views), known_(known), storage_(views.begin(), views.end()), races_(views.size()) {}

void Machine::begin_group(uint32_t launch, uint32_t group) {
  launch_ = launch;
  group_ = group;
  look_up_races();
}

void Machine::look_up_races() {
  if (known_.empty()) return;
  for (uint32_t view = 0; view < views_.size(); ++view) {
    races_[view] = {known_.races({launch_, view, group_, window_of(view).number}),
                    known_.races({launch_, view, kAll, kAll})};
  }
}

Hazards::Scope Machine::spill_scope(uint32_t view) const {
  return {launch_, view, is_shared(view) ? group_ : kAll, kAll};
}

Machine::Entry& Machine::entry_of(uint32_t view, uint32_t word) {
  Cell& cell = storage_[view].cell(word);
  Window& window = window_of(view);
  if (cell.entry >= window.entries.size() || window.entries[cell.entry].cell != &cell) {
    cell.entry = static_cast<uint32_t>(window.entries.size());
    window.entries.push_back({&cell, view, word, race_on(races_[view].among_threads, word),
                              race_on(races_[view].among_groups, word)});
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
  return found_.has_spills() || known_.has_spills() ? after_spills(access, seen) : seen;
}

Value Machine::after_spills(const Access& access, Value seen) {
  const Hazards::Scope scope = spill_scope(access.view);
  const View& view = views_[access.view];
  for (const Spill& spill : found_.spills(scope)) {
    if (spill.covers(view, access.word)) seen = spill.over(seen);
  }
  for (const Spill& spill : known_.spills(scope)) {
    const bool comes_later =
        spill.threads == Party(thread_) ||
        (spill.groups == Party(group_) && spill.window > window_of(access.view).number);
    if (!comes_later && spill.covers(view, access.word)) seen = spill.over(seen);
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
  return perform_on(entry_of(access.view, access.word), access);
}

Value Machine::perform_on(Entry& entry, const Access& access) {
  record(access, entry);
  const Value result = access.returns ? access.result(seen_by(access, entry)) : Value{};
  // The word itself follows this one order, which is right for writes that commute. For the
  // others, it is opened once the race is over.
  if (access.writes()) entry.cell->value = access.left(entry.cell->value);
  return result;
}

void Machine::spill(uint32_t view, const Coordinates& at, const Cause& cause, bool takes_counter) {
  found_.add(spill_scope(view),
             {at, cause, Party(thread_), Party(group_), window_of(view).number, takes_counter});
}

void Machine::stray(const Stray& access) {
  for (uint32_t view = 0; access.writes() && view < views_.size(); ++view) {
    if (access.reaches(views_, view)) {
      spill(view, access.at, access.cause, access.reach == Stray::Reach::everything);
    }
  }
}

void Machine::lose_everything(const Cause& cause) {
  Machine::stray({.reach = Stray::Reach::everything, .cause = cause});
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
  if ((flags & control::kSyncUav) != 0) close(device_);
  look_up_races();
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
    const Hazards::Races* known = known_.races(scope);
    storage_[view].each_touched([&](uint32_t word, Cell& cell) {
      const Traffic traffic = std::exchange(cell.groups, {});
      if (traffic.races()) {
        found_.add(scope, word, {traffic.writers, traffic.scrambles(), false, traffic.doubtful});
      }
      if (const Race* race = race_on(known, word); race && race->scrambled) {
        cell.value = opened(cell.value, Cause::of(Reason::order, cell.value.cause.line));
      }
    });
    for (const Spill& spill : found_.spills(scope)) {
      for (uint32_t word = 0; word < storage_[view].size(); ++word) {
        if (!spill.covers(views_[view], word)) continue;
        Value& value = storage_[view].cell(word).value;
        value = spill.over(value);
      }
    }
  }
}

}  // namespace dxatom
