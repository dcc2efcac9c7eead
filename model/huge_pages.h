#pragma once

#include <sys/mman.h>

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

}  // namespace dxatom
