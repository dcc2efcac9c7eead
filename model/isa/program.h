#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "model/isa/opcodes.h"

namespace dxatom {

enum class Stage : uint8_t { pixel, vertex, geometry, hull, domain, compute };

/// Register files, numbered as in the bytecode.
enum class File : uint8_t {
  temp = 0,
  input = 1,
  output = 2,
  indexable = 3,
  literal = 4,
  literal64 = 5,
  sampler = 6,
  resource = 7,
  constants = 8,
  immediate_constants = 9,
  label = 10,
  primitive_id = 11,
  null = 13,
  uav = 30,
  shared = 31,
  thread_id = 32,
  group_id = 33,
  id_in_group = 34,
  flat_id_in_group = 36,
};

struct FileInfo {
  std::string_view name;
  bool numbered;  // its first index is written straight after the name
  bool scalar;
};

/// Indexed by the number of a File.
std::span<const FileInfo> all_files();
inline const FileInfo& info(File file) { return all_files()[static_cast<size_t>(file)]; }

enum class Selection : uint8_t { none, scalar, mask, swizzle, select };

struct Operand;

struct Index {
  uint32_t offset = 0;
  std::vector<Operand> relative;  // at most one
};

struct Operand {
  File file = File::null;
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

  [[nodiscard]] bool has(uint32_t control_bit) const { return (controls & control_bit) != 0; }
  [[nodiscard]] std::string_view mnemonic() const { return info(opcode).mnemonic; }
  /// The u#, t# or g# that it accesses, or null.
  [[nodiscard]] const Operand* memory() const;
};

struct Program {
  Stage stage = Stage::compute;
  uint8_t major = 5;
  uint8_t minor = 0;
  std::vector<Instruction> instructions;

  /// Model 5.1 declares bindings as ranges in register spaces.
  [[nodiscard]] bool has_ranges() const { return major == 5 && minor >= 1; }
  [[nodiscard]] std::string profile() const;
  [[nodiscard]] const Instruction* at_line(uint32_t line) const;
};

/// A register that names memory, such as u3.
struct Slot {
  File file = File::uav;
  uint32_t number = 0;

  [[nodiscard]] std::string name() const;
  bool operator==(const Slot&) const = default;
};

inline Slot slot_of(const Operand& operand) { return {operand.file, operand.number()}; }

constexpr std::array<std::string_view, 6> kStagePrefixes{"ps", "vs", "gs", "hs", "ds", "cs"};

}  // namespace dxatom
