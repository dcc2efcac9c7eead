#include "oracle/smt/refine/dependencies.h"

namespace dxatom::smt {
namespace {

/// Whether the event's thread would make the same access, had `read` returned something else.
Term is_made_anyway(const Trace& trace, const Event& event, const Event& read) {
  Session& session = Session::current();
  const std::array otherwise{std::pair(read.found.bits, session.fresh_word())};
  Term made;
  for (const Event& other : trace.events) {
    if (other.by.thread != event.by.thread || other.resource != event.resource ||
        other.kind != event.kind || other.op != event.op)
      continue;
    const auto same = [&](const Term& own, const Term& theirs) {
      return equal(own, session.substitute(theirs, otherwise));
    };
    Term all = same(kTrue, other.happens) & same(event.value.bits, other.value.bits) &
               same(event.compare.bits, other.compare.bits);
    for (size_t axis = 0; axis < 3; ++axis) all = all & same(event.at[axis], other.at[axis]);
    for (const Scope scope : kScopes)
      all = all & same(event.syncs.fences[scope], other.syncs.fences[scope]);
    made = made | all;
  }
  return made;
}

}  // namespace

bool fold_dependencies(Trace& trace, const std::function<bool(const Term&)>& is_satisfiable) {
  Session& session = Session::current();
  bool folded = false;
  for (Event& event : trace.events) {
    const Term earliest = session.substitute(event.earliest, {});
    std::vector<std::pair<Term, Term>> ignored;
    for (const Event& read : std::span(trace.events.data(), &event)) {
      const bool same_word = read.resource == event.resource && equal(read.at, event.at).is(kTrue);
      if (read.by.thread != event.by.thread || !read.reads() || same_word) continue;
      const std::array at_once{std::pair(read.time, kFalse)};
      if (!session.substitute(event.earliest, at_once).is(earliest) &&
          !is_satisfiable(event.happens & read.happens & ~is_made_anyway(trace, event, read)))
        ignored.push_back(at_once[0]);
    }
    if (ignored.empty()) continue;
    event.earliest = session.substitute(event.earliest, ignored);
    folded = true;
  }
  return folded;
}

}  // namespace dxatom::smt
