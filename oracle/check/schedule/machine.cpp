#include "oracle/check/schedule/machine.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "model/domain/numeric.h"

namespace dxatom::schedule {
namespace {

constexpr uint32_t kInstructionsInAUnit = 16;  // of the budget's work
constexpr uint32_t kInstructionsInATurn = 12;  // that its bookkeeping costs as much as
constexpr size_t kMostSteps = size_t{1} << 22;
constexpr const char* kTooLong = "the execution is too long to follow";

/// A float that may be any of a few is one of them from here on, so that a retry loop can go by it.
Value pinned(const Value& value) {
  if (!value.is_open() || !value.range.tight || value.range.form == ValueRange::Form::integers)
    return value;
  const FloatInterval floats = interval_of(value);
  return floats.is_finite()
             ? Value::known(std::bit_cast<Word>(std::midpoint(floats.low, floats.high)))
             : value;
}

uint64_t mixed(uint64_t hash, uint64_t more) {
  return (std::rotl(hash, 23) ^ more) * 0x9e3779b97f4a7c15;
}

uint64_t mixed(uint64_t hash, const Value& value) {
  return mixed(mixed(hash, std::bit_cast<uint64_t>(value.word)),
               uint64_t{value.range.low} << 32 | value.range.high);
}

uint64_t change_of_hash(const Step& step) {
  const uint64_t word = mixed(0, WordKey::Hash()(step.key));
  const auto with = [&](const Value& value) { return mixed(mixed(word, value), word); };
  return with(step.after) - with(step.before);
}

bool is_in_a_loop(const ir::Module& module, ir::Label at) {
  return std::any_of(module.code.begin() + at, module.code.end(), [&](const ir::Instruction& each) {
    return each.target() != nullptr && *each.target() <= at;
  });
}

}  // namespace

std::vector<bool> every_access(const ir::Module& module) {
  std::vector<bool> pauses;
  for (const ir::Instruction& each : module.code)
    pauses.push_back(each.address() != nullptr &&
                     module.resources[each.address()->resource].is_writable());
  return pauses;
}

Machine::Machine(const BoundModule& ready, const ir::Liveness& liveness,
                 const std::vector<bool>& pauses, Budget& budget)
    : bound(ready),
      liveness_(liveness),
      pauses_(pauses),
      budget_(budget),
      address_unit_(ready, *this) {}

void Machine::begin_launch(uint32_t launch, uint32_t most_groups) {
  launch_ = launch;
  releases_.clear();
  std::erase_if(memory_,
                [&](const auto& word) { return bound.views[word.first.place.view].is_shared(); });
  stopped_.assign(std::min(volume(bound.grid(launch)), most_groups), 0);
  budget_.spend(size_t{groups()} * bound.group_size());
  threads_ = std::vector<Thread>(size_t{groups()} * bound.group_size());
}

Machine::Thread& Machine::started(uint32_t thread) {
  Thread& own = threads_[thread];
  if (!own.invocation) {
    bound.start(own.invocation.emplace(bound.module, address_unit_), launch_,
                unflatten(thread / bound.group_size(), bound.grid(launch_)),
                thread % bound.group_size());
  }
  return own;
}

bool Machine::is_jump_back(ir::Label at) const {
  const auto* jump = bound.module.code[at].as<ir::Jump>();
  return jump != nullptr && jump->target <= at;
}

uint64_t Machine::hash_of(const Invocation& thread, uint64_t hash) const {
  const Registers& registers = thread.registers();
  for (uint32_t each = 0; each < registers.size(); ++each) {
    if (liveness_.is_live(thread.next(), ir::Reg{each})) hash = mixed(hash, registers[each]);
  }
  return hash;
}

bool Machine::repeats_a_lap(Thread& thread) const {
  const ir::Label at = thread.invocation->next();
  const uint64_t hash = hash_of(*thread.invocation, 0);
  const auto lap = std::ranges::find(thread.laps, at, &std::pair<ir::Label, uint64_t>::first);
  if (lap != thread.laps.end()) return std::exchange(lap->second, hash) == hash;
  thread.laps.emplace_back(at, hash);
  return false;
}

void Machine::charge(uint32_t instructions) {
  if ((instructions_ += instructions) >= 64 * kInstructionsInAUnit)
    budget_.spend(std::exchange(instructions_, 0) / kInstructionsInAUnit);
}

Machine::Status Machine::turn(uint32_t thread) {
  running_ = thread;
  charge(kInstructionsInATurn);
  const bool is_new = !threads_[thread].invocation;
  Thread& own = started(thread);
  Invocation& invocation = *own.invocation;
  own.status = Status::ready;
  if (is_new && pauses_[0]) return own.status;
  // The next lap of an outer loop starts its inner ones afresh.
  if (is_jump_back(invocation.next())) {
    std::erase_if(own.laps, [&](const auto& lap) {
      return lap.first < invocation.next() &&
             lap.first >= *bound.module.code[invocation.next()].target();
    });
  }
  do {
    charge(1);
    const Invocation::Stop stop = invocation.step();
    if (stop == Invocation::Stop::out_of_iterations) throw Abandoned();
    if (stop == Invocation::Stop::paused) continue;
    ++stopped_[thread / bound.group_size()];
    return own.status = stop == Invocation::Stop::finished ? Status::finished : Status::at_barrier;
  } while (!pauses_[invocation.next()] && !is_jump_back(invocation.next()));
  const bool waits = is_jump_back(invocation.next()) && repeats_a_lap(own);
  has_waited_ |= waits;
  return own.status = waits ? Status::waiting : Status::ready;
}

bool Machine::release(uint32_t group) {
  if (stopped_[group] != bound.group_size()) return false;
  const std::span threads =
      std::span(threads_).subspan(size_t{group} * bound.group_size(), bound.group_size());
  const auto first = std::ranges::find(threads, Status::at_barrier, &Thread::status);
  if (first == threads.end()) {
    for (Thread& thread : threads) thread.invocation.reset();
    return false;
  }
  const ir::Label after = first->invocation->next();
  for (Thread& thread : threads) {
    if (thread.status == Status::finished || thread.invocation->next() != after)
      throw Abandoned{after - 1};
    thread.status = Status::ready;
    thread.laps.clear();
  }
  stopped_[group] = 0;
  lap_start_ = steps_.size();
  if (is_in_a_loop(bound.module, after - 1)) note_release(group, threads);
  return true;
}

void Machine::note_release(uint32_t group, std::span<const Thread> threads) {
  uint64_t hash = mixed(mixed(mixed(1, group), threads[0].invocation->next()), memory_hash_);
  for (const Thread& thread : threads) hash = hash_of(*thread.invocation, hash);
  const auto [entry, is_new] = releases_.try_emplace(hash, steps_.size());
  lap_start_ = std::exchange(entry->second, steps_.size());
  has_waited_ |= !is_new;
}

Value Machine::value(const WordKey& key) const {
  const auto found = memory_.find(key);
  return found != memory_.end() ? found->second
                                : initial_value(bound.views[key.place.view], key.place.word);
}

ViewContents Machine::contents(ir::ResourceId view) const {
  ViewContents words(bound.views[view]);
  for (const auto& [key, value] : memory_) {
    if (key.place.view == view) words.set(key.place.word, value);
  }
  return words;
}

Value Machine::perform(const Access& access) {
  if (steps_.size() >= kMostSteps) throw LimitExceeded(kTooLong);
  const View& view = bound.views[access.view];
  const WordKey key{{access.view, access.word},
                    view.is_shared() ? running_ / bound.group_size() : 0};
  const auto [entry, is_new] = memory_.try_emplace(key);
  Value& word = entry->second;
  if (is_new) word = initial_value(view, access.word);
  Step& step =
      steps_.emplace_back(Step{.launch = launch_,
                               .thread = running_,
                               .label = access.point.label,
                               .is_store = access.point.instruction->as<ir::Store>() != nullptr,
                               .is_on_a_uav = !view.is_shared(),
                               .key = key,
                               .before = word,
                               .after = word});
  if (access.atomic == AtomicOp::cmp_exch) {
    Access exact = access;
    exact.value = pinned(access.value);
    step.after = word = exact.left(word);
  } else if (access.writes()) {
    step.after = word = access.left(word);
  }
  for (const ir::Reg component : access.point.instruction->address()->components)
    step.address_line =
        std::max(step.address_line, (*access.point.registers)[component].cause.line);
  step.value_line = access.value.cause.line;
  if (const auto mask = masks.find(step.label); mask != masks.end())
    step.is_masked =
        ((*access.point.registers)[mask->second.value].word == Bits(0)) == mask->second.nonzero;
  if (step.changes()) {
    threads_[running_].laps.clear();
    memory_hash_ += change_of_hash(step);
  }
  if (hazards != nullptr && is_incoherent_load(view.resource, access.kind, true)) {
    const Race* race =
        hazards->sure_race({launch_, access.view, Hazards::kAll, Hazards::kAll}, access.word);
    if (race != nullptr && race->writers.conflicts_with(AccessorSet(running_ / bound.group_size())))
      return Value::open(Cause::of(Reason::race, access.line));
  }
  return access.returns ? access.result(step.before) : Value{};
}

// A write that may damage its resource need not.
void Machine::unresolved(const UnresolvedAccess& access) {
  if (access.writes() && (access.clobbers != Clobbers::resource || access.cause.constrained))
    throw Abandoned();
}

void Machine::fence(const ExecutionPoint& point, const Fence& /*fence*/) {
  if (steps_.size() >= kMostSteps) throw LimitExceeded(kTooLong);
  steps_.push_back({launch_, running_, point.label, true});
}

void Machine::save(uint32_t thread) {
  const Thread& own = threads_[thread];
  saved_.thread = thread;
  saved_.registers = own.invocation->registers();
  saved_.next = own.invocation->next();
  saved_.status = own.status;
  saved_.laps = own.laps;
  saved_.steps = steps_.size();
}

void Machine::restore() {
  for (; steps_.size() > saved_.steps; steps_.pop_back()) {
    const Step& step = steps_.back();
    if (step.is_sync) continue;
    memory_[step.key] = step.before;
    memory_hash_ -= change_of_hash(step);
  }
  Thread& own = threads_[saved_.thread];
  if (!can_run(saved_.thread)) --stopped_[saved_.thread / bound.group_size()];
  own.invocation->place(saved_.registers, saved_.next);
  own.status = saved_.status;
  own.laps = saved_.laps;
}

}  // namespace dxatom::schedule
