#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace dxatom {

/// Stored inputs hold these numbers.
enum class Family : uint8_t { atomics, dataflow, sync, litmus, contention, inputs, mutations };

/// libFuzzer's input: a tag with its family, a header, then up to six genes. Every field is a byte
/// that may have any value, so every input, even a truncated one, stands for a valid program.
///
/// An input without a tag is of the family `atomics`, to which each field has a meaning of its own
/// and each gene is an atomic. The others take the header and the genes as seeds.
struct Genome {
  /// With the version of the format. The family's number follows.
  static constexpr std::array<uint8_t, 7> kTag{'d', 'x', 'a', 't', 'o', 'm', 1};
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

    [[nodiscard]] uint32_t seed() const;
  };

  static constexpr size_t kMaxBytes = kTag.size() + 1 + sizeof(Header) + kMaxGenes * sizeof(Gene);

  static Genome from_bytes(std::span<const uint8_t> bytes);
  /// As much as fits in `room`; returns the size.
  [[nodiscard]] size_t to_bytes(std::span<uint8_t> room) const;

  /// For the contents of the bindings.
  [[nodiscard]] uint32_t seed() const { return header.seed_high << 8 | header.seed_low; }
  /// From the rest of the header.
  [[nodiscard]] uint32_t shape_seed() const;
  /// From all of it.
  [[nodiscard]] uint32_t whole_seed() const;

  Header header{};
  std::vector<Gene> genes;  // at least one
  Family family = Family::atomics;
};

/// With every field at random.
Genome fresh(Family family, uint32_t seed);
Genome mutate(Genome genome, uint32_t seed);
/// Genes from both, mostly on another resource and in another stage than either had.
Genome crossover(const Genome& first, const Genome& second, uint32_t seed);

}  // namespace dxatom
