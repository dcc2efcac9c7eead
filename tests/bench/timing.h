#pragma once

#include <algorithm>
#include <chrono>

namespace dxatom {

template <class Work>
double seconds_of(Work work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// The best of three runs, each after `prepare`.
template <class Prepare, class Work>
double least_seconds(Prepare prepare, Work work) {
  double least = 1e9;
  for (int run = 0; run < 3; ++run) {
    prepare();
    least = std::min(least, seconds_of(work));
  }
  return least;
}

}  // namespace dxatom
