#pragma once

#include "model/ir/liveness.h"
#include "oracle/check/symbolic/summary.h"

namespace dxatom::symbolic {

/// Symmetry reduction for one counter in each launch: its tickets go out in ascending order.
///
/// That loses no result if those who take them cannot be told apart. Groups cannot, if the shader
/// reads no ID but those within a group, and each group takes one ticket. Threads without barriers
/// or g# cannot, if all go on from the addition in the same state. What a thread does after each
/// ticket then counts as another thread's doing, in another group, since it might have been.
class Dealer {
 public:
  /// The takers could be told apart after all.
  struct Asymmetric {};

  enum class Takers : uint8_t { nobody, groups, threads };

  static Takers takers_in(const BoundModule& bound, const ir::Liveness& liveness);
  Dealer(const BoundModule& bound, const Summary& summary, Takers takers, uint32_t launch);

  /// Whether the event takes the next ticket. `event.thread` and `event.group` may change.
  bool deals_to(Event& event, bool returns);
  /// Throws Asymmetric, as does deals_to(), unless the launch has kept to the conditions.
  void verify(Facts& facts) const;
  [[nodiscard]] bool has_dealt() const { return !tickets_.empty(); }

 private:
  const Summary& summary_;
  Takers takers_;
  uint32_t threads_, groups_;
  EventId first_event_;
  std::vector<EventId> tickets_;
};

}  // namespace dxatom::symbolic
