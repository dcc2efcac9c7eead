#pragma once

#include <bit>
#include <bitset>

#include "fuzz/generate/kernel.h"

/// Random programs in which the results of atomics feed further computation.
///
/// They are defined and have one legal result, by construction. Every temp that a statement may
/// read is set at the start. A thread uses only elements that it owns, except for commuting atomics
/// whose results nobody takes. Each loop has a counter of its own that no statement can write.
/// Every result is mixed into a checksum, which the thread stores before it ends.
namespace dxatom::dataflow {

using dxbc::Arg, dxbc::Opcode, dxbc::Operand;

/// Each program has a random subset of these, and of the opcodes: swarm testing, by Groce et al.
enum class Feature : uint8_t {
  vectors,
  modifiers,
  idioms,
  expressions,
  floats,
  edges,  // operands and addresses that SPIR-V leaves undefined, and Direct3D does not
  thread_ids,
  tables,  // cb# and icb, indexed at run time
  indexable_temps,
  inputs,
  loads_and_stores,
  size_queries,
  counters,
  contended,
  syncs,
  branches,
  loops,
  switches,
  calls,
  returns,
  dead_code,
  /// Jumps may depend on constants alone. Lavapipe compiles such a shader again for each set of
  /// inputs, so it gets few.
  uniform_jumps,
  count,
};

/// The components that an instruction works on, as a write mask.
using Lanes = uint8_t;

/// A memory of which each thread owns some elements.
struct Owned : Memory {
  uint32_t each = 4;
  std::array<AtomicOp, 4> contended{};  // on the elements after the last thread's
  /// Out of bounds it is only loaded or only written, since a dropped store may be forwarded.
  bool loads_outside = false;
};

/// What surrounds a statement.
struct Nest {
  uint32_t depth = 0;
  bool may_break = false, may_continue = false;
  std::optional<Arg> steps_before_continue;  // the counter of a loop that counts at its end
  std::optional<uint32_t> subroutine;
  bool only_computes = false;
};

class Writer {
 public:
  Writer(const Genome& genome, const GeneratorOptions& options);
  Batch batch(uint32_t sets) &&;

 private:
  static constexpr uint32_t kPool = 4;  // temps that statements share
  // The vectors of cb0: any words, then small floats, then floats at the edges.
  static constexpr uint32_t kWordVectors = 6, kSmallFloats = 6, kEdgeFloats = 7;

  [[nodiscard]] bool has(Feature feature) const { return features_[static_cast<size_t>(feature)]; }
  [[nodiscard]] uint32_t threads() const { return volume(group_) * volume(groups_); }

  // dataflow.cpp
  void choose_features();
  void start();
  /// Writes one that the options do not avoid, or none.
  void statement(const Nest& nest);
  void any_statement(const Nest& nest);
  uint32_t input_word(const Memory& memory, size_t word, Random& random, uint32_t previous) const;

  // operands.cpp
  Lanes lanes();
  uint32_t constant_word();
  template <class Draw>
  Operand literal(Lanes lanes, Draw draw) {
    std::vector<uint32_t> words(std::has_single_bit(lanes) ? 1 : 4);
    for (size_t c = 0; c < words.size(); ++c) {
      if (words.size() == 1 || (lanes >> c & 1) != 0) words[c] = literals_.emplace_back(draw());
    }
    return dxbc::literal(std::move(words));
  }
  static Operand splat(Lanes lanes, uint32_t word);
  static Operand masked(const Arg& reg, Lanes lanes);
  /// Reads, in each lane, one of the components in `from`.
  Operand swizzled(Operand reg, Lanes lanes, uint8_t from = 0xf);
  /// No literal. It may emit what computes an index.
  Operand variable(Lanes lanes = 1);
  Operand source(Lanes lanes = 1);
  /// A scalar temp with only these bits of some variable.
  Operand bits_of_variable(uint32_t bits);
  /// Of a temp that lasts for the rest of the statement.
  Operand scratch(Lanes lanes);
  /// In the pool, for the next instruction to write.
  Operand destination(Lanes lanes, std::optional<uint32_t> other_than = {});
  Operand destination_in(uint32_t temp, Lanes lanes);
  void mix_into_checksum(uint32_t temp);
  void flush();

  // arithmetic.cpp
  static std::vector<Opcode> integer_opcodes();
  void keep_in_range(Opcode opcode, Lanes lanes, std::vector<Operand>& sources);
  /// Returns the result as a source. Of two, it is the one that `second` says, or either.
  Operand compute(Opcode opcode, Lanes lanes, std::vector<Operand> sources, bool is_last,
                  std::optional<bool> second = {});
  void arithmetic();

  // idioms.cpp, expressions.cpp, floats.cpp
  void idiom();
  /// By movc, or by a branch.
  Operand select(Lanes lanes, const Operand& truth, const Operand& a, const Operand& b);
  void integer_expression();
  void float_expression();
  Operand small_float(Lanes lanes);
  Operand float_step(Opcode opcode, Lanes lanes, std::vector<Operand> sources);
  void to_integer(Lanes lanes, Operand value);
  void dot_product();
  void edge_floats();
  void half_floats();

  // memory.cpp
  void declare_memory();
  Element own_element(const Owned& memory, uint32_t words);
  void transfer_shared(bool in);
  void load_input();
  void load(const Owned& memory, const Element& at, uint32_t words);
  void atomic(const Owned& memory, const Element& at, const Operand& value, bool may_return);
  void accesses();
  void access_outside();
  void contended_atomic();
  void counter();
  void size_query();
  void declare_array();
  Operand array_element();
  void read_array(std::optional<uint32_t> index);
  void write_array();
  Element output_element();
  void store_checksum();

  // control_flow.cpp
  uint32_t random_test();
  /// A variable that a jump may depend on.
  Operand jump_variable(Lanes lanes = 1);
  Operand jump_bits(uint32_t bits);
  Operand condition();
  void block(Nest nest);
  void branch(const Nest& nest);
  void never_taken(const Nest& nest);
  void loop(Nest nest);
  void switch_statement(Nest nest);
  void leave(Opcode plain, Opcode conditional, const Nest& nest);
  void call(const Nest& nest);
  void sync();
  void subroutines();

  const Genome& genome_;
  const GeneratorOptions& options_;
  Random random_;
  Kernel code_;
  std::bitset<static_cast<size_t>(Feature::count)> features_;
  std::vector<Opcode> opcodes_;
  std::vector<AtomicOp> atomics_;
  Extent group_{1, 1, 1}, groups_{1, 1, 1};
  uint32_t launches_ = 1;
  uint32_t density_ = 1;  // how many statements of arithmetic come at once
  Arg thread_ = 0;        // its number in the dispatch

  uint32_t pool_ = 0;                     // its first temp
  std::array<uint8_t, kPool> unmixed_{};  // components that the checksum lacks
  std::vector<Operand> results_;          // the destinations so far
  std::vector<uint32_t> literals_;        // so far, for the inputs to come near them
  std::vector<Arg> scratch_;
  size_t scratch_used_ = 0;
  Arg checksum_ = 0;
  Arg zero_ = 0;  // loaded from past the last thread's checksum, so that no compiler knows it
  Opcode mixer_ = Opcode::imad;

  Memory output_;
  std::vector<Owned> owned_;
  std::vector<Memory> inputs_;
  std::optional<Memory> counted_;
  AtomicOp counts_by_ = AtomicOp::alloc;
  std::optional<uint32_t> counting_thread_;  // or all count, and none takes the result
  uint8_t array_components_ = 0;
  std::bitset<32> written_;  // the kinds of statement so far
  uint32_t labels_ = 0;
  std::optional<Random> last_condition_;  // the draws that made it
  bool may_have_returned_ = false;
};

}  // namespace dxatom::dataflow
