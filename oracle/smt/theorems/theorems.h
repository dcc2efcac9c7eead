#pragma once

#include "model/dxbc/opcodes.h"
#include "oracle/smt/prove.h"

namespace dxatom::smt {

inline Integer natural(const Term& word) { return Integer::unsigned_value(word); }

void add_opcode_theorems(const Rules& rules, std::vector<Theorem>& all);
void add_algebra_theorems(const Rules& rules, std::vector<Theorem>& all);
void add_memory_theorems(const Rules& rules, std::vector<Theorem>& all);
void add_tag_theorems(std::vector<Theorem>& all);

}  // namespace dxatom::smt
