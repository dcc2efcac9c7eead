#pragma once

#include "oracle/check/observed_memory.h"
#include "oracle/check/races/analysis.h"

/// Exact answers for small cases of any shape: explicit-state model checking of the axioms.
///
/// An execution is an order of the accesses to each word. So the search branches on one word at a
/// time, over who goes next there (a persistent set); a thread that passes up its place sleeps
/// until another access comes to the word (a sleep set), so that each order is met once. States
/// merge only if their futures are equal, and threads are interchanged only if nothing can tell
/// them apart. Every order is therefore covered, unless `incomplete` says why not; only then is a
/// result that none gives illegal.
namespace dxatom::explore {

/// Illegal here comes without grounds. Throws LimitExceeded, as do the others.
Judgement find_execution(const BoundModule& bound, const Hazards& hazards,
                         const Observation& observation, Budget& budget);

/// The same, with the fewest words that cannot be had together.
Judgement judge(const BoundModule& bound, const RaceAnalysis& analysis,
                const Observation& observation, Budget& budget);

/// Splits the case into parts that cannot affect each other (partition.h), and searches each alone,
/// at a cost that is linear in their number. Undecided, with no message, if the case is all one
/// part or some part takes more than a little work. It throws no LimitExceeded.
///
/// A part's threads read only words that no others write, and their barriers are their own. So a
/// legal execution of the case, cut down to one part, is a legal execution of that part: each read
/// keeps its write, and the axioms only lose edges. A part that has none therefore refutes the
/// result. Conversely, take an execution of each part and run them one after another within each
/// launch. Parts meet only on words that nobody reads, so no value changes, and every edge between
/// them points forwards, so no cycle arises. That gives each racing word as it was seen, and the
/// analysis holds the other words in every execution.
Judgement judge_parts(const BoundModule& bound, const RaceAnalysis& analysis,
                      const ObservedMemory& observed, const CheckOptions& options,
                      const Budget& budget);

struct Enumeration {
  std::vector<std::pair<Outcome, std::string>> results;  // each with its number of schedules
  std::vector<Outcome> speculative;  // further results, if a dependency folds away
  std::string schedules;
  std::string incomplete;
};

Enumeration enumerate(const BoundModule& bound, const RaceAnalysis& analysis, Budget& budget);

}  // namespace dxatom::explore
