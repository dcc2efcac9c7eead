#pragma once

#include "oracle/check/symbolic/interference.h"
#include "oracle/check/symbolic/premises.h"

namespace dxatom::symbolic {

/// All memory, for one pass over the threads. A word that one thread has to itself holds a term. A
/// read of any other is a new variable, which may be whatever the interference allows.
class Memory {
 public:
  Memory(const BoundModule& bound, Summary& summary, Interference& interference,
         const Premises& premises);

  void begin_group(uint32_t launch, uint32_t group);
  /// Adds the event to the summary and returns the word that it finds. Its guard must be assumed.
  /// With `alone`, it finds what the events before it left, whoever made them.
  Term perform(Event event, bool alone = false);
  void pass_barrier(const Fence& fence);
  void end_group();
  void end_launch(uint32_t launch);

 private:
  enum Level : uint8_t { kInterval, kLaunch };

  /// A word in one of the two spans of time.
  struct Span {
    bool is_open = false, races = false;
    Term start = kFalse;
    size_t first_event = 0;
    const Traffic* traffic = nullptr;
  };
  struct WordState {
    Term value = kFalse;
    std::vector<EventId> events;
    std::array<Span, 2> spans;
  };
  struct ViewState {
    std::unordered_map<uint32_t, WordState> words;
    std::array<std::vector<uint32_t>, 2> touched;
    std::vector<EventId> scattered;
    uint32_t interval = 0;
  };

  [[nodiscard]] Level widest(ir::ResourceId view) const;
  [[nodiscard]] Hazards::Region region_of(ir::ResourceId view, Level level, uint32_t group) const;
  WordState& touch(Place place, Level level);
  Traffic traffic_of(const Event& event);
  [[nodiscard]] Traffic with_scattered(Place place, Level level, const Span& span) const;
  void read(Event& event, Place place, Term start, const Traffic& traffic, Level level);
  ValueSet reachable(Place place, Term start, const Traffic& traffic);
  std::optional<Term> in_any_order(const Cell& cell);
  void close(ir::ResourceId view, Level level);

  const BoundModule& bound_;
  Summary& summary_;
  Terms& terms_;
  Interference& interference_;
  const Premises& premises_;
  std::vector<ViewState> views_;
  Term undefined_;
  uint32_t launch_ = 0, group_ = 0;
};

/// What the write leaves, if it happens, in a word that held `old`.
Term after(Terms& terms, const Event& write, Term old);
/// The integer operation of an atomic whose updates commute.
std::optional<IntOp> commuting_op(AtomicOp op);
/// `operand` where `applies` holds, and otherwise what changes nothing under `op`.
Term or_neutral(Terms& terms, IntOp op, Term applies, Term operand);

}  // namespace dxatom::symbolic
