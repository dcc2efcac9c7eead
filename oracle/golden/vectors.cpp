#include <fmt/format.h>

#include <random>

#include "oracle/golden/golden.h"

namespace dxatom::golden {
namespace {

constexpr std::array<uint32_t, 12> kBoundaries{0,          1,          2,          0xffff,
                                               0x10000,    0x55555555, 0x7ffffffe, 0x7fffffff,
                                               0x80000000, 0x80000001, 0xfffffffe, 0xffffffff};
constexpr int kRandomVectors = 64;

Vector vector_of(dxbc::Opcode opcode, uint32_t old, uint32_t compare, uint32_t value) {
  const AtomicOp atomic = atomic_of(opcode);
  Vector vector{.opcode = opcode, .old = old, .left = updated(atomic, old, compare, value)};
  if (atomic == AtomicOp::cmp_exch) vector.compare = compare;
  if (!uses_counter(atomic)) vector.value = value;
  if (info(opcode).destinations > 0) vector.returned = returned(atomic, old, vector.left);
  return vector;
}

}  // namespace

std::vector<Vector> vectors(uint32_t seed, const Filter& filter) {
  std::vector<Vector> all;
  for (const dxbc::OpcodeInfo& each : dxbc::all_opcodes()) {
    if (!filter.admits(each.opcode)) continue;
    const auto boundaries = [](bool used) {
      return std::span(kBoundaries).first(used ? kBoundaries.size() : 1);
    };
    for (const uint32_t old : kBoundaries) {
      for (const uint32_t compare : boundaries(atomic_of(each.opcode) == AtomicOp::cmp_exch)) {
        for (const uint32_t value : boundaries(!uses_counter(each.opcode)))
          all.push_back(vector_of(each.opcode, old, compare, value));
      }
    }
    std::seed_seq seeds{seed, static_cast<uint32_t>(each.opcode)};
    std::mt19937 random(seeds);
    for (int i = 0; i < kRandomVectors; ++i) {
      std::array<uint32_t, 3> words{};
      for (uint32_t& word : words) word = random();
      all.push_back(vector_of(each.opcode, words[0], words[i % 2], words[2]));
    }
  }
  return all;
}

Files as_vectors(uint32_t seed, const Filter& filter) {
  const auto field = [](std::optional<uint32_t> word) {
    return word ? fmt::format("{:08x}", *word) : "-";
  };
  std::string text = fmt::format(
      "# dxatom golden vectors, format {}, seed {}\n# MNEMONIC OLD COMPARE VALUE RETURNED NEW\n",
      kGoldenFormat, seed);
  for (const Vector& each : vectors(seed, filter)) {
    text +=
        fmt::format("{} {} {} {} {} {}\n", info(each.opcode).mnemonic, field(each.old),
                    field(each.compare), field(each.value), field(each.returned), field(each.left));
  }
  return {{"vectors.txt", text}};
}

}  // namespace dxatom::golden
