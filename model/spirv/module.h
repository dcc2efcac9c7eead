#pragma once

#include <spirv/unified1/spirv.hpp>

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace dxatom::spirv {

using Id = uint32_t;

/// The validator's time grows faster than a module does.
constexpr uint32_t kMaxBytes = 1U << 21, kMaxIds = 1U << 19;

struct Instruction {
  /// Throws InputError past the last operand.
  [[nodiscard]] uint32_t operator[](size_t operand) const;
  [[nodiscard]] std::span<const uint32_t> from(size_t operand) const {
    return operands.subspan(std::min(operand, operands.size()));
  }
  [[nodiscard]] std::string_view string_at(size_t operand) const;
  /// Such as "IAdd".
  [[nodiscard]] std::string_view mnemonic() const;
  [[nodiscard]] std::string name() const { return "Op" + std::string(mnemonic()); }

  spv::Op opcode = spv::OpNop;
  Id type = 0, result = 0;
  std::span<const uint32_t> operands;  // after those two
  uint32_t line = 0;                   // counted from 1
  uint32_t first_word = 0;
};

/// A module that is valid for Vulkan 1.3 with scalar block layout.
class Module {
 public:
  static constexpr uint32_t kWhole = UINT32_MAX;  // in place of a member's number

  /// Throws InputError with the cause.
  explicit Module(std::string_view bytes);
  Module(const Module&) = delete;
  Module& operator=(const Module&) = delete;

  [[nodiscard]] const std::vector<uint32_t>& words() const { return words_; }
  [[nodiscard]] const std::vector<Instruction>& instructions() const { return instructions_; }
  [[nodiscard]] const Instruction& at_line(uint32_t line) const {
    return instructions_.at(line - 1);
  }
  [[nodiscard]] uint32_t id_bound() const { return static_cast<uint32_t>(lines_.size()); }
  [[nodiscard]] const Instruction& definition(Id id) const { return at_line(lines_.at(id)); }
  /// Its operand, or 0 if it has none.
  [[nodiscard]] std::optional<uint32_t> decoration(Id id, spv::Decoration which,
                                                   uint32_t member = kWhole) const;
  [[nodiscard]] std::string_view name(Id id) const;
  /// The line as spirv-dis prints it. It disassembles the whole module on the first call.
  [[nodiscard]] std::string text(uint32_t line) const;

 private:
  void parse();
  void add(const Instruction& each);

  std::vector<uint32_t> words_;
  std::vector<Instruction> instructions_;
  std::vector<uint32_t> lines_;  // by Id
  std::map<std::tuple<Id, uint32_t, uint32_t>, uint32_t> decorations_;
  std::map<Id, std::string_view> names_;
  mutable std::string listing_;
};

}  // namespace dxatom::spirv
