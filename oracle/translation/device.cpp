#include "oracle/translation/device.h"

#include <algorithm>
#include <list>
#include <set>

namespace dxatom::translation {
namespace {

constexpr uint32_t kWaveThreads = 4;
constexpr uint32_t kIterationsInATurn = 64;
constexpr uint32_t kMostIterations = 1U << 22;  // of the groups that run together
constexpr size_t kMostSteps = 1U << 24, kMostRegisters = 1U << 25;

}  // namespace

class Device::Scheduler {
 public:
  Scheduler(Device& device, uint32_t launch)
      : device_(device), bound_(device.bound_), code_(bound_.module.code), trace_{launch} {}

  Trace run() && {
    const uint32_t size = bound_.group_size(), groups = volume(bound_.grid(trace_.launch));
    const uint32_t together = (kWaveThreads + size - 1) / size;
    for (uint32_t first = 0; first < groups && trace_.gap.empty(); first += together) {
      begin_groups(first, std::min(together, groups - first));
      for (iterations_ = 0; unfinished_ > 0 && trace_.gap.empty();) {
        for (size_t lane = 0; lane < lanes_.size() && trace_.gap.empty(); lane += kWaveThreads)
          run_wave(std::span(lanes_).subspan(lane,
                                             std::min<size_t>(kWaveThreads, lanes_.size() - lane)));
        for (size_t lane = 0; lane < lanes_.size(); lane += size)
          pass_barrier(std::span(lanes_).subspan(lane, size));
      }
    }
    return std::move(trace_);
  }

 private:
  struct Group {
    std::vector<std::vector<Datum>> shared;  // by view
    std::map<std::pair<ir::Label, uint32_t>, Word> uniforms;
  };

  struct Lane {
    enum class State : uint8_t { ready, running, at_barrier, finished };

    uint32_t number;
    Group* group;
    State state = State::ready;
    Thread* thread = nullptr;
    ir::Label last = 0;
    uint32_t iterations = 0;
  };
  using State = Lane::State;

  void begin_groups(uint32_t first, uint32_t count) {
    groups_.assign(count, {});
    lanes_.clear();
    for (Group& group : groups_) {
      for (const View& view : bound_.views) {
        const Resource& own = view.resource;
        group.shared.emplace_back(
            view.is_shared() ? view.words() : 0,
            own.starts_zeroed ? Datum{} : Datum::undefined(Reason::uninitialized, own.line));
      }
      for (uint32_t flat = 0; flat < bound_.group_size(); ++flat)
        lanes_.push_back(
            {first * bound_.group_size() + static_cast<uint32_t>(lanes_.size()), &group});
    }
    unfinished_ = lanes_.size();
  }

  // Only the threads that have started and not finished hold registers.
  void start(Lane& lane) {
    if (idle_.empty() && threads_.size() * bound_.module.registers.size() > kMostRegisters)
      throw LimitExceeded("the threads of a group have too many registers");
    if (idle_.empty()) idle_.push_back(&threads_.emplace_back(bound_));
    lane.thread = idle_.back();
    idle_.pop_back();
    lane.thread->start(trace_.launch, lane.number);
    lane.state = State::running;
  }

  void run_wave(std::span<Lane> wave) {
    const uint32_t end_of_turn = iterations_ + kIterationsInATurn;
    for (bool runs = true; runs && iterations_ < end_of_turn && trace_.gap.empty();) {
      runs = false;
      for (Lane& lane : wave) {
        if (lane.state == State::ready) start(lane);
        if (lane.state != State::running || !trace_.gap.empty()) continue;
        step(lane);
        runs = true;
      }
    }
  }

  void step(Lane& lane) {
    if (++polls_ % 4096 == 0) device_.budget_.check_time();
    if (trace_.steps.size() > kMostSteps) throw LimitExceeded("the launch makes too many accesses");
    Thread& thread = *lane.thread;
    const ir::Label at = lane.last = thread.advance();
    const ir::Instruction& each = code_[at];
    if (each.address() != nullptr && !thread.is_guessing) {
      const auto [view, word] = thread.request();
      Datum& cell =
          (bound_.views[view].is_shared() ? lane.group->shared : device_.memory_)[view][word];
      trace_.steps.push_back({lane.number, at, thread.request(), cell});
      cell = thread.complete(at, cell);
    }
    for (const Use& use : thread.uses) take_use(lane, use);
    thread.uses.clear();
    if (thread.is_guessing) return;
    if (each.as<ir::Sync>() != nullptr) {
      trace_.steps.push_back({lane.number, at});
      if (each.is_barrier()) lane.state = State::at_barrier;
    } else if (each.as<ir::ClobberAll>() != nullptr) {
      note(Hazard::Kind::undefined_behaviour, lane, {.at = at});
    } else if (const auto* assume = each.as<ir::AssumeUniform>()) {
      const Word index = thread[assume->value].bits;
      if (lane.group->uniforms.try_emplace({at, lane.iterations}, index).first->second != index)
        note(Hazard::Kind::divergent_index, lane, {.at = at});
    } else if (each.as<ir::Jump>() != nullptr) {
      ++lane.iterations;
      if (++iterations_ > kMostIterations) trace_.gap = "a loop of the module met the step limit";
    } else if (each.as<ir::Return>() != nullptr) {
      lane.state = State::finished;
      idle_.push_back(&thread);
      --unfinished_;
    }
  }

  void take_use(const Lane& lane, const Use& use) {
    if (is_undefined(use.datum.reason)) return note(Hazard::Kind::undefined_use, lane, use);
    trace_.gap =
        fmt::format("{} of the module {} (SPIR-V: {})",
                    use.sink == Use::Sink::branch ? "a branch" : "an address",
                    explain(use.datum.reason), bound_.module.source_map(use.datum.line)->text);
  }

  void note(Hazard::Kind kind, const Lane& lane, const Use& use) {
    const uint32_t place = kind == Hazard::Kind::undefined_use ? use.datum.line : use.at;
    if (noted_.emplace(kind, use.sink, place).second)
      trace_.hazards.push_back({kind, lane.number, use});
  }

  // A barrier that is not uniform lets its threads go on, so that the rest of the run is seen.
  void pass_barrier(std::span<Lane> group) {
    const auto waiting = std::ranges::find(group, State::at_barrier, &Lane::state);
    if (waiting == group.end() || std::ranges::any_of(group, [](const Lane& lane) {
          return lane.state == State::ready || lane.state == State::running;
        }))
      return;
    for (Lane& lane : group) {
      if (lane.last != waiting->last)
        note(Hazard::Kind::divergent_barrier, *waiting, {.at = waiting->last});
      if (lane.state == State::at_barrier) lane.state = State::running;
    }
  }

  Device& device_;
  const BoundModule& bound_;
  std::span<const ir::Instruction> code_;
  Trace trace_;
  std::vector<Group> groups_;
  std::vector<Lane> lanes_;
  std::list<Thread> threads_;
  std::vector<Thread*> idle_;
  std::set<std::tuple<Hazard::Kind, Use::Sink, uint32_t>> noted_;
  size_t unfinished_ = 0;
  uint32_t iterations_ = 0, polls_ = 0;
};

Device::Device(const BoundModule& bound, const Budget& budget) : bound_(bound), budget_(budget) {
  for (const View& view : bound.views) {
    std::vector<Datum>& words = memory_.emplace_back();
    if (!view.resource.is_uav()) continue;
    words.reserve(view.words() + 1);
    for (const Word word : std::span(view.binding->data).subspan(view.first_word, view.words()))
      words.push_back({word});
    words.push_back({view.binding->counter.value_or(0)});
  }
}

Trace Device::run(uint32_t launch) { return Scheduler(*this, launch).run(); }

Observation Device::observation(Undefined undefined) const {
  const auto seen = [&](const Datum& datum) {
    return datum.open == 0 || (is_undefined(datum.reason) && undefined == Undefined::shown)
               ? std::optional(datum.bits)
               : std::nullopt;
  };
  Observation all;
  for (size_t i = 0; i < memory_.size(); ++i) {
    const View& view = bound_.views[i];
    if (!view.resource.is_uav()) continue;
    const std::vector<Word>& before = view.binding->data;
    ObservedResource& own =
        all.emplace_back(ObservedResource{view.resource.slot, {before.begin(), before.end()}});
    for (uint32_t word = 0; word < view.words(); ++word)
      own.data[view.first_word + word] = seen(memory_[i][word]);
    if (view.has_counter()) own.counter = seen(memory_[i].back());
  }
  return all;
}

}  // namespace dxatom::translation
