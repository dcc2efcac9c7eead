#pragma once

#include <cstdint>

namespace dxatom::symbolic {

/// How far a loop that racing reads keep going is followed exactly. Any numbers are sound.
struct Unrolling {
  uint32_t writing_laps = 32, reading_laps = 24;
  uint32_t late_laps = 1024;  // that only read, past those; all threads share them
  uint16_t guard_depth = 112;
};

}  // namespace dxatom::symbolic
