#pragma once

#include "model/isa/program.h"
#include "model/text/names.h"

namespace dxatom::text {

/// Reads the words, numbers and operands of one statement. Failures name its line.
class Scanner {
 public:
  Scanner(std::string_view statement, uint32_t line) : rest_(statement), line_(line) {}

  [[noreturn]] void expected(std::string_view what);
  bool at_end();
  bool accept(char symbol);
  void expect(char symbol);
  /// Letters, digits and underscores; may be empty.
  std::string_view word();
  /// Consumes the next word if it is one of `names`.
  std::optional<uint32_t> accept(Names names);
  uint32_t expect(Names names, std::string_view what);
  /// An integer, signed or unsigned, or the bits of a float.
  uint32_t number();
  /// `role` is the operand's letter in the opcode's shape.
  Operand operand(char role, uint32_t depth = 0);

 private:
  void literal(Operand& operand);
  void register_name(Operand& operand, uint32_t depth);
  void selection(Operand& operand, char role);

  std::string_view rest_;
  uint32_t line_;
};

}  // namespace dxatom::text
