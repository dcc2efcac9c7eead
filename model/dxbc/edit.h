#pragma once

#include <span>

#include "model/dxbc/builder.h"

/// Finding one's way in a valid program, and adding to its declarations.
namespace dxatom::dxbc {

using Code = std::vector<Instruction>;

/// Neither a declaration nor the start of a hull shader's section.
bool is_executable(const Instruction& each);
size_t first_executable(const Code& code);
bool is_control(const Instruction& each);
/// Whether it declares something to bind, or a g#.
bool declares_resource(const Instruction& each);
/// Its destination operands.
std::span<const Operand> results_of(const Instruction& each);
/// 1 for what opens a block, -1 for what closes one, else 0.
int nesting(Opcode opcode);
/// Where the block that opens at `first` is closed.
size_t block_end(const Code& code, size_t first);
/// The instructions with one of these opcodes that stand directly in that block.
std::vector<size_t> parts_of(const Code& code, size_t first, std::initializer_list<Opcode> opcodes);
/// The `if`, `loop` and `switch` that are open when an instruction comes, from the outermost.
std::vector<size_t> enclosing_blocks(const Code& code, size_t at);
/// The `loop` or `switch` that a `break`, a `continue` or their conditional forms belong to.
size_t block_left_by(const Code& code, size_t jump);
/// Whether each component of its results depends on the same one of its sources alone.
bool works_by_lane(Opcode opcode);
/// Whether the next instruction is never the one that follows it.
bool always_jumps(Opcode opcode);
/// Whether it follows such a jump in the same block.
bool is_unreachable(const Code& code, size_t at);

/// Puts `last` in place of the instruction at `at` and all that follows it in its routine, then
/// closes the open blocks and returns.
void replace_rest(Code& code, size_t at, Code last);
/// Whether this one of two results may be `null`.
bool may_omit_result(Opcode opcode, size_t which);

/// Visits the operands, and those in their indices.
template <class Operands, class Visit>
void for_each_operand(Operands& operands, const Visit& visit) {
  for (auto& operand : operands) {
    visit(operand);
    for (auto& index : operand.indices) for_each_operand(index.relative, visit);
  }
}

/// A source that gives each component of `mask` the same component of the register.
Operand as_source(Operand destination);
/// A source with what `source` gives the components of `mask`, moved to the front.
Operand packed(Operand source, uint8_t mask);

/// Emits code that gives `result` the thread's number in a dispatch, counted group by group.
void emit_thread_number(Builder& code, const Arg& result, const Extent& groups,
                        uint32_t group_size);

/// Puts a declaration where fxc would.
void insert_declaration(Program& program, Instruction declaration);
/// Declares the resource, in model 5.1 as a range of `registers`. Returns an operand without
/// components for its first register.
Operand declare(Program& program, const Resource& resource, uint32_t registers = 1);
/// Declares one more r#, and returns its number. Not for hull shaders, whose phases have their own.
uint32_t add_temp(Program& program);
/// Makes the declarations of thread IDs and of dynamic indexing say what the code uses.
void update_declarations(Program& program);

}  // namespace dxatom::dxbc
