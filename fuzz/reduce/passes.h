#pragma once

#include <functional>

#include "model/case.h"

/// The reducer's passes. Each proposes smaller cases, which may be invalid. One that is accepted
/// replaces `best` while the pass goes on.
namespace dxatom::passes {

using Accept = std::function<bool(Case)>;

void isolate_atomic(const Case& best, const Accept& accept);
void remove_instructions(const Case& best, const Accept& accept);
/// Turns operands into literals, so that what computed them can go.
void fold_operands(const Case& best, const Accept& accept);
void remove_declarations(const Case& best, const Accept& accept);
/// Also a counter and address components that nothing uses.
void remove_flags(const Case& best, const Accept& accept);
void shrink_threads(const Case& best, const Accept& accept);
void shrink_bindings(const Case& best, const Accept& accept);

}  // namespace dxatom::passes
