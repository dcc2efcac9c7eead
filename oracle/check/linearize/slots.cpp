#include "oracle/check/linearize/slots.h"

#include <fmt/core.h>

#include <algorithm>

#include "model/exec/invocation.h"
#include "oracle/check/linearize/claims.h"
#include "oracle/check/verdicts.h"

namespace dxatom::linearize {
namespace {

constexpr uint32_t kProbeLaps = 256;

/// A record is known by the sum of these, over its fields.
uint64_t fingerprint(uint32_t step, uint32_t value) {
  uint64_t mixed = (uint64_t{step} << 32 | value) + 1;
  for (int round = 0; round < 2; ++round) mixed = (mixed ^ mixed >> 31) * 0x9e3779b97f4a7c15U;
  return mixed ^ mixed >> 29;
}

/// Runs what all claimants have in common with one result, to see which words that would fill.
class Probe : public MemorySystem {
 public:
  struct Fill {
    uint32_t step;
    Place place;
  };

  Probe(const BoundModule& bound, const Claims& claims)
      : bound_(bound),
        claims_(claims),
        address_unit_(bound, *this),
        thread_(bound.module, address_unit_) {
    for (const auto& claimant : claims.claimants) claim_steps_.push_back(claimant.first.second);
    std::sort(claim_steps_.begin(), claim_steps_.end());
  }

  void run(const Registers& common, uint32_t step, uint32_t result) {
    fills.clear();
    certain = true;
    over_ = false;
    thread_.place(common, step + 1);
    thread_.set(bound_.module.code[step].result(), result);
    const bool finished = thread_.run(kProbeLaps) == Invocation::Stop::finished;
    certain &= finished || over_;
  }

  Value perform(const Access& access) override {
    const uint32_t step = access.point.label;
    const bool claims = std::binary_search(claim_steps_.begin(), claim_steps_.end(), step);
    const bool is_fill = claims_.fillers.contains(step);
    if (!over_ && (claims || is_fill)) certain &= access.point.uncertainty == nullptr;
    if (!over_ && is_fill) fills.push_back({step, {access.view, access.word}});
    over_ |= claims;
    return Value::awaited(access.line);
  }

  void unresolved(const UnresolvedAccess& access) override {
    const uint32_t step = access.point.label;
    const bool claims = std::binary_search(claim_steps_.begin(), claim_steps_.end(), step);
    if (!over_ && (claims || claims_.fillers.contains(step))) certain = false;
  }

  std::vector<Fill> fills;
  bool certain = true;  // every claimant would fill exactly these

 private:
  const BoundModule& bound_;
  const Claims& claims_;
  std::vector<uint32_t> claim_steps_;
  AddressUnit address_unit_;
  Invocation thread_;
  bool over_ = false;  // the next claim has been reached
};

class Reader {
 public:
  Reader(Evidence& evidence, Claims claims, const Budget& budget)
      : evidence_(evidence),
        bound_(evidence.bound),
        budget_(budget),
        claims_(std::move(claims)),
        operations_(claims_.journal.operations),
        probe_(bound_, claims_),
        exact_(claims_.only_fills),
        keys_(operations_.size()),
        taken_(operations_.size()) {
    for (const Claims::Field& field : claims_.fields) {
      if (claims_.fillers.at(field.step))
        keys_[field.claim] += fingerprint(field.step, field.value);
    }
  }

  SlotReading read() && {
    if (claims_.fields.empty()) return {};
    std::map<uint32_t, std::vector<uint32_t>> by_contest;
    for (const auto& claimant : claims_.claimants) by_contest[claimant.first.first];
    for (uint32_t index = 0; index < operations_.size(); ++index) {
      const auto members = by_contest.find(operations_[index].contest);
      if (members != by_contest.end()) members->second.push_back(index);
    }
    for (auto& [contest, members] : by_contest) hand_out(contest, members);
    if (!exact_) reading_ = {.forced = false};
    return reading_;
  }

 private:
  /// The claims of one step whose records have one key, in the order that they are to be taken.
  struct Queue {
    uint32_t step;
    uint64_t key;
    uint32_t next, end;  // among the contest's members

    bool operator<(const Queue& other) const {
      return std::pair(step, key) < std::pair(other.step, other.key);
    }
  };

  std::vector<Queue> queue_up(std::vector<uint32_t>& members) const {
    const auto queue_of = [&](uint32_t index) {
      return Queue{operations_[index].site.step, keys_[index]};
    };
    std::stable_sort(members.begin(), members.end(),
                     [&](uint32_t a, uint32_t b) { return queue_of(a) < queue_of(b); });
    std::vector<Queue> queues;
    for (uint32_t i = 0; i < members.size(); ++i) {
      if (queues.empty() || queues.back() < queue_of(members[i])) {
        queues.push_back(queue_of(members[i]));
        queues.back().next = i;
      }
      queues.back().end = i + 1;
    }
    return queues;
  }

  /// The key of the record that was seen where the probe would store, and how many fields it has.
  std::pair<uint64_t, size_t> seen_record() {
    uint64_t key = 0;
    std::vector<uint32_t>& steps = seen_steps_;
    steps.clear();
    for (const auto& [step, place] : probe_.fills) {
      if (!claims_.fillers.at(step) || std::count(steps.begin(), steps.end(), step) != 0) continue;
      const auto value = evidence_.observed_memory->at(place);
      exact_ &= value.has_value();
      key += fingerprint(step, value.value_or(0));
      steps.push_back(step);
    }
    return {key, steps.size()};
  }

  /// A slot tells its claimant only if nothing else writes it, and it has not moved.
  void reserve(const std::vector<Probe::Fill>& fills, const Contest& contest) {
    for (const Probe::Fill& fill : fills) {
      auto written = claims_.written[fill.place.view][fill.place.word];
      exact_ &= !written;
      written = true;
      if (!bound_.views[fill.place.view].is_append()) continue;
      reading_.forced = false;
      exact_ &= fill.place.view == contest.place.view && contest.start == 0 &&
                bound_.launches.size() == 1;
    }
  }

  [[nodiscard]] size_t keyed_fields(uint32_t claim) const {
    const auto& fields = claims_.fields;
    auto field = std::partition_point(fields.begin(), fields.end(), [&](const Claims::Field& each) {
      return each.claim < claim;
    });
    size_t count = 0;
    for (; field != fields.end() && field->claim == claim; ++field)
      count += claims_.fillers.at(field->step) ? 1 : 0;
    return count;
  }

  void refute(const Contest& contest, uint32_t result, uint32_t step, const Probe::Fill& fill,
              bool repeated) {
    const std::string slot = name_of(bound_, fill.place);
    const uint32_t seen = evidence_.observed_memory->at(fill.place).value_or(0);
    reading_.refutation = illegal(
        bound_,
        {.rule = "slot_allocation",
         .message = fmt::format("one thread got {} from {}, so {} must start its record; but what "
                                "is there, from {} on, {}",
                                number(result), name_of(bound_, contest.place), slot, number(seen),
                                repeated ? "is in more slots than there are threads that store it"
                                         : "is no thread's record"),
         .line = bound_.module.code[step].line,
         .view = contest.place.view,
         .place = slot,
         .observed = seen});
  }

  void hand_out(uint32_t index, std::vector<uint32_t>& members) {
    const Contest& contest = claims_.journal.contests[index];
    const Operation model = operations_[members[0]];
    const auto steps = std::pair(claims_.claimants.lower_bound({index, 0}),
                                 claims_.claimants.lower_bound({index + 1, 0}));
    const bool all_claims = std::all_of(members.begin(), members.end(), [&](uint32_t member) {
      const Operation& each = operations_[member];
      exact_ &= each.left(0) == model.left(0) && each.left(0) != 0;
      return !each.sighted && each.site.iterations != ExecutionPoint::kUnknownIteration &&
             claims_.claimants.contains({index, each.site.step});
    });
    if (!all_claims || contest.vague || !contest.start) {
      exact_ = false;
      return;
    }
    uint32_t value = *contest.start;
    const auto take = [&](uint32_t member) {
      const Operation& each = operations_[member];
      evidence_.script.add(each.site, returned(each.atomic, value, each.left(value)));
      value = each.left(value);
      taken_[member] = true;
    };
    std::erase_if(members, [&](uint32_t member) {
      if (operations_[member].left(0) == 0) take(member);
      return static_cast<bool>(taken_[member]);
    });
    const std::vector<uint32_t> in_program_order = members;
    auto unclaimed = in_program_order.begin();
    std::vector<Queue> queues = queue_up(members);
    std::vector<Probe::Fill> fills;

    for (size_t turn = 0; turn < members.size(); ++turn) {
      if (turn % 1024 == 0) budget_.check_time();
      const uint32_t result = returned(model.atomic, value, model.left(value));
      while (taken_[*unclaimed]) ++unclaimed;
      uint32_t chosen = kNone;
      bool anyone = false;
      bool repeated = false;
      for (auto step = steps.first; step != steps.second; ++step) {
        probe_.run(step->second, step->first.second, result);
        const auto [key, fields] = seen_record();
        const Queue wanted{step->first.second, key};
        const auto queue = std::lower_bound(queues.begin(), queues.end(), wanted);
        const bool known = queue != queues.end() && !(wanted < *queue);
        while (known && queue->next < queue->end && taken_[members[queue->next]]) ++queue->next;
        const bool found = known && fields > 0 && queue->next < queue->end;
        // A record cut short by the view's end, or one of another shape, has another key.
        const auto sample = std::lower_bound(queues.begin(), queues.end(), Queue{wanted.step, 0});
        const bool whole = fields == 0 || (sample != queues.end() &&
                                           keyed_fields(members[sample->end - 1]) == fields);
        exact_ &= probe_.certain && whole && !(found && chosen != kNone);
        anyone |= fields == 0;
        repeated |= known;
        if (chosen != kNone) continue;
        fills = probe_.fills;
        if (!found) continue;
        chosen = members[queue->next];
        reading_.forced &= queue->end - queue->next == 1;
      }
      // After a free choice, a later slot might have needed the claim that it used up.
      exact_ &= anyone || !chose_freely_;
      reserve(fills, contest);
      if (chosen == kNone && !anyone && !reading_.refutation) {
        refute(contest, result, steps.first->first.second, fills.front(), repeated);
      }
      chose_freely_ |= anyone;
      reading_.forced &= chosen != kNone && !anyone;
      take(chosen != kNone ? chosen : *unclaimed);
    }
    chose_freely_ = false;
  }

  Evidence& evidence_;
  const BoundModule& bound_;
  const Budget& budget_;
  Claims claims_;
  const std::vector<Operation>& operations_;
  Probe probe_;
  bool
      exact_;  // each slot holds just what its claimant stored, so a slot that fits none is a proof
  bool chose_freely_ = false;
  std::vector<uint64_t> keys_;  // by operation
  std::vector<bool> taken_;
  std::vector<uint32_t> seen_steps_;
  SlotReading reading_;
};

}  // namespace

SlotReading read_slots(Evidence& evidence, const Hazards& hazards, const Budget& budget) {
  return Reader(evidence, collect_claims(evidence, hazards), budget).read();
}

}  // namespace dxatom::linearize
