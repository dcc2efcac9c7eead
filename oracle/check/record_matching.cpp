#include "oracle/check/record_matching.h"

#include <algorithm>
#include <map>

#include "model/semantics/append.h"

namespace dxatom {
namespace {

constexpr uint32_t kNone = 0xffffffff;
// Records with open or unobserved words are matched pair by pair, so only this many.
constexpr size_t kLooseRecords = 256;

/// A greatest matching between records and the positions where they may have been seen.
class Matching {
 public:
  Matching(const Records& records, uint32_t view, const ObservedMemory& observed)
      : records_(records), view_(view), observed_(observed), order_(records.size(), kNone) {}

  /// Empty if there are too many loose records to be sure that no order fits better.
  std::optional<std::vector<uint32_t>> order() && {
    const bool all_plain = pair_equals();
    if (!all_plain && spare_.size() > kLooseRecords) return std::nullopt;
    std::vector<uint32_t> unplaced;
    for (const uint32_t record : spare_) {
      std::vector<bool> tried(all_plain ? 0 : vacant_.size());
      if (all_plain || !place(record, tried)) unplaced.push_back(record);
    }
    if (!unplaced.empty() && !all_plain && vacant_.size() < records_.size()) return std::nullopt;
    for (const uint32_t position : vacant_) {
      if (order_[position] != kNone) continue;
      order_[position] = unplaced.back();
      unplaced.pop_back();
    }
    return std::move(order_);
  }

 private:
  [[nodiscard]] std::optional<uint32_t> seen(uint32_t position, size_t field) const {
    return observed_.at({view_, static_cast<uint32_t>(position * records_[0].size() + field)});
  }

  [[nodiscard]] bool fits(uint32_t record, uint32_t position) const {
    for (size_t field = 0; field < records_[record].size(); ++field) {
      const auto word = seen(position, field);
      if (word && !records_[record][field].admits(*word)) return false;
    }
    return true;
  }

  // Leaves out the fields that tell nothing, so that records with a never-written field still pair.
  [[nodiscard]] std::vector<size_t> telling_fields() const {
    std::vector<size_t> fields;
    for (size_t field = 0; field < records_[0].size(); ++field) {
      bool promised = false;
      bool observed = false;
      for (uint32_t record = 0; record < records_.size(); ++record) {
        promised |= records_[record][field].word.open != kAllBits;
        observed |= seen(record, field).has_value();
      }
      if (promised && observed) fields.push_back(field);
    }
    return fields;
  }

  /// Pairs records with positions that hold exactly them, and says whether nothing else could fit.
  bool pair_equals() {
    const std::vector<size_t> fields = telling_fields();
    std::map<std::vector<uint32_t>, std::vector<uint32_t>> by_content;
    std::vector<uint32_t> content;
    bool all_plain = true;
    for (uint32_t record = records_.size(); record-- > 0;) {
      content.clear();
      for (const size_t field : fields) {
        if (!records_[record][field].is_open())
          content.push_back(records_[record][field].word.bits);
      }
      all_plain &= content.size() == fields.size();
      (content.size() == fields.size() ? by_content[content] : spare_).push_back(record);
    }
    for (uint32_t position = 0; position < records_.size(); ++position) {
      content.clear();
      for (const size_t field : fields) {
        if (const auto word = seen(position, field)) content.push_back(*word);
      }
      all_plain &= content.size() == fields.size();
      const auto equal = by_content.find(content);
      if (equal == by_content.end() || equal->second.empty()) {
        vacant_.push_back(position);
      } else {
        order_[position] = equal->second.back();
        equal->second.pop_back();
      }
    }
    for (const auto& rest : by_content)
      spare_.insert(spare_.end(), rest.second.begin(), rest.second.end());
    // An equal pair may have to part, to make room for an open record or an unobserved position.
    if (!all_plain && records_.size() <= kLooseRecords) {
      vacant_.resize(records_.size());
      for (uint32_t position = 0; position < records_.size(); ++position)
        vacant_[position] = position;
    }
    return all_plain;
  }

  bool place(uint32_t record, std::vector<bool>& tried) {
    for (size_t i = 0; i < vacant_.size(); ++i) {
      if (tried[i] || !fits(record, vacant_[i])) continue;
      tried[i] = true;
      uint32_t& holder = order_[vacant_[i]];
      if (holder == kNone || place(holder, tried)) {
        holder = record;
        return true;
      }
    }
    return false;
  }

  const Records& records_;
  uint32_t view_;
  const ObservedMemory& observed_;
  std::vector<uint32_t> order_;   // the record at each position
  std::vector<uint32_t> spare_;   // records that found no equal
  std::vector<uint32_t> vacant_;  // positions that they may take
};

}  // namespace

ViewContents aligned_records(const FinalView& last, const ObservedMemory& observed) {
  ViewContents aligned = last.words;
  std::vector<Value> words;
  std::copy_n(aligned.begin(), records_within(last.view, *last.counter) * last.view.extent[0],
              std::back_inserter(words));
  const Records records(last.view, words, *last.counter);
  if (records.size() < 2) return aligned;
  if (const auto order = Matching(records, last.index, observed).order()) {
    records.arrange(*order);
    for (uint32_t word = 0; word < words.size(); ++word) aligned.set(word, words[word]);
  } else {
    aligned.blend_records();
  }
  return aligned;
}

}  // namespace dxatom
