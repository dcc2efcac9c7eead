#pragma once

#include <functional>

#include "model/dxbc/declarations.h"

/// Deliberate slips of the kinds that translators and drivers have shipped, to test the testers.
namespace dxatom::mutants {

/// One atomic of a shader, with its operands as text, and what a slip may put in its place.
struct Site {
  dxbc::Opcode opcode;
  Resource memory;
  Stage stage;
  std::string name, result, view, address, compare, value;  // empty where it has none
  bool in_branch;
  std::array<std::string, 2> temps;  // spare ones, such as "r7"

  /// The instruction, as its fields now have it.
  [[nodiscard]] std::string text() const;
};

struct Fault {
  std::string_view name;
  std::string_view instruction;  // part of the mnemonic that is to be blamed; empty for any
  std::function<bool(const Site&)> strikes;
  std::function<std::string(Site)> replacement;
  enum class Extra : uint8_t { none, drops_discard, hoists, bad_spirv } extra = Extra::none;
  bool needs_a_race = false;
};

const std::vector<Fault>& all();

/// The program as a translator with that fault would read it. Empty if that would write invalid
/// SPIR-V.
std::optional<dxbc::Program> apply(const Fault& fault, const dxbc::Program& program);

}  // namespace dxatom::mutants
