#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace dxatom {

/// libFuzzer's input: a header, then a gene for each atomic. Every field is a byte that may have
/// any value, so every input, even a truncated one, stands for a valid program.
struct Genome {
  static constexpr size_t kMaxGenes = 6;

  struct Header {
    uint8_t stage, resource, contention, threads, groups;
    uint8_t is_signed, coherent, consumes, stride, guard_elements;
    uint8_t width, height, depth, flags;
    uint8_t seed_low, seed_high;
  };

  struct Gene {
    uint8_t opcode, context, result;
    uint8_t address_form, value_form, compare_form, rotation;
    uint8_t literals;  // seeds them
  };

  static constexpr size_t kMaxBytes = sizeof(Header) + kMaxGenes * sizeof(Gene);

  static Genome from_bytes(std::span<const uint8_t> bytes);
  /// As much as fits in `room`; returns the size.
  [[nodiscard]] size_t to_bytes(std::span<uint8_t> room) const;

  [[nodiscard]] uint32_t seed() const { return header.seed_high << 8 | header.seed_low; }

  Header header{};
  std::vector<Gene> genes;  // at least one
};

Genome mutate(Genome genome, uint32_t seed);
/// Genes from both, mostly on another resource and in another stage than either had.
Genome crossover(const Genome& first, const Genome& second, uint32_t seed);

}  // namespace dxatom
