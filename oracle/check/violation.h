#pragma once

#include "oracle/check/observed_memory.h"

namespace dxatom {

/// "0x00000005 (5)".
std::string number(uint32_t bits);

inline Judgement undecided(std::string why) { return {Verdict::undecided, std::move(why)}; }

struct Violation {
  Rule rule;
  std::string message;
  uint32_t line = 0;  // of the instruction to blame, if one is known
  uint32_t view = 0;
  std::string place;
  uint32_t observed = 0;
  std::optional<uint32_t> expected;
};

/// An illegal verdict, with the instruction quoted.
Judgement illegal(const BoundModule& bound, Violation violation);

}  // namespace dxatom
