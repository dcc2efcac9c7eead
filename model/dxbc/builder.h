#pragma once

#include "model/dxbc/text/parser.h"

/// Programs made as values. An instruction takes the arguments that its listing has, in order:
///
///   code.emit(Opcode::dcl_temps, {1});
///   code.emit(Opcode::iadd, {temp(0)["xy"], Arg(RegisterFile::constants, {0, 3})["zwzz"], 4});
///   code.emit(Opcode::if_, {temp(0)["x"]}, control::kNonzero);
namespace dxatom::dxbc {

/// An operand whose role is still open, or a plain word such as the count of dcl_temps.
class Arg {
 public:
  Arg(uint32_t word);
  Arg(RegisterFile file, std::initializer_list<uint32_t> indices = {});
  /// It keeps its modifiers, and its selection unless another is given.
  Arg(Operand operand) : operand_(std::move(operand)) {}

  /// The same register, with one to four of x, y, z and w.
  Arg operator[](std::string_view components) const;
  [[nodiscard]] Operand fitted_to(const OperandContext& context) const;

 private:
  Operand operand_;
  std::optional<std::string> components_;  // still to be fitted; empty for those that are implied
};

inline Arg temp(uint32_t number) { return {RegisterFile::temp, {number}}; }
/// A scalar, or a vector that is padded with zeros.
Operand literal(std::vector<uint32_t> words);
/// The inverse of `atomic_of`. Throws InternalError if the operation has no such form.
Opcode opcode_of(AtomicOp atomic, bool returns);

/// Throws InternalError if the arguments do not fit the opcode. `ranges` is Program::has_ranges.
Instruction make_instruction(Opcode opcode, const std::vector<Arg>& arguments = {},
                             uint32_t controls = 0, bool ranges = false);
/// Gives each instruction the line that it has in the program's listing.
void number_lines(Program& program);

struct Builder {
  /// Takes the stage, model and signatures of `like`, but none of its instructions.
  explicit Builder(Program like) : program(std::move(like)) { program.instructions.clear(); }

  void emit(Instruction each) { program.instructions.push_back(std::move(each)); }
  void emit(Opcode opcode, const std::vector<Arg>& arguments = {}, uint32_t controls = 0) {
    emit(make_instruction(opcode, arguments, controls, program.has_ranges()));
  }

  Program program;
};

}  // namespace dxatom::dxbc
