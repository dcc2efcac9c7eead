#include "oracle/judge/compare.h"

namespace dxatom {
namespace {

Judgement check_under(Readings readings, const Case& subject, const Observation& observation) {
  const Analysis analysis = analyse(subject, readings);
  Judgement judgement = compare(subject.program, analysis.every_order, observation);
  if (judgement.verdict == Verdict::undecided && analysis.one_order) {
    Judgement witness = compare(subject.program, *analysis.one_order, observation);
    if (witness.verdict == Verdict::legal) return witness;
  }
  return judgement;
}

}  // namespace

Judgement check(const Case& subject, const Observation& observation, Readings allowed) {
  Judgement strict = check_under({}, subject, observation);
  if (strict.verdict != Verdict::illegal) return strict;

  for (const Readings other :
       {Readings{true, false}, Readings{false, true}, Readings{true, true}}) {
    Judgement lenient = check_under(other, subject, observation);
    if (lenient.verdict == Verdict::illegal) continue;
    const bool needs_wrap = other.stride_wrap && !allowed.stride_wrap;
    const bool needs_sign = other.typed_sign && !allowed.typed_sign;
    if (!needs_wrap && !needs_sign) return lenient;
    if (strict.disputed.empty()) strict.disputed = needs_wrap ? kStrideWrap : kTypedSign;
  }
  return strict;
}

}  // namespace dxatom
