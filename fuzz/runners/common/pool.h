#pragma once

#include <cstddef>
#include <map>

namespace dxatom::runner {

/// Device objects kept between jobs, since making one costs more than a small dispatch.
template <class Key, class Item>
class Pool {
 public:
  /// An item for `key` that has not been taken since the last `recycle`.
  template <class Make>
  Item& take(const Key& key, Make make) {
    if (auto node = free_.extract(key)) return taken_.insert(std::move(node))->second;
    return taken_.emplace(key, make())->second;
  }

  /// Lets every item be taken again. The device must be done with them, unless its API keeps
  /// objects alive while they are in use.
  void recycle() {
    free_.merge(taken_);
    if (free_.size() >= kMaxItems) free_.clear();
  }

 private:
  static constexpr size_t kMaxItems = 2048;

  std::multimap<Key, Item> free_, taken_;
};

}  // namespace dxatom::runner
