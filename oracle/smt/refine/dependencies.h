#pragma once

#include <functional>

#include "oracle/smt/refine/trace.h"

namespace dxatom::smt {

/// Frees each event from the reads that it depends on only in form: whatever such a read returns,
/// the thread makes that same access, so a compiler may fold the dependency away. Returns whether
/// there was any.
bool fold_dependencies(Trace& trace, const std::function<bool(const Term&)>& is_satisfiable);

}  // namespace dxatom::smt
