#include "oracle/check/symbolic/interference.h"

#include <utility>

namespace dxatom::symbolic {
namespace {

constexpr uint64_t kEndless = uint64_t{1} << 32;
// After so many passes, what still grows becomes every word.
constexpr uint32_t kPassesForIntervals = 3, kPassesForLists = 12;

}  // namespace

Traffic Traffic::of(const Event& event, const ValueSet& operand) {
  Traffic traffic;
  if (!event.writes || operand.empty()) return traffic;
  const Bits bits = operand.bits();
  traffic.taint = operand.taint() & kUndefined;
  switch (event.op) {
    case AtomicOp::or_: traffic.rising = bits.highest(); break;
    case AtomicOp::and_: traffic.falling = ~bits.bits; break;
    case AtomicOp::xor_: traffic.rising = traffic.falling = bits.highest(); break;
    case AtomicOp::iadd:
      traffic.steps = bits.highest();
      if (operand.low() >= kSignBit) {
        traffic.down = event.repeated ? kEndless : kEndless - operand.low();
      } else {
        traffic.up = event.repeated ? kEndless : operand.high();
      }
      break;
    default: traffic.assigned = operand.stored();
  }
  return traffic;
}

void Traffic::add(const Traffic& other) {
  readers.add(other.readers);
  writers.add(other.writers);
  storers.add(other.storers);
  updaters.add(other.updaters);
  assigned = assigned | other.assigned;
  rising |= other.rising;
  falling |= other.falling;
  up = std::min(up + other.up, kEndless);
  down = std::min(down + other.down, kEndless);
  steps |= other.steps;
  taint |= other.taint;
}

ValueSet Traffic::distance(uint64_t spared) const {
  const uint64_t most = up + down >= kEndless ? kAllBits : up + down - std::min(spared, up + down);
  return {0, static_cast<Word>(most), Bits(0, steps | -steps)};
}

ValueSet Traffic::reachable(const ValueSet& start) const {
  const ValueSet base = start.stored() | assigned;
  if (((base.taint() | taint) & kUndefined) != 0) return ValueSet::undefined();
  const Bits bits = base.bits();
  ValueSet all = base;
  if (up + down != 0 && (rising | falling) != 0) {
    all = {};
  } else if (up + down != 0) {
    all = ValueSet::wrapped(base.low() - static_cast<int64_t>(down),
                            base.high() + static_cast<int64_t>(up)) &
          ValueSet::with_bits(bits.opened(steps | -steps));
  } else if ((rising | falling) != 0) {
    all = ValueSet::with_bits(bits.opened((rising & ~bits.bits) | (falling & bits.bits)));
  }
  return all.tainted(base.taint());
}

void Interference::begin_pass() {
  ++pass_;
  grew_ = false;
}

// Sums start again in each pass, since its events are those of the last one over again.
void Interference::grow(Record& record, Traffic access) {
  if (std::exchange(record.pass, pass_) != pass_) record.up = record.down = 0;
  Traffic& known = record.traffic;
  const auto excess = [&](uint64_t& sum, uint64_t amount, uint64_t most) {
    sum = std::min(sum + amount, kEndless);
    return sum <= most ? 0 : pass_ > kPassesForLists ? kEndless : sum - most;
  };
  access.up = excess(record.up, access.up, known.up);
  access.down = excess(record.down, access.down, known.down);
  const Traffic before = known;
  known.add(access);
  if (known == before) return;
  grew_ = true;
  if (!(known.assigned == before.assigned) &&
      pass_ > (known.assigned.is_listed() ? kPassesForLists : kPassesForIntervals))
    known.assigned = ValueSet().tainted(known.assigned.taint());
}

const Traffic& Interference::add(const Hazards::Region& region, uint32_t word, Traffic access,
                                 uint32_t who) {
  for (AccessorSet* set : {&access.readers, &access.writers, &access.storers, &access.updaters}) {
    if (!set->empty() && !set->several()) *set = AccessorSet(who);
  }
  Record& record = words_[{region.launch, region.view, region.group, region.interval, word}];
  grow(record, std::move(access));
  return record.traffic;
}

void Interference::scatter(const Hazards::Region& region, ir::Label label, const ValueSet& words,
                           const Traffic& access) {
  Record& record = scatters_[region][label];
  const ValueSet hull = record.words | words.hull();
  grew_ |= !(hull == record.words);
  record.words = hull;
  grow(record, access);
}

uint8_t Interference::taint(ir::ResourceId view, uint8_t more) {
  uint8_t& all = taints_[view];
  grew_ |= (more & ~all) != 0;
  return all |= more;
}

std::vector<Interference::Scatter> Interference::scatters(const Hazards::Region& region) const {
  std::vector<Scatter> all;
  if (const auto found = scatters_.find(region); found != scatters_.end()) {
    for (const auto& [label, record] : found->second) all.push_back({record.words, record.traffic});
  }
  return all;
}

std::optional<Traffic> Interference::scattered_on(const Hazards::Region& region,
                                                  uint32_t word) const {
  const auto found = scatters_.find(region);
  std::optional<Traffic> all;
  if (found == scatters_.end()) return all;
  for (const auto& [label, record] : found->second) {
    if (record.words.contains(word)) (all ? *all : all.emplace()).add(record.traffic);
  }
  return all;
}

}  // namespace dxatom::symbolic
