#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <vector>

namespace dxatom {

/// A fault of the shader itself.
struct Warning {
  enum class Kind : uint8_t { data_race, divergent_barrier, forward_progress, undefined };

  Kind kind;
  uint32_t line = 0;
  uint32_t other_line = 0;  // of a race's other access
  std::string message;      // it names the lines
};

constexpr std::string_view name_of(Warning::Kind kind) {
  switch (kind) {
    case Warning::Kind::data_race: return "data_race";
    case Warning::Kind::divergent_barrier: return "divergent_barrier";
    case Warning::Kind::forward_progress: return "forward_progress";
    case Warning::Kind::undefined: break;
  }
  return "undefined";
}

struct Advice {
  std::vector<Warning> warnings;  // by line
  bool waits = false;             // a thread was seen to wait for another, rightly or not

  [[nodiscard]] bool needs_forward_progress() const {
    return std::ranges::count(warnings, Warning::Kind::forward_progress, &Warning::kind) != 0;
  }
};

}  // namespace dxatom
