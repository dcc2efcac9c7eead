#pragma once

#include <functional>

#include "model/dxbc/builder.h"

/// Seeded faults of the kinds that translators and drivers have shipped, to test the testers.
namespace dxatom::mutants {

/// One atomic of a shader, which a mutant replaces with what it emits.
struct Site : dxbc::Builder {
  /// Emits the atomic as the fields now have it.
  void emit_atomic();
  /// The same with its result in a spare temp, which is returned.
  dxbc::Arg old_value();

  dxbc::Opcode opcode;
  Resource resource;
  dxbc::Arg a, b;             // spare temps
  dxbc::Arg result = b["w"];  // unless the shader takes it
  dxbc::Operand view, address, compare, value;
  bool returns = false, in_branch = false;
};

struct Mutant {
  enum class Special : uint8_t { none, needs_a_race, drops_discard, hoists, invalid_spirv };

  std::string_view name;
  std::optional<AtomicOp> operation;  // that it changes, and that is to be blamed; or any
  std::function<bool(const Site&)> matches;
  std::function<void(Site&)> edit;
  Special special = Special::none;
};

const std::vector<Mutant>& all();

/// The program as a translator with that fault would read it. Empty if it writes invalid SPIR-V.
std::optional<dxbc::Program> apply(const Mutant& mutant, const dxbc::Program& program);

}  // namespace dxatom::mutants
