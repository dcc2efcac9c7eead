#pragma once

#include <array>
#include <random>

namespace dxatom {

/// Draws that come out the same with every standard library.
class Random {
 public:
  explicit Random(uint32_t seed) : random_(seed) {}

  uint32_t bits() { return static_cast<uint32_t>(random_()); }
  uint32_t below(uint32_t count) { return bits() % count; }
  bool one_in(uint32_t count) { return below(count) == 0; }
  template <class List>
  auto pick(const List& list) {
    return list[below(static_cast<uint32_t>(list.size()))];
  }
  template <class T>
  T pick(std::initializer_list<T> list) {
    return list.begin()[below(static_cast<uint32_t>(list.size()))];
  }

  /// A word, often at a boundary.
  uint32_t word() {
    constexpr std::array<uint32_t, 12> kEdges{0,          1,          2,          7,
                                              0xffff,     0x10000,    0x7fffffff, 0x80000000,
                                              0x80000001, 0xfffffff9, 0xfffffffe, 0xffffffff};
    return one_in(2) ? pick(kEdges) : bits();
  }

 private:
  std::mt19937 random_;
};

}  // namespace dxatom
