#include "oracle/check/linearize/slot_matcher.h"

#include <fmt/format.h>

#include <algorithm>
#include <variant>

#include "oracle/check/linearize/slot_probe.h"
#include "oracle/check/violation.h"

namespace dxatom::linearize {
namespace {

/// A record is known by the sum of these, over its fields.
uint64_t fingerprint(ir::Label store, Word value) {
  uint64_t mixed = (uint64_t{store} << 32 | value) + 1;
  for (int round = 0; round < 2; ++round) mixed = (mixed ^ mixed >> 31) * 0x9e3779b97f4a7c15U;
  return mixed ^ mixed >> 29;
}

// What a slot says of who got the result that leads to it.
struct Owner {
  uint32_t allocation;
  bool unique;  // no other allocation has the same record
};
struct AnyOwner {};  // the result leads to no record
struct NoOwner {
  bool repeated;  // the record is someone's, but was seen too often
};
using SlotMatch = std::variant<Owner, AnyOwner, NoOwner>;

/// The allocations on one word that are yet to be matched, by instruction and record.
class Unmatched {
 public:
  using Key = std::pair<ir::Label, uint64_t>;

  /// `keyed` is in program order.
  explicit Unmatched(std::vector<std::pair<Key, uint32_t>> keyed)
      : sorted_(std::move(keyed)), taken_(sorted_.size()), skipped_(sorted_.size()) {
    for (const auto& each : sorted_) in_order_.push_back(each.second);
    std::sort(sorted_.begin(), sorted_.end());
  }

  /// The first that has the key.
  SlotMatch find(const Key& key) {
    const auto first = std::lower_bound(sorted_.begin(), sorted_.end(), std::pair(key, 0U));
    const auto has_key = [&](auto at) { return at != sorted_.end() && at->first == key; };
    if (!has_key(first)) return NoOwner{false};
    uint32_t& skipped = skipped_[first - sorted_.begin()];
    while (has_key(first + skipped) && taken_[rank_of(first[skipped].second)]) ++skipped;
    if (!has_key(first + skipped)) return NoOwner{true};
    return Owner{first[skipped].second, !has_key(first + skipped + 1)};
  }
  uint32_t first() {
    while (taken_[first_]) ++first_;
    return in_order_[first_];
  }
  void take(uint32_t allocation) { taken_[rank_of(allocation)] = true; }

 private:
  [[nodiscard]] size_t rank_of(uint32_t allocation) const {
    return std::lower_bound(in_order_.begin(), in_order_.end(), allocation) - in_order_.begin();
  }

  std::vector<std::pair<Key, uint32_t>> sorted_;
  std::vector<uint32_t> in_order_;
  std::vector<bool> taken_;        // as in_order_
  std::vector<uint32_t> skipped_;  // at the first of each key: how many of that key are taken
  size_t first_ = 0;
};

class SlotMatcher {
 public:
  SlotMatcher(ReplayInputs& inputs, Allocations allocations, const Budget& budget)
      : inputs_(inputs),
        bound_(inputs.bound),
        budget_(budget),
        allocations_(std::move(allocations)),
        probe_(bound_, allocations_),
        is_proof_(allocations_.only_record_stores),
        records_(operations_.size()) {
    for (const Allocations::Field& field : allocations_.fields) {
      if (!allocations_.record_stores.at(field.label)) continue;
      records_[field.allocation].key += fingerprint(field.label, field.value);
      records_[field.allocation].shape += fingerprint(field.label, 0);
    }
  }

  SlotMatching match() && {
    if (allocations_.fields.empty()) return {};
    std::map<uint32_t, std::vector<uint32_t>> by_location;
    for (const auto& allocator : allocations_.allocators) by_location[allocator.first.first];
    for (uint32_t index = 0; index < operations_.size(); ++index) {
      const auto members = by_location.find(operations_[index].location);
      if (members != by_location.end()) members->second.push_back(index);
    }
    for (const auto& [location, members] : by_location) {
      if (only_allocates(location, members)) match_location(location, members);
    }
    return is_proof_ ? matching_ : SlotMatching{.forced = false};
  }

 private:
  struct Record {
    uint64_t key = 0;
    uint64_t shape = 0;  // the same sum without the values: which stores make it
  };

  /// Whether nothing happens to the word but allocations whose results are unknown.
  bool only_allocates(uint32_t index, const std::vector<uint32_t>& members) {
    const LocationHistory& location = allocations_.history.locations[index];
    bool only = !location.has_open_operands && location.start;
    for (const uint32_t member : members) {
      const Operation& each = operations_[member];
      is_proof_ &= each.left(0) == operations_[members[0]].left(0) && each.left(0) != 0;
      only &= !each.is_observed && each.site.iterations != ExecutionPoint::kUnknownIteration &&
              allocations_.allocators.contains({index, each.site.label});
    }
    is_proof_ &= only;
    return only;
  }

  void match_location(uint32_t index, const std::vector<uint32_t>& members) {
    Word value = *allocations_.history.locations[index].start;
    const auto result_of = [&](const Operation& each) {
      return returned(each.atomic, value, each.left(value));
    };
    const auto give = [&](uint32_t member) {
      inputs_.results.add(operations_[member].site, result_of(operations_[member]));
      value = operations_[member].left(value);
    };
    std::vector<std::pair<Unmatched::Key, uint32_t>> keyed;
    for (const uint32_t member : members) {
      if (operations_[member].left(0) == 0) {
        give(member);  // it adds 0, so it may go first
      } else {
        const ir::Label label = operations_[member].site.label;
        keyed.push_back({{label, records_[member].key}, member});
        is_proof_ &= shapes_.try_emplace(label, records_[member].shape).first->second ==
                     records_[member].shape;
      }
    }
    const size_t slots = keyed.size();
    Unmatched unmatched(std::move(keyed));
    chose_freely_ = false;
    for (size_t slot = 0; slot < slots; ++slot) {
      if (slot % 1024 == 0) budget_.check_time();
      const SlotMatch match = match_slot(index, result_of(operations_[members[0]]), unmatched);
      const Owner* owner = std::get_if<Owner>(&match);
      matching_.forced &= owner != nullptr && owner->unique;
      const uint32_t chosen = owner != nullptr ? owner->allocation : unmatched.first();
      unmatched.take(chosen);
      give(chosen);
    }
  }

  /// Tries each instruction that allocates from the location.
  SlotMatch match_slot(uint32_t location, Word result, Unmatched& unmatched) {
    const auto first = allocations_.allocators.lower_bound({location, 0});
    slot_.clear();
    std::optional<Owner> owner;
    bool anyone = false;
    bool repeated = false;
    for (auto each = first; each != allocations_.allocators.end() && each->first.first == location;
         ++each) {
      const SlotMatch match = match_at(each->first.second, each->second, result, unmatched);
      const Owner* found = std::get_if<Owner>(&match);
      anyone |= std::holds_alternative<AnyOwner>(match);
      if (const auto* none = std::get_if<NoOwner>(&match)) repeated |= none->repeated;
      is_proof_ &= found == nullptr || !owner;
      add_to_slot(probe_.stores);
      if (found != nullptr && !owner) owner = *found;
    }
    // After a free choice, a later slot might have needed the allocation that it used up.
    is_proof_ &= anyone || !chose_freely_;
    chose_freely_ |= anyone;
    reserve(allocations_.history.locations[location]);
    if (owner) return Owner{owner->allocation, owner->unique && !anyone};
    if (anyone) return AnyOwner{};
    if (!matching_.refutation) refute(location, result, first->first.second, repeated);
    return NoOwner{repeated};
  }

  SlotMatch match_at(ir::Label label, const Registers& common, Word result, Unmatched& unmatched) {
    probe_.run(common, label, result);
    const Record seen = observed_record();
    is_proof_ &= probe_.certain;
    if (seen.shape == 0) return AnyOwner{};
    // A record cut short by the view's end, or one of another shape, has another key.
    is_proof_ &= shapes_[label] == seen.shape;
    return unmatched.find({label, seen.key});
  }

  /// What was seen where the probe would store.
  Record observed_record() {
    Record record;
    for (auto store = probe_.stores.begin(); store != probe_.stores.end(); ++store) {
      const auto same = [&](const SlotProbe::Store& other) { return other.label == store->label; };
      if (!allocations_.record_stores.at(store->label) ||
          std::any_of(probe_.stores.begin(), store, same))
        continue;
      const auto value = inputs_.observed->at(store->place);
      is_proof_ &= value.has_value();
      record = {record.key + fingerprint(store->label, value.value_or(0)),
                record.shape + fingerprint(store->label, 0)};
    }
    return record;
  }

  /// Only one instruction gets the result, so its words may be another's too, but not twice its
  /// own.
  void add_to_slot(const std::vector<SlotProbe::Store>& stores) {
    const size_t others = slot_.size();
    for (auto store = stores.begin(); store != stores.end(); ++store) {
      is_proof_ &= std::none_of(stores.begin(), store,
                                [&](const auto& each) { return each.place == store->place; });
      if (std::count(slot_.begin(), slot_.begin() + others, store->place) == 0)
        slot_.push_back(store->place);
    }
  }

  /// A slot tells its owner only if nothing else writes it, and it has not moved.
  void reserve(const LocationHistory& counter) {
    for (const Place place : slot_) {
      auto written = allocations_.written[place.view][place.word];
      is_proof_ &= !written;
      written = true;
      if (!bound_.views[place.view].is_append()) continue;
      matching_.forced = false;
      is_proof_ &=
          place.view == counter.place.view && counter.start == 0 && bound_.launches.size() == 1;
    }
  }

  void refute(uint32_t location, Word result, ir::Label label, bool repeated) {
    const Place counter = allocations_.history.locations[location].place;
    const std::string slot = label_of(bound_, slot_.front());
    const Word seen = inputs_.observed->at(slot_.front()).value_or(0);
    const std::string message = fmt::format(
        "one thread got {} from {}, so {} must start its record; but what is there, from {} on, {}",
        number(result), label_of(bound_, counter), slot, number(seen),
        repeated ? "is in more slots than there are threads that store it"
                 : "is no thread's record");
    matching_.refutation =
        illegal(bound_, {rule::kSlotAllocation, message, bound_.module.code[label].line,
                         counter.view, name_of(bound_, slot_.front()), seen});
  }

  ReplayInputs& inputs_;
  const BoundModule& bound_;
  const Budget& budget_;
  Allocations allocations_;
  const std::vector<Operation>& operations_ = allocations_.history.operations;
  SlotProbe probe_;
  bool is_proof_;  // each slot holds just what its owner stored
  bool chose_freely_ = false;
  std::vector<Record> records_;           // by operation
  std::map<ir::Label, uint64_t> shapes_;  // of the records that follow each allocating instruction
  std::vector<Place> slot_;               // the words that any of them would store to
  SlotMatching matching_;
};

}  // namespace

SlotMatching match_slots(ReplayInputs& inputs, const Hazards& hazards, const Budget& budget) {
  return SlotMatcher(inputs, collect_allocations(inputs, hazards), budget).match();
}

}  // namespace dxatom::linearize
