#pragma once

#include <optional>
#include <string>
#include <vector>

#include "model/dxbc/opcodes.h"
#include "model/semantics/launch.h"
#include "model/semantics/resource.h"
#include "model/source_lines.h"

namespace dxatom::dxbc {

enum class RegisterFile : uint8_t {
#define REGISTERS(identifier, ...) identifier,
#include "model/dxbc/register_files.def"
#undef REGISTERS
};

struct RegisterFileInfo {
  std::string_view name;
  bool numbered;  // its first index is written straight after the name
  bool scalar;
  bool readable, writable;  // as a source, and as a destination
};

/// Indexed by RegisterFile.
std::span<const RegisterFileInfo> all_files();
inline const RegisterFileInfo& info(RegisterFile file) {
  return all_files()[static_cast<size_t>(file)];
}

enum class Selection : uint8_t { none, scalar, mask, swizzle, select };

/// Such as r3. In model 5.1, the number of a u#, t# or cb# is that of a range of slots.
struct Register {
  RegisterFile file = RegisterFile::null;
  uint32_t number = 0;

  [[nodiscard]] std::string name() const;
  /// Empty unless the file is one of memory.
  [[nodiscard]] std::optional<Slot> slot() const;
  auto operator<=>(const Register&) const = default;
};

struct Operand;

struct Index {
  uint32_t offset = 0;
  std::vector<Operand> relative;  // at most one
};

struct Operand {
  RegisterFile file = RegisterFile::null;
  Selection selection = Selection::none;
  uint8_t mask = 0;
  std::array<uint8_t, 4> swizzle{0, 1, 2, 3};
  std::vector<Index> indices;
  std::vector<uint32_t> literal;
  bool negate = false;
  bool absolute = false;
  bool non_uniform = false;
  uint8_t precision = 0;

  /// The number of the register: 3 for r3.
  [[nodiscard]] uint32_t number() const { return indices.empty() ? 0 : indices[0].offset; }
  [[nodiscard]] Register reg() const { return {file, number()}; }
  /// The components that it writes as a destination.
  [[nodiscard]] uint8_t written() const { return selection == Selection::scalar ? 1 : mask; }
};

struct Instruction {
  Opcode opcode = Opcode::nop;
  uint32_t controls = 0;
  std::vector<uint32_t> extended;  // opcode tokens, without their continuation bit
  std::vector<Operand> operands;
  std::vector<uint32_t> words;
  uint32_t line = 0;  // in the source text, or in the listing of a container
  /// The tokens that it was read from, if they have padding or bits that the fields above lose.
  /// They are written again for as long as they mean the same as the fields.
  std::vector<uint32_t> verbatim;
  SourcePosition source;  // of code
  std::string name;       // in HLSL, of what it declares

  [[nodiscard]] bool has(uint32_t control_bit) const { return (controls & control_bit) != 0; }
  [[nodiscard]] std::string_view mnemonic() const { return info(opcode).mnemonic; }
  /// The u#, t# or g# that it accesses, or null.
  [[nodiscard]] const Operand* memory() const;
  /// The immediate offset of a texel address.
  [[nodiscard]] int32_t texel_offset(uint32_t axis) const;
};

/// One row of a signature, which tells a driver how to join this stage to its neighbours.
struct SignatureElement {
  static constexpr uint32_t kNoRegister = 0xffffffff;  // as for oDepth

  std::string semantic;
  uint32_t index = 0;
  uint32_t system_value = 0;
  uint32_t type = 0;
  uint32_t reg = 0;
  uint32_t mask = 0;
  uint32_t used = 0;
  uint32_t stream = 0;
  uint32_t precision = 0;

  bool operator==(const SignatureElement&) const = default;
};

using Signature = std::vector<SignatureElement>;
enum class Interface : uint8_t { input, output, patch };

/// What the HLSL source called a slot, or `count` slots from it on (0: without end).
struct SlotName {
  Slot slot;
  uint32_t count = 1;
  std::string name;
};

struct Program {
  Stage stage = Stage::compute;
  uint8_t major = 5;
  uint8_t minor = 0;
  std::vector<Instruction> instructions;
  std::array<Signature, 3> signatures;  // by Interface, as far as its source gave them
  uint32_t features = 0;                // the optional ones that it needs, as in an SFI0 chunk
  bool from_hlsl = false;               // as in SourceLines

  /// Model 5.1 declares bindings as ranges in register spaces.
  [[nodiscard]] bool has_ranges() const { return major == 5 && minor >= 1; }
  [[nodiscard]] bool has_known_model() const { return (major == 4 || major == 5) && minor <= 1; }
  /// Class linkage, whose objects a case cannot bind.
  [[nodiscard]] bool has_interfaces() const;
  [[nodiscard]] std::string profile() const;
  [[nodiscard]] const Instruction* at_line(uint32_t line) const;
  [[nodiscard]] SourceLines source_lines() const;
  /// Gives each declaration that has no name yet the one of its slot.
  void name_declarations(const std::vector<SlotName>& names);
};

/// A program as it was read, and what a user should know about that.
struct ShaderFile {
  Program program;
  std::vector<std::string> warnings;
  bool is_whole = true;  // no other code was passed over
};

constexpr std::array<std::string_view, 6> kStagePrefixes{"ps", "vs", "gs", "hs", "ds", "cs"};

inline std::string_view prefix_of(Stage stage) {
  return kStagePrefixes.at(static_cast<size_t>(stage));
}

}  // namespace dxatom::dxbc
