#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <cstdint>
#include <vector>

namespace dxatom {

/// An empty vector with room for `count` elements, in huge pages if it is large enough to fill
/// some. Faulting small pages in is otherwise a third of the time to judge a million threads.
template <class T>
std::vector<T> reserved_vector(size_t count) {
  std::vector<T> table;
  table.reserve(count);
#ifdef MADV_HUGEPAGE
  constexpr size_t kPage = 4096;
  constexpr size_t kWorthwhile = 4U << 20;
  if (const size_t bytes = count * sizeof(T); bytes >= kWorthwhile) {
    char* first = reinterpret_cast<char*>(table.data());
    madvise(first - reinterpret_cast<uintptr_t>(first) % kPage, bytes, MADV_HUGEPAGE);
  }
#endif
  return table;
}

template <class T>
std::vector<T> large_vector(size_t count) {
  std::vector<T> table = reserved_vector<T>(count);
  table.resize(count);
  return table;
}

/// Resizes a table that will never need more than `most` elements, and may need far fewer.
template <class T>
void grow(std::vector<T>& table, size_t count, size_t most) {
  if (count > table.capacity()) {
    // Long strides while it is small, so that little is moved.
    constexpr size_t kSmall = 1U << 10, kLarge = 1U << 21;
    const size_t room = count <= kSmall ? kSmall : std::max(2 * count, kLarge);
    std::vector<T> larger = reserved_vector<T>(std::min(most, room));
    larger.assign(table.begin(), table.end());
    table = std::move(larger);
  }
  table.resize(count);
}

}  // namespace dxatom
