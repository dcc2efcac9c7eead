#pragma once

#include "fuzz/generate/batch.h"

namespace dxatom {

/// The most sets of inputs that a batch has.
constexpr uint32_t kMaxSets = 320;

/// An interpreter has no compile to make up for, and no more to show with more threads.
constexpr uint32_t kSetsForInterpreter = 6;
inline const GeneratorOptions kOptionsForInterpreter{
    .stages =
        1U << static_cast<uint32_t>(Stage::pixel) | 1U << static_cast<uint32_t>(Stage::compute),
    .group_threads = 128,
    .threads = 256};

/// Makes a valid program from any genome, with at most `sets` sets of inputs. It terminates, and is
/// defined, unless it comes from a user's shader.
using Generator = Batch(const Genome& genome, const GeneratorOptions& options, uint32_t sets);

Generator generate_atomics, generate_dataflow, generate_sync, generate_litmus, generate_contention,
    generate_inputs, generate_mutations;

struct FamilyInfo {
  Family family;
  std::string_view name;
  Generator* generate;
  uint32_t share;  // of the programs, while all families yield alike
  bool needs_shader = false;
};

inline constexpr std::array<FamilyInfo, 7> kFamilies{{
    {Family::atomics, "template", generate_atomics, 6},
    {Family::dataflow, "dataflow", generate_dataflow, 12},
    {Family::sync, "sync", generate_sync, 2},
    {Family::litmus, "litmus", generate_litmus, 1},
    {Family::contention, "contention", generate_contention, 2},
    {Family::inputs, "inputs", generate_inputs, 1, true},
    {Family::mutations, "mutations", generate_mutations, 1, true},
}};

constexpr const FamilyInfo& info(Family family) { return kFamilies[static_cast<size_t>(family)]; }

/// Throws InputError if there is no such family, or if `has_shader` does not suit it.
Family family_named(std::string_view name, bool has_shader);

/// The genome's own, unless that does not suit `options.shaders`.
Family family_of(const Genome& genome, const GeneratorOptions& options);
Batch generate(const Genome& genome, const GeneratorOptions& options, uint32_t sets = kMaxSets);

}  // namespace dxatom
