#pragma once

#include <functional>

#include "model/semantics/access.h"
#include "model/semantics/atomics.h"
#include "oracle/smt/session.h"

namespace dxatom::smt {

/// The rules that theorems are about. Tests swap in wrong ones, to see them refuted.
struct Rules {
  using Triple = std::array<Term, 3>;

  std::function<Term(AtomicOp, const Term&, const Term&, const Term&)> updated =
      dxatom::updated<Term>;
  std::function<Term(AtomicOp, const Term&, const Term&)> returned = dxatom::returned<Term>;
  std::function<Location<Term>(Layout, const Triple&, const Triple&, WordOffset)> locate =
      [](auto... all) { return dxatom::locate(all...); };
  std::function<AccessEffect<Term>(AccessKind, OutOfBounds, const Location<Term>&, const Term&)>
      effect_of = [](auto... all) { return dxatom::effect_of(all...); };
};

struct Claim {
  Term holds;
  Term assumes = kTrue;
};

struct Theorem {
  std::string name;
  std::string statement;
  std::function<Claim()> claim;
  Encoding encoding = Encoding::bits;
  bool existential = false;  // the claim holds for some values, rather than for all
};

std::vector<Theorem> theorems(const Rules& rules = {});

enum class Status : uint8_t { proved, refuted, unknown };

struct Proof {
  Status status = Status::unknown;
  std::map<std::string, uint32_t> values;  // that refute the theorem, or witness an existential one
  std::string script;                      // the query, in SMT-LIB
  bool vacuous = false;                    // refuted, since its assumptions cannot hold
};

Proof prove(const Theorem& theorem, double seconds);

}  // namespace dxatom::smt
