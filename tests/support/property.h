#pragma once

#include <gtest/gtest.h>

#include <chrono>
#include <cstdlib>
#include <random>

namespace dxatom {

/// Calls `property` with a generator for each of `rounds` seeds, until it fails. For a long run,
/// $DXATOM_SECONDS takes the place of the count, and $DXATOM_SEED gives the first seed.
template <class Property>
void for_each_seed(uint32_t rounds, Property property) {
  const auto setting = [](const char* name) {
    const char* text = std::getenv(name);
    return text != nullptr ? std::stoul(text) : 0;
  };
#ifdef __has_feature
#if __has_feature(address_sanitizer)
  rounds = rounds / 25 + 1;
#endif
#endif
  const auto seconds = std::chrono::seconds(setting("DXATOM_SECONDS"));
  const auto end = std::chrono::steady_clock::now() + seconds;
  uint32_t round = 0;
  for (; seconds.count() != 0 ? std::chrono::steady_clock::now() < end : round < rounds; ++round) {
    const auto seed = static_cast<uint32_t>(setting("DXATOM_SEED") + round);
    SCOPED_TRACE(testing::Message() << "DXATOM_SEED=" << seed);
    std::mt19937 random(seed);
    property(random);
    if (testing::Test::HasFailure()) return;
  }
  if (seconds.count() != 0) std::cout << round << " seeds\n";
}

}  // namespace dxatom
