#pragma once

#include <functional>

#include "model/case.h"

/// Ways to make a case smaller. Each offers candidates, which may be invalid, until none is taken.
namespace dxatom::passes {

/// Tries a candidate, and says whether it has replaced the case.
using Offer = std::function<bool(Case)>;

void atomics(const Case& test_case, const Offer& offer);
void threads(const Case& test_case, const Offer& offer);
void instructions(const Case& test_case, const Offer& offer);
/// Turns operands into literals, so that what computed them can go.
void operands(const Case& test_case, const Offer& offer);
/// Flags, a counter and address components that nothing needs.
void trimmings(const Case& test_case, const Offer& offer);
void declarations(const Case& test_case, const Offer& offer);
void words(const Case& test_case, const Offer& offer);

}  // namespace dxatom::passes
