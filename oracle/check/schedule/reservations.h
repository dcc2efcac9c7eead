#pragma once

#include <map>

#include "oracle/check/observed_memory.h"

namespace dxatom::schedule {

/// One value of a counter.
struct Ticket {
  uint32_t launch = 0;
  uint32_t group = 0;  // 0 for a u#
  Place place;
  Word value = 0;

  auto operator<=>(const Ticket&) const = default;
};

struct Taker {
  uint32_t thread = 0;
  ir::Label label = 0;

  bool operator==(const Taker&) const = default;
};

/// The addition that should find each ticket. They guide a search, and prove nothing.
using Reservations = std::map<Ticket, Taker>;

}  // namespace dxatom::schedule
