#pragma once

#include <array>
#include <bit>
#include <optional>
#include <vector>

#include "model/domain/provenance.h"
#include "model/index_iterator.h"

/// What is expected and what was seen, in five bytes a word: a buffer may have a hundred million.
namespace dxatom {

/// What every legal execution leaves in one word.
struct ExpectedWord {
  std::optional<uint32_t> value;  // empty when open
  Reason reason = Reason::none;   // why it is open
  uint32_t line = 0;              // where it became so
};

class ExpectedWords {
 public:
  [[nodiscard]] size_t size() const { return kinds_.size(); }
  [[nodiscard]] ExpectedWord operator[](size_t index) const {
    if (kinds_[index] == kKnown) return {numbers_[index]};
    return {{}, static_cast<Reason>(kinds_[index]), numbers_[index]};
  }
  [[nodiscard]] auto begin() const { return IndexIterator<ExpectedWords>{this, 0}; }
  [[nodiscard]] auto end() const { return IndexIterator<ExpectedWords>{this, size()}; }

  /// Starts with these values.
  void assign(const std::vector<uint32_t>& values) {
    numbers_ = values;
    kinds_.assign(values.size(), kKnown);
  }
  void set(size_t index, const ExpectedWord& word) {
    numbers_[index] = word.value.value_or(word.line);
    kinds_[index] = word.value ? kKnown : static_cast<uint8_t>(word.reason);
  }
  void push_back(const ExpectedWord& word) {
    numbers_.emplace_back();
    kinds_.emplace_back();
    set(size() - 1, word);
  }

 private:
  static constexpr uint8_t kKnown = 0xff;

  std::vector<uint32_t> numbers_;  // the value, or the line
  std::vector<uint8_t> kinds_;     // kKnown, or the Reason
};

/// A std::optional<uint32_t> without padding.
class ObservedWord {
 public:
  ObservedWord() = default;
  ObservedWord(std::nullopt_t /*none*/) {}
  ObservedWord(uint32_t bits) : bytes_(std::bit_cast<Bytes>(bits)), is_seen_(true) {}
  ObservedWord(std::optional<uint32_t> bits) : ObservedWord(bits.value_or(0)) {
    is_seen_ = bits.has_value();
  }

  operator std::optional<uint32_t>() const {
    return is_seen_ ? std::optional(**this) : std::nullopt;
  }
  explicit operator bool() const { return is_seen_; }
  [[nodiscard]] bool has_value() const { return is_seen_; }
  uint32_t operator*() const { return std::bit_cast<uint32_t>(bytes_); }
  [[nodiscard]] uint32_t value_or(uint32_t other) const { return is_seen_ ? **this : other; }
  void reset() { *this = {}; }

  bool operator==(const ObservedWord&) const = default;
  bool operator==(uint32_t bits) const { return *this == ObservedWord(bits); }
  /// The standard library's own comparison would call two empty ones different.
  bool operator==(const std::optional<uint32_t>& bits) const { return *this == ObservedWord(bits); }

 private:
  using Bytes = std::array<uint8_t, 4>;

  Bytes bytes_{};
  bool is_seen_ = false;
};

}  // namespace dxatom
