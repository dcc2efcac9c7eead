#pragma once

#include "oracle/check/symbolic/problem.h"

/// The rules. Each throws Contradiction, or narrows the facts.
namespace dxatom::symbolic {

/// Fills Problem::races. A compare-exchange that succeeds, and a load and a store within one
/// critical section, each become one update: a function of the word that they found. Where a word's
/// updates commute, its end is then known as their sum.
void find_updates(Problem& problem);

/// Whether a word's accesses all lie in critical sections of one lock.
class Locks {
 public:
  /// The updates of each lock must be known, as they are before any critical section is.
  explicit Locks(Problem& problem);

  /// Whether nobody else writes the word between each load and its store. The pairs have every
  /// write.
  [[nodiscard]] bool protect(const Race& race,
                             std::span<const std::pair<EventId, EventId>> pairs) const;

 private:
  struct Section {
    const Race* lock;
    EventId acquire, release;
    Term is_entered;
  };

  bool find_test_and_set(const Race& lock, std::vector<Section>& sections) const;
  bool find_turns(const Race& lock, std::vector<Section>& sections) const;

  Problem& problem_;
  std::multimap<uint32_t, Section> by_thread_;
};

/// Additions of one sign hand out blocks that do not overlap and leave no gap.
void hand_out_tickets(Problem& problem, const Race& race);
/// For a counter whose tickets decide what happens: for each addition, that it was the last. One of
/// these holds. Empty for any other word.
std::vector<Term> ways_to_end(Problem& problem, const Race& race);
/// Sets Race::is_written for the slots of tickets that someone must have taken.
void find_written_slots(Problem& problem);

/// Of those that set a bit or claim a word for good, exactly one finds it as it was.
void find_first_claims(Problem& problem, const Race& race);

/// A read that syncs put after all the writes of its word finds what they left. Unless it is
/// `for_good`, Facts::undo() can take this back. False on a contradiction.
[[nodiscard]] bool follow_syncs(Problem& problem, bool for_good);
/// Moves the stores that wait for all of a counter's additions to Race::resets.
void set_resets_aside(Problem& problem, Race& race);

/// A word that is only assigned ends as it began or as some write left it, and one write serves one
/// word. With `guesses`, a choice among writes is made, and what follows is no longer a proof.
void find_last_writers(Problem& problem, std::span<const Race> region, bool guesses);

}  // namespace dxatom::symbolic
