#pragma once

#include <deque>
#include <map>

namespace dxatom::runner {

/// Device objects kept between jobs, since making one costs more than a small dispatch.
template <class Key, class Item>
class Pool {
 public:
  /// An item for `key` that has not been taken since the last `recycle`.
  template <class Make>
  Item& take(const Key& key, Make make) {
    Bucket& bucket = buckets_[key];
    if (bucket.round != round_) bucket.taken = 0;
    bucket.round = round_;
    if (bucket.taken == bucket.items.size()) {
      bucket.items.push_back(make());
      ++count_;
    }
    return bucket.items[bucket.taken++];
  }

  /// Lets every item be taken again. The device must be done with them, unless its API keeps
  /// objects alive while they are in use.
  void recycle() {
    ++round_;
    if (count_ < kMaxItems) return;
    buckets_.clear();
    count_ = 0;
  }

 private:
  static constexpr size_t kMaxItems = 2048;

  struct Bucket {
    std::deque<Item> items;
    size_t taken = 0;
    size_t round = 0;
  };

  std::map<Key, Bucket> buckets_;
  size_t count_ = 0;
  size_t round_ = 0;
};

}  // namespace dxatom::runner
