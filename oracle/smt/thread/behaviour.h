#pragma once

#include <set>

#include "model/ir/module.h"
#include "oracle/smt/graph/solver.h"

namespace dxatom::smt {

using WordAddress = std::array<Expr, 3>;  // a texel's coordinates, or the index of a buffer's word

inline Expr equal(const WordAddress& a, const WordAddress& b) {
  return equal(a[0], b[0]) & equal(a[1], b[1]) & equal(a[2], b[2]);
}

/// A load, a store, an atomic, a Sync or an AssumeUniform, which only some inputs lead to.
struct Effect {
  const ir::Instruction* instruction;
  const Resource* resource = nullptr;  // of an access
  uint32_t segment = 0;                // the code between two starts or ends of loops
  uint32_t outer_loop = 0;             // counted from 1
  Expr context;                        // each earlier loop has ended
  Expr reached;
  Expr happens;  // it is reached, and its address is valid
  Expr undefined;
  WordAddress place{};  // or the value that is assumed uniform
  Expr found, left;

  [[nodiscard]] bool is_access() const { return resource != nullptr; }
  [[nodiscard]] bool is_load() const { return instruction->as<ir::Load>() != nullptr; }
  [[nodiscard]] const ir::Sync* sync() const { return instruction->as<ir::Sync>(); }
  [[nodiscard]] bool shares_memory_with(const Effect& other) const {
    return is_access() && other.is_access() && resource->slot == other.resource->slot &&
           instruction->address()->is_counter == other.instruction->address()->is_counter;
  }
};

/// Something that must not happen.
struct Obligation {
  Expr condition;
  std::string_view what;
  uint32_t line = 0;
  bool is_in_source = false;  // that line
};

/// One iteration of a loop, from a state of which only the invariants are known.
struct Iteration {
  struct Carried {
    ir::Reg reg;
    Expr current, next;
  };

  ir::Label end;
  uint32_t line;
  size_t depth;  // of its nesting
  Expr context;
  Expr repeats, is_active;
  std::vector<Carried> carried;
};

/// What one thread of a module may do, for any IDs and whatever it reads.
struct Behaviour {
  std::vector<Effect> effects;  // in program order
  std::vector<Iteration> loops;
  std::vector<Obligation> clobbers, poison;
  std::vector<Obligation> overruns;  // of the source, reads past an x# or g#; of SPIR-V, any access
  std::vector<Obligation> wraps;     // an address out of bounds may wrap into its view
  std::map<std::string_view, Expr> violates;  // by the text of an ir::Assumption
  std::map<uint32_t, Expr> outputs;
  Expr context, is_active;  // at the end
  Expr cut_short;           // a loop would iterate more often than it was unrolled
  bool repeats_a_load = false, cancels_undefined = false;
};

/// The unknowns that both modules start from.
struct ThreadInputs {
  static Expr group_id(uint32_t axis);
  static Expr id_in_group(const Extent& group, uint32_t axis);
  /// In the elements of limit_along().
  static Expr size(const Resource& resource, uint32_t axis);
  static WordAddress extent(const Resource& resource);
  static Expr first_value(const Resource& resource, const WordAddress& place);
  static WordAddress counter() { return {kAlways, kAlways, kAlways}; }
  /// What a register holds before it is written.
  static Expr unset();
};

}  // namespace dxatom::smt
