#include "oracle/check/symbolic/value_set.h"

#include <algorithm>
#include <bit>

#include "model/domain/numeric.h"

namespace dxatom::symbolic {
namespace {

/// The least word from `from` on that has these bits.
std::optional<Word> least_with(Bits bits, Word from) {
  const Word wrong = (from ^ bits.bits) & ~bits.open;
  if (wrong == 0) return from;
  // Raise the lowest bit that can be raised, from the highest wrong one upwards.
  const Word raisable = ~from & bits.highest() & ~(smear_down(wrong) >> 1);
  if (raisable == 0) return std::nullopt;
  const Word raised = raisable & -raisable;
  return (from & ~(raised - 1)) | raised | (bits.bits & (raised - 1));
}

}  // namespace

ValueSet::ValueSet(Word low, Word high, Bits bits) : low_(1), high_(0) {
  const auto least = least_with(bits, low), inverse = least_with(~bits, ~high);
  if (!least || !inverse || *least > ~*inverse) return;
  low_ = *least;
  high_ = ~*inverse;
  bits_ = {low_, bits.open & smear_down(low_ ^ high_)};
}

ValueSet::ValueSet(const Value& value) : ValueSet(with_bits(value.word)) {
  if (value.is_open() && value.range.form == ValueRange::Form::integers) {
    if (value.range.low <= value.range.high) *this = {value.range.low, value.range.high, bits_};
  } else if (value.is_open() && value.range) {
    const FloatInterval floats = interval_of(value);
    const auto a = std::bit_cast<Word>(floats.low), b = std::bit_cast<Word>(floats.high);
    if (!floats.nan && ((a ^ b) & kSignBit) == 0) *this = {std::min(a, b), std::max(a, b), bits_};
  }
  taint_ = (value.is_open() ? kVaries : 0) | (value.range ? kRefactors : 0) |
           (value.is_open() && is_undefined(value.cause.reason) ? kUndefined : 0);
}

ValueSet ValueSet::listing(std::vector<Word> words) {
  if (words.empty()) return none();
  if (!std::ranges::is_sorted(words)) std::ranges::sort(words);
  words.erase(std::unique(words.begin(), words.end()), words.end());
  ValueSet set(words[0]);
  set.high_ = words.back();
  for (const Word word : words) set.bits_ = either(set.bits_, Bits(word));
  if (words.size() > 1 && words.size() <= kLongestList)
    set.list_ = std::make_shared<const std::vector<Word>>(std::move(words));
  return set;
}

ValueSet ValueSet::wrapped(int64_t low, int64_t high) {
  return low >> 32 == high >> 32 ? ValueSet(static_cast<Word>(low), static_cast<Word>(high))
                                 : ValueSet();
}

bool ValueSet::contains(Word word) const {
  return word >= low_ && word <= high_ && (word & ~bits_.open) == bits_.bits &&
         (!list_ || std::ranges::binary_search(*list_, word));
}

uint64_t ValueSet::count() const {
  if (empty()) return 0;
  return list_ ? list_->size()
               : std::min(uint64_t{high_} - low_ + 1, uint64_t{1} << std::popcount(bits_.open));
}

std::vector<Word> ValueSet::words() const {
  if (list_) return *list_;
  std::vector<Word> all;
  for (Word word = low_; !empty(); word = *least_with(bits_, word + 1)) {
    all.push_back(word);
    if (word == high_) break;
  }
  return all;
}

ValueSet ValueSet::without(Word word) const {
  if (!contains(word)) return *this;
  if (is_single()) return none();
  if (list_) {
    std::vector<Word> rest = *list_;
    std::erase(rest, word);
    return listing(std::move(rest)).tainted(taint_);
  }
  return ValueSet(low_ + (word == low_ ? 1 : 0), high_ - (word == high_ ? 1 : 0), bits_)
      .tainted(taint_);
}

ValueSet operator|(const ValueSet& a, const ValueSet& b) {
  if (a.empty() || b.empty()) return a.empty() ? b : a;
  const uint8_t taint = a.taint_ | b.taint_;
  if (b.is_single() && a.contains(b.low_)) return a.tainted(taint);
  if (a.is_listed() && b.is_listed()) {
    std::vector<Word> both;
    std::ranges::set_union(a.words(), b.words(), std::back_inserter(both));
    return ValueSet::listing(std::move(both)).tainted(taint);
  }
  return ValueSet(std::min(a.low_, b.low_), std::max(a.high_, b.high_), either(a.bits_, b.bits_))
      .tainted(taint);
}

ValueSet operator&(const ValueSet& a, const ValueSet& b) {
  if (a.empty() || b.empty()) return ValueSet::none();
  if (a.is_single()) return b.contains(a.low_) ? a : ValueSet::none();
  if (b.is_single()) return a.contains(b.low_) ? b.tainted(a.taint_) : ValueSet::none();
  if (a.list_ || b.list_) {
    const ValueSet& listed = a.list_ ? a : b;
    const auto is_out = [other = a.list_ ? &b : &a](Word word) { return !other->contains(word); };
    if (a.list_ == b.list_ || std::ranges::none_of(*listed.list_, is_out))
      return listed.tainted(a.taint_);
    std::vector<Word> common = *listed.list_;
    std::erase_if(common, is_out);
    return ValueSet::listing(std::move(common)).tainted(a.taint_);
  }
  if ((a.bits_ ^ b.bits_).bits != 0) return ValueSet::none();
  return ValueSet(std::max(a.low_, b.low_), std::min(a.high_, b.high_),
                  {a.bits_.bits | b.bits_.bits, a.bits_.open & b.bits_.open})
      .tainted(a.taint_);
}

bool ValueSet::operator==(const ValueSet& other) const {
  return low_ == other.low_ && high_ == other.high_ && bits_ == other.bits_ &&
         taint_ == other.taint_ &&
         (list_ == other.list_ || (list_ && other.list_ ? *list_ == *other.list_
                                                        : count() == other.count() && count() < 3));
}

}  // namespace dxatom::symbolic
