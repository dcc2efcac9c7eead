#include "oracle/reach/trial.h"

#include "model/semantics/addressing.h"
#include "oracle/check/races/serial_scheduler.h"

namespace dxatom::reach {
namespace {

// A thread that runs for longer between barriers has most likely been given a wild count.
constexpr uint64_t kWorkInOneGo = 1U << 19;
constexpr uint64_t kWordsToRead = 1U << 13, kWordsToWrite = 1U << 18;
// What instructions cost beside an integer one. On an open path, registers are copied and merged.
constexpr uint64_t kFloatWork = 4, kIntervalWork = 16, kAccessWork = 4, kRegistersPerWork = 4;
// The bits that rounding may leave open in a float that is as good as known.
constexpr Word kLowBits = 0xffff;

bool is_undefined_value(const Value& value) {
  return value.is_open() && is_undefined(value.cause.reason);
}

class Recorder : public RaceDetector, public Tracer {
 public:
  Recorder(const BoundModule& bound, const Hazards& none, Trial& trial, uint64_t most_work)
      : RaceDetector(bound.views, none),
        code_(bound.module.code),
        trial_(trial),
        most_work_(most_work) {
    for (const ir::Instruction& each : code_)
      is_comparison_.push_back(compares_floats(each).has_value());
  }

  void before(ir::Label at, const Registers& registers, bool is_certain) override {
    const ir::Instruction& each = code_[at];
    trial_.work += each.as<ir::FloatArith>() != nullptr ? kFloatWork
                   : each.address() != nullptr          ? kAccessWork
                                                        : 1;
    if (const auto* arith = each.as<ir::FloatArith>()) {
      for (const ir::Reg operand : arith->operands)
        trial_.work += registers[operand].is_open() ? kIntervalWork : 0;
    }
    if (!is_certain)
      trial_.work += each.target() != nullptr ? registers.size() / kRegistersPerWork : 2;
    if (each.as<ir::Return>() != nullptr || each.as<ir::Sync>() != nullptr) resumed_ = trial_.work;
    if (trial_.work > std::min(most_work_, resumed_ + kWorkInOneGo))
      throw LimitExceeded("too long");
    Trace& trace = trial_.traces[at];
    trace.met = true;
    if (const ir::Address* address = each.address()) {
      trace.depth = std::max(trace.depth, Depth::attempted);
      make_room(*address, registers, each.as<ir::Load>() != nullptr ? kWordsToRead : kWordsToWrite);
    }
    if (!is_certain) return;
    std::array<ir::Reg, 3> operands{};
    if (const auto* branch = each.as<ir::Branch>()) operands[0] = branch->condition.value;
    if (const auto* arith = each.as<ir::IntArith>()) operands = arith->operands;
    if (const auto* arith = each.as<ir::FloatArith>()) operands = arith->operands;
    const Bits &a = registers[operands[0]].word, &b = registers[operands[1]].word;
    if ((a.open | b.open) > (each.as<ir::FloatArith>() != nullptr ? kLowBits : 0)) return;
    trace.cases |= 1U << ((a.bits != 0 ? 1 : 0) + (b.bits != 0 ? 2 : 0));
    if (is_comparison_[at]) trace.compared = {a.bits, b.bits};
  }

  Value perform(const Access& access) override {
    const Value& word = value_of(entry_of(access.view, access.word));
    const Value old = access.kind == AccessKind::store ? Value::known(word.word.bits) : word;
    const Value result = RaceDetector::perform(access);
    Trace& trace = trial_.traces[access.point.label];
    if (access.point.uncertainty != nullptr) trace.obstacle = *access.point.uncertainty;
    if (!access.writes() || access.point.uncertainty != nullptr) return result;
    const std::array values{old, access.compare, access.value};
    const Depth depth = std::ranges::any_of(values, is_undefined_value) ? Depth::undefined
                        : std::ranges::any_of(values, &Value::is_open)  ? Depth::defined
                        : word.word == old.word                         ? Depth::exact
                                                                        : Depth::effective;
    trace.depth = std::max(trace.depth, depth);
    return result;
  }

  void unresolved(const UnresolvedAccess& access) override {
    trial_.traces[access.point.label].obstacle = access.cause;
    RaceDetector::unresolved(access);
  }

  [[nodiscard]] bool is_clobbered(ir::ResourceId view) const {
    const Hazards::Region region{0, view, is_shared(view) ? 0 : Hazards::kAll, Hazards::kAll};
    return std::ranges::any_of(found().clobbers(region),
                               [](const Clobber& each) { return is_undefined(each.cause.reason); });
  }

 private:
  void make_room(const ir::Address& address, const Registers& registers, uint64_t most_words) {
    const View& view = views_[address.resource];
    if (address.is_counter || view.is_shared()) return;
    std::array<Word, 3> components{};
    for (size_t axis = 0; axis < 3; ++axis)
      components[axis] = registers[address.components[axis]].word.highest();
    const Location<Word> location =
        locate(view.resource.layout, view.extent, components, address.offset);
    if (location.outside == 0 || location.past_struct != 0) return;
    Extent wider = trial_.needed ? (*trial_.needed)[address.resource] : view.extent;
    uint64_t words = 1;
    for (size_t axis = 0; axis < 3; ++axis) {
      const uint64_t most =
          is_texture(view.resource.layout) ? texture_limit(view.resource.layout, axis) : most_words;
      if (location.at[axis] >= most) return;
      words *= wider[axis] = std::max(wider[axis], location.at[axis] + 1);
    }
    if (words > most_words) return;
    if (!trial_.needed)
      std::ranges::transform(views_, std::back_inserter(trial_.needed.emplace()), &View::extent);
    (*trial_.needed)[address.resource] = wider;
  }

  std::span<const ir::Instruction> code_;
  std::vector<bool> is_comparison_;
  Trial& trial_;
  uint64_t most_work_;
  uint64_t resumed_ = 0;
};

}  // namespace

std::optional<bool> compares_floats(const ir::Instruction& instruction) {
  const auto* integers = instruction.as<ir::IntArith>();
  const auto* floats = instruction.as<ir::FloatArith>();
  if (integers != nullptr && integers->op >= IntOp::eq && integers->op <= IntOp::uge) return false;
  if (floats != nullptr && floats->operation.op >= FloatOp::eq &&
      floats->operation.op <= FloatOp::ge)
    return true;
  return std::nullopt;
}

Trial::Trial(const std::shared_ptr<const ir::Module>& module, const Case& inputs,
             uint64_t most_work, const Budget& budget)
    : traces(module->code.size()) {
  BoundModule bound(module, inputs.launches, inputs.bindings);
  const Hazards none;
  Recorder recorder(bound, none, *this, most_work);
  bound.tracer = &recorder;
  bound.watchdog = [&] { budget.check_time(); };
  try {
    const Outcome outcome = run_serially(bound, recorder, RecordOrder::kept);
    finished = outcome.unfinished_line == 0;
    left_bounds = outcome.left_bounds;
  } catch (const LimitExceeded&) {  // what it did until then still guides the search
  }
  for (ir::Label at = 0; at < traces.size(); ++at) {
    const ir::Address* address = module->code[at].address();
    if (address != nullptr && (!finished || recorder.is_clobbered(address->resource)))
      traces[at].depth = std::min(traces[at].depth, Depth::undefined);
  }
}

}  // namespace dxatom::reach
