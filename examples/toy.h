#pragma once

#include <algorithm>
#include <cstdint>
#include <string_view>

/// Stands for your emulator: one atomic on a word of memory. Returns what the shader gets.
inline uint32_t toy_atomic(std::string_view mnemonic, uint32_t& word, uint32_t compare,
                           uint32_t value) {
  const std::string_view name = mnemonic.substr(mnemonic.find("atomic_") + 7);
  const uint32_t old = word;
  const auto below = [](uint32_t a, uint32_t b) {
    return static_cast<int32_t>(a) < static_cast<int32_t>(b);
  };
  if (name == "and") word &= value;
  if (name == "or") word |= value;
  if (name == "xor") word ^= value;
  if (name == "iadd") word += value;
  if (name == "imax") word = std::max(old, value, below);
  if (name == "imin") word = std::min(old, value, below);
  if (name == "umax") word = std::max(old, value);
  if (name == "umin") word = std::min(old, value);
  if (name == "exch" || (name.substr(0, 3) == "cmp" && old == compare)) word = value;
  if (name == "alloc") ++word;
  return name == "consume" ? --word : old;
}
