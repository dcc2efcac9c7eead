#pragma once

#include <functional>

#include "fuzz/triage/constants.h"

/// The reducer's passes. Each proposes smaller cases, which may be invalid and may mean something
/// else. One that is accepted replaces `best` while the pass goes on, without its dead code. An
/// instruction keeps its line throughout, and a new one has line 0.
namespace dxatom::passes {

using Accept = std::function<bool(Case)>;

// isolation.cpp: long steps, from what the probes have shown.

/// The instruction alone in one thread, on the values that it read then.
std::optional<Case> standing_alone(Case test_case, uint32_t line, const Probed& probed);
/// The shader with that instruction's result stored at once, and no other output or later code.
Case ending_at(Case test_case, uint32_t line);
/// That thread alone, with its IDs as constants.
Case as_one_thread(Case test_case, uint32_t thread);
/// Bisects for the shortest start of the main routine that is accepted. Returns its last line, or
/// 0.
uint32_t keep_shortest_prefix(const Case& best, const Accept& accept);
void keep_one_thread(const Case& best, const Accept& accept);
/// Tries `ending_at` each line from the first, where probes cannot find the culprit.
void end_early(const Case& best, const Accept& accept);
void isolate_atomic(const Case& best, const Accept& accept);

// code_passes.cpp

/// The instructions that have an effect; the others in long spans; and in any.
void remove_effects(const Case& best, const Accept& accept);
void remove_long_computations(const Case& best, const Accept& accept);
void remove_computations(const Case& best, const Accept& accept);
/// Removes blocks and cases, replaces a block by one of its bodies, and inlines calls.
void flatten_control_flow(const Case& best, const Accept& accept);

// operand_passes.cpp

/// Turns operands into constants, so that what computed them can go.
void fold_operands(const Case& best, const Accept& accept);
/// Has an instruction's reader take one of that instruction's sources instead.
void bypass_instructions(const Case& best, const Accept& accept);
/// Makes vectors scalar, and removes modifiers and unused results.
void simplify_operands(const Case& best, const Accept& accept);

// declaration_passes.cpp

/// Also renumbers the temps and packs the constants.
void remove_declarations(const Case& best, const Accept& accept);
/// Also the sign of typed views, and a counter and address components that nothing uses.
void remove_flags(const Case& best, const Accept& accept);
/// From model 5.1 to 5.0.
void remove_ranges(const Case& best, const Accept& accept);

// input_passes.cpp

void shrink_launches(const Case& best, const Accept& accept);
void shrink_group(const Case& best, const Accept& accept);
void shrink_bindings(const Case& best, const Accept& accept);

/// The lines of the code as it is now, from the last. A pass goes by these while `best` changes.
std::vector<uint32_t> lines_of(const Case& test_case);

}  // namespace dxatom::passes
