#pragma once

#include <algorithm>
#include <random>

#include "model/semantics/atomics.h"
#include "tests/support/cases.h"

namespace dxatom {

/// Many threads that log what their atomics returned, and one random interleaving of them.
/// u0 has the contended words, u1 the log, and t0 each operation's word, comparand and value.
struct Crowd {
  struct Shape {
    dxbc::Opcode opcode;
    uint32_t threads;
    uint32_t each = 1;  // operations in a thread
    uint32_t words = 1;
    uint32_t values = 0;           // distinct operands; 0 for any
    uint32_t resident = 1U << 20;  // threads that run at once
    bool loses_an_update = false;
  };

  explicit Crowd(const Shape& shape, uint32_t seed = 1) {
    std::mt19937 random(seed);
    const auto draw = [&] {
      return static_cast<uint32_t>(shape.values == 0 ? random() : random() % shape.values);
    };
    const AtomicOp atomic = atomic_of(shape.opcode);
    const uint32_t count = shape.threads * shape.each;
    const bool lowers =
        atomic == AtomicOp::and_ || atomic == AtomicOp::umin || atomic == AtomicOp::imin;
    const Words first(shape.words, !lowers ? 0 : atomic == AtomicOp::imin ? ~kSignBit : kAllBits);
    Words memory = first;
    Words log(count);
    Words operands(3 * size_t{count});
    Words turns(count);
    for (uint32_t i = 0; i < count; ++i) turns[i] = i / shape.each;
    for (uint32_t from = 0, wave = shape.resident * shape.each; from < count; from += wave) {
      std::shuffle(turns.begin() + from, turns.begin() + std::min(from + wave, count), random);
    }
    Words done(shape.threads);
    for (uint32_t turn = 0; turn < count; ++turn) {
      const uint32_t at = turns[turn] * shape.each + done[turns[turn]]++;
      const bool collides = shape.loses_an_update && turn < 2;
      const uint32_t word = collides ? 0 : random() % shape.words;
      const uint32_t old = collides ? first[0] : memory[word];
      const uint32_t compare = collides || random() % 2 == 0 ? old : draw();
      // Both of the colliding operations must change the word, to values that nothing undoes.
      const uint32_t value = collides ? first[0] ^ (0x40000000U >> turn) : draw();
      memory[word] = updated(atomic, old, compare, value);
      log[at] = returned(atomic, old, memory[word]);
      std::copy_n(std::array{4 * word, compare, value}.begin(), 3, &operands[3 * size_t{at}]);
    }

    std::string body;
    for (uint32_t k = 0; k < shape.each; ++k) {
      body += fmt::format(
          "imad r0.x, vThreadID.x, l({}), l({})\nld_structured r1.xyz, r0.x, l(0), t0.xyzx\n"
          "{} r2.x, u0{}\nstore_structured u1.x, r0.x, l(0), r2.x\n",
          shape.each, k, info(shape.opcode).mnemonic,
          uses_counter(atomic)           ? ""
          : atomic == AtomicOp::cmp_exch ? ", r1.x, r1.y, r1.z"
                                         : ", r1.x, r1.z");
    }
    test_case = compute_case(
        fmt::format("{}\ndcl_uav_structured u1, 4\ndcl_resource_structured t0, 12",
                    uses_counter(atomic) ? "dcl_uav_structured u0, 4" : "dcl_uav_raw u0"),
        body, shape.threads / 64, 64, {first, Words(count)});
    test_case.bindings.push_back({{SlotKind::srv, 0}, operands});
    result = observed({uses_counter(atomic) ? first : memory, log});
    if (uses_counter(atomic)) result[0].counter = memory[0];
  }

  Case test_case;
  Observation result;
};

inline std::vector<dxbc::Opcode> returning_atomics() {
  std::vector<dxbc::Opcode> opcodes;
  for (const dxbc::OpcodeInfo& each : dxbc::all_opcodes()) {
    if (each.mnemonic.starts_with("imm_atomic")) opcodes.push_back(each.opcode);
  }
  return opcodes;
}

}  // namespace dxatom
