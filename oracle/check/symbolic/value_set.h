#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "model/domain/value.h"
#include "model/semantics/alu.h"

namespace dxatom::symbolic {

/// Why a value must not be reasoned about as one word.
enum Taint : uint8_t {
  kVaries = 1,     // it may differ from one use to the next
  kUndefined = 2,  // and still does once it has been stored
  kRefactors = 4,  // a float result, which fast math may merge with the next operation
};

/// A set of words: the reduced product of an unsigned interval, known bits and, while it is short,
/// a list.
class ValueSet {
 public:
  static constexpr size_t kLongestList = 256;

  /// Every word.
  ValueSet() = default;
  explicit ValueSet(Word one) : low_(one), high_(one), bits_(one) {}
  explicit ValueSet(const Value& value);
  ValueSet(Word low, Word high, Bits bits = {0, kAllBits});
  static ValueSet none() { return {1, 0}; }
  static ValueSet with_bits(Bits bits) { return {0, kAllBits, bits}; }
  static ValueSet listing(std::vector<Word> words);
  static ValueSet undefined() { return ValueSet().tainted(kVaries | kUndefined); }
  /// Every word, if the interval does not fit between two multiples of 2^32.
  static ValueSet wrapped(int64_t low, int64_t high);

  [[nodiscard]] bool empty() const { return low_ > high_; }
  [[nodiscard]] bool is_single() const { return low_ == high_; }
  [[nodiscard]] bool is(Word word) const { return is_single() && low_ == word; }
  [[nodiscard]] Word low() const { return low_; }
  [[nodiscard]] Word high() const { return high_; }
  [[nodiscard]] Bits bits() const { return bits_; }
  [[nodiscard]] bool contains(Word word) const;
  /// An upper bound on its size.
  [[nodiscard]] uint64_t count() const;
  [[nodiscard]] bool is_listed() const { return list_ != nullptr || is_single(); }
  /// For a set whose count() is small.
  [[nodiscard]] std::vector<Word> words() const;
  /// Without its list and its taints.
  [[nodiscard]] ValueSet hull() const { return {low_, high_, bits_}; }
  [[nodiscard]] ValueSet without(Word word) const;

  [[nodiscard]] uint8_t taint() const { return taint_; }
  [[nodiscard]] ValueSet tainted(uint8_t taint) const {
    ValueSet same = *this;
    same.taint_ = taint;
    return same;
  }
  /// What memory holds once one of these has been written to it.
  [[nodiscard]] ValueSet stored() const {
    return (taint_ & kUndefined) != 0 ? *this : tainted(taint_ & ~kVaries);
  }

  /// The union has the taints of both, and the intersection those of the first.
  friend ValueSet operator|(const ValueSet& a, const ValueSet& b);
  friend ValueSet operator&(const ValueSet& a, const ValueSet& b);
  bool operator==(const ValueSet& other) const;

 private:
  Word low_ = 0, high_ = kAllBits;
  Bits bits_{0, kAllBits};
  uint8_t taint_ = 0;
  std::shared_ptr<const std::vector<Word>> list_;  // sorted, and of two words or more
};

/// Every result that the operation has on these operands.
ValueSet image(IntOp op, const std::array<ValueSet, 3>& operands);
/// Every value of one operand for which the result may be in `result`.
ValueSet preimage(IntOp op, const std::array<ValueSet, 3>& operands, size_t operand,
                  const ValueSet& result);

}  // namespace dxatom::symbolic
