#pragma once

#include <cstddef>
#include <iterator>
#include <utility>

namespace dxatom {

/// Walks a container that makes up its elements in operator[], and so gives them by value.
template <class Container>
struct IndexIterator {
  using value_type = decltype(std::declval<const Container&>()[0]);
  using reference = value_type;
  using pointer = void;
  using difference_type = std::ptrdiff_t;
  using iterator_category = std::forward_iterator_tag;

  value_type operator*() const { return (*container)[index]; }
  IndexIterator& operator++() {
    ++index;
    return *this;
  }
  IndexIterator operator++(int) { return {container, index++}; }
  bool operator==(const IndexIterator&) const = default;

  const Container* container = nullptr;
  size_t index = 0;
};

}  // namespace dxatom
