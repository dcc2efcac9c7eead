#pragma once

#include <memory>
#include <optional>

#include "model/case.h"
#include "oracle/check/packed_words.h"
#include "oracle/check/rule.h"
#include "oracle/check/warning.h"

namespace dxatom {

struct ExpectedResource {
  Slot slot;
  ExpectedWords data;  // the whole buffer
  std::optional<ExpectedWord> counter;
};

struct Prediction {
  std::vector<ExpectedResource> resources;  // every u#, as declared
  uint32_t unfinished_line = 0;  // of the loop that met the step limit; then all words are open
  bool out_of_bounds = false;    // some address was not, or may not have been, a valid one
  std::map<uint32_t, std::string_view> unmodelled;  // as in ir::Module
  SourceLines lines;
  std::map<Slot, std::string> names;  // in HLSL, where they are known
  uint64_t atomics = 0;               // that the threads execute when they run one after another

  /// The mnemonic of the instruction that left a word open by not being modelled, if one did.
  [[nodiscard]] std::string_view unmodelled_in(const ExpectedWord& word) const {
    const auto found = unmodelled.find(word.line);
    return found == unmodelled.end() ? std::string_view() : found->second;
  }
};

struct ObservedResource {
  Slot slot;
  std::vector<ObservedWord> data;  // the whole buffer, or empty if not observed
  ObservedWord counter;

  bool operator==(const ObservedResource&) const = default;
};

using Observation = std::vector<ObservedResource>;

/// One access in an order that explains a result.
struct OrderedAccess {
  uint32_t launch = 0;
  uint32_t thread = 0;  // counted through the launch
  uint32_t line = 0;
  std::string place;
  std::optional<uint32_t> before, after;  // empty where undefined
};

enum class Verdict : uint8_t { legal, illegal, undecided };

struct Judgement {
  Verdict verdict = Verdict::legal;
  std::string message;          // for people; empty when legal, unless nothing was judged
  uint64_t judged = 0;          // observed words that were held to anything
  bool unmodelled = false;      // it is undecided by a word that no order of threads would settle
  bool internal_error = false;  // it is undecided because two of our methods disagree
  uint64_t atomics = 0;         // atomic operations executed
  /// If asked for: the accesses whose order matters. Empty if threads may simply run one after
  /// another.
  std::vector<OrderedAccess> order;
  SourceLines lines;
  // The rest is set for an illegal result; `place` also for a word that is in doubt.
  Rule rule;
  std::string disputed;              // the reading under which the result could be legal, if any
  Readings holds_under;              // those under which it is known not to be
  uint32_t line = 0;                 // of the instruction blamed, or 0
  std::string instruction;           // its mnemonic
  std::string memory;                // the Resource::kind that it addresses
  std::string spirv;                 // the instruction of a translation that is blamed
  std::string place;                 // "u0[3]" or "u0.counter"
  std::optional<uint32_t> expected;  // where only one value is legal
  uint32_t observed = 0;
};

struct LegalResult {
  Prediction memory;      // an append view's records are sorted
  std::string schedules;  // a decimal number of any size
};

struct LegalResults {
  std::vector<LegalResult> results;
  std::string schedules = "0";
  std::string gap;  // why there may be more results; empty if there are not
};

/// Where `with_read_log` has a shader keep what its reads returned.
struct ReadLog {
  Slot slot;
  uint32_t capacity = 0;        // words for each thread; the last takes what does not fit
  std::vector<uint32_t> lines;  // of the reads, in order
};

constexpr double kDefaultTimeout = 30;

struct CheckOptions {
  Readings allowed;
  double timeout = kDefaultTimeout;  // in seconds; past it, the answer is undecided
  bool wants_order = false;
  std::optional<ReadLog> log;
  /// Of the exact search, in accesses looked at. Unlike time, it is the same on every machine.
  uint64_t work = UINT64_MAX;
};

class RaceAnalysis;

/// A case, analysed once for any number of questions. It points into the case.
/// Throws InputError for an invalid case, or an observation that does not fit it.
class Judge {
 public:
  /// `shader` may come from another judge of the same program; the case then needs only its stage.
  explicit Judge(const Case& test_case, CheckOptions options = {},
                 std::shared_ptr<const ir::Module> shader = {});
  Judge(Judge&&) noexcept;
  ~Judge();

  [[nodiscard]] const std::shared_ptr<const ir::Module>& shader() const;
  [[nodiscard]] const Readings& allowed() const { return options_.allowed; }
  /// What one look at the races promises. It is quick, but leaves open some words that are not.
  /// Throws LimitExceeded if even that took too long.
  [[nodiscard]] Prediction quick_prediction() const;
  /// Sharper than quick_prediction() where the case is small enough to search.
  [[nodiscard]] Prediction predict() const;
  [[nodiscard]] Judgement check(const Observation& observation) const;
  /// A large case is searched only in part.
  [[nodiscard]] Advice advice() const;
  /// `work` limits the search, in accesses looked at.
  [[nodiscard]] LegalResults outcomes(uint64_t work = UINT64_MAX) const;

 private:
  CheckOptions options_;
  std::unique_ptr<const RaceAnalysis> analysis_;
};

inline Prediction predict(const Case& test_case) { return Judge(test_case).predict(); }
inline Judgement check(const Case& test_case, const Observation& observation,
                       Readings allowed = {}) {
  return Judge(test_case, {allowed}).check(observation);
}

}  // namespace dxatom
