#pragma once

#include <functional>

#include "model/dxbc/declarations.h"
#include "model/dxbc/edit.h"

/// Seeded faults of the kinds that translators and drivers have shipped, to test the testers.
namespace dxatom::mutants {

/// One instruction of a shader, which a mutant replaces with what it emits.
struct Site : dxbc::Builder {
  /// Emits the atomic as the fields now have it.
  void emit_atomic();
  /// The same with its result in a spare temp, which is returned.
  dxbc::Arg old_value();

  dxbc::Opcode opcode;
  dxbc::Instruction original, previous;
  const dxbc::Declarations& declared;
  dxbc::Arg a, b;     // spare temps
  Resource resource;  // that it accesses
  bool in_branch = false;
  // Of an atomic.
  dxbc::Arg result = b["w"];  // unless the shader takes it
  dxbc::Operand view, address, compare, value;
  bool returns = false;
};

struct Mutant {
  enum class Special : uint8_t { none, needs_a_race, drops_discard, hoists, invalid_spirv };

  /// Whether a finding with this cause blames it rightly.
  [[nodiscard]] bool is_blamed(std::string_view mnemonic, std::string_view cause) const;
  [[nodiscard]] bool is_in_atomics() const { return opcodes.empty() && trait.empty(); }

  std::string_view name;
  std::optional<AtomicOp> operation;  // that it changes, and that is to be blamed; or any
  std::function<bool(const Site&)> matches;
  std::function<void(Site&)> edit;
  Special special = Special::none;
  // One that is not in the atomics changes these opcodes, or any operand that has this trait.
  std::vector<dxbc::Opcode> opcodes;
  std::string_view trait;
};

std::vector<Mutant> in_atomics();
std::vector<Mutant> around_atomics();
const std::vector<Mutant>& all();

/// The program as a translator with that fault would read it. Empty if it writes invalid SPIR-V.
std::optional<dxbc::Program> apply(const Mutant& mutant, const dxbc::Program& program);

}  // namespace dxatom::mutants
