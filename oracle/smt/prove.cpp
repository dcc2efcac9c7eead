#include "oracle/smt/prove.h"

#include "oracle/smt/theorems/theorems.h"

namespace dxatom::smt {

std::vector<Theorem> theorems(const Rules& rules) {
  std::vector<Theorem> all;
  add_opcode_theorems(rules, all);
  add_algebra_theorems(rules, all);
  add_memory_theorems(rules, all);
  add_tag_theorems(all);
  return all;
}

Proof prove(const Theorem& theorem, double seconds) {
  Session session(theorem.encoding);
  const Claim claim = theorem.claim();
  const Term query = claim.assumes & (theorem.existential ? claim.holds : ~claim.holds);
  Proof proof{.script = session.script(query, theorem.statement, theorem.existential)};
  const Answer possible = session.solve(claim.assumes, seconds);
  if (!possible.model) {
    proof.vacuous = !possible.unknown;
    if (proof.vacuous) proof.status = Status::refuted;
    return proof;
  }
  const Answer answer = session.solve(query, seconds);
  if (answer.unknown) return proof;
  proof.status = answer.model.has_value() == theorem.existential ? Status::proved : Status::refuted;
  if (!answer.model) return proof;
  for (const auto& [name, term] : session.words) proof.values[name] = answer.model->value(term);
  return proof;
}

}  // namespace dxatom::smt
