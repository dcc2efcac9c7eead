#pragma once

#include <optional>

#include "model/exec/case.h"
#include "model/semantics/readings.h"
#include "model/semantics/reasons.h"

namespace dxatom {

/// What every legal execution leaves in one word.
struct Promise {
  std::optional<uint32_t> value;  // empty when open
  Reason reason = Reason::none;   // why it is open
  uint32_t line = 0;              // where it became so
};

struct PromisedResource {
  Slot slot;
  std::vector<Promise> data;  // the whole buffer
  std::optional<Promise> counter;
};

struct Prediction {
  std::vector<PromisedResource> resources;  // every u#, as declared
  uint32_t unfinished_line = 0;  // of the loop that met the step limit; then all words are open
};

struct ObservedResource {
  Slot slot;
  std::vector<std::optional<uint32_t>> data;  // the whole buffer, or empty if not observed
  std::optional<uint32_t> counter;
};

using Observation = std::vector<ObservedResource>;

enum class Verdict : uint8_t { legal, illegal, undecided };

struct Judgement {
  Verdict verdict = Verdict::legal;
  std::string message;   // for people; empty when legal
  uint64_t atomics = 0;  // atomic operations executed
  // The rest is set for an illegal result.
  std::string rule;
  std::string disputed;     // the reading under which the result could be legal, if any
  uint32_t line = 0;        // of the instruction blamed, or 0
  std::string instruction;  // its mnemonic
  std::string memory;       // the Memory::kind that it addresses
  std::string place;        // "u0[3]" or "u0.counter"
  uint32_t expected = 0;
  uint32_t observed = 0;
};

/// Both throw InputError for an invalid case, or an observation that does not fit it.
Prediction predict(const Case& subject);
Judgement check(const Case& subject, const Observation& observation, Readings allowed = {});

}  // namespace dxatom
