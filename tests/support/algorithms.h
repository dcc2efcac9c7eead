#pragma once

#include <random>

#include "oracle/io/shader_file.h"
#include "tests/support/cases.h"

/// The shaders of tests/algorithms, as cases.
namespace dxatom::algorithms {

/// Spoils a right result, so that no execution gives it.
using Corruption = void (*)(Observation& result);

/// In words.
struct Size {
  double fixed = 0, for_a_group = 0, for_a_thread = 0;
};

struct Algorithm {
  std::string name;
  std::array<Size, 2> sizes;  // of u0 and u1
  Corruption corrupt;
  std::string seeded_fault;  // of tests/mutants, which its result shows
};

inline void add_to(ObservedWord& word, int amount) { word = *word + amount; }

inline void lose_an_update(Observation& result) { add_to(result.back().data.back(), -1); }
inline void count_one_more(Observation& result) { add_to(result.back().data.back(), 1); }
inline void double_a_record(Observation& result) { result.back().data[0] = result.back().data[1]; }

inline void lose_a_record(Observation& result) {
  *std::ranges::find_if(result.back().data, [](ObservedWord word) { return *word != 0; }) = 0U;
}

inline void lose_an_addend(Observation& result) {
  ObservedWord& sum = result.back().data[0];
  sum = std::bit_cast<uint32_t>(std::bit_cast<float>(*sum) - 0.25F);
}

/// In all that the last tile writes, so that only its look back can show it.
inline void lower_a_prefix(Observation& result) {
  std::vector<ObservedWord>&status = result[0].data, &prefixes = result[1].data;
  add_to(status.back(), -4);
  for (ObservedWord& each : std::span(prefixes).last(prefixes.size() / (status.size() - 1)))
    add_to(each, -1);
}

inline void read_stale_data(Observation& result) {
  result.back().data[0] = 1;
  result.back().data[1] = 0;
}

inline const std::vector<Algorithm>& all() {
  static const std::vector<Algorithm> kAll{
      {"spin_lock", {{{4}, {4}}}, lose_an_update, "compare-and-value-swapped"},
      {"float_sum", {{{}, {1}}}, lose_an_addend, "compare-and-value-swapped"},
      {"group_float_sum", {{{}, {1}}}, lose_an_addend, "compare-and-value-swapped"},
      {"look_back_scan", {{{1, 1}, {0, 0, 1}}}, lower_a_prefix, "iadd-returns-new"},
      {"last_group", {{{1, 1}, {1}}}, lose_an_update, "iadd-returns-new"},
      {"tile_list", {{{1, 2}, {0, 0, 1}}}, double_a_record, "iadd-returns-new"},
      {"compaction", {{{1}, {0, 0, 1}}}, double_a_record, "iadd-returns-new"},
      {"hash_insertion", {{{1}, {0, 0, 2}}}, lose_a_record, "cmp-exch-returns-flag"},
      {"work_queue", {{{1}, {0, 0, 2}}}, lose_a_record, "iadd-returns-new"},
      {"counted_queue", {{{1, 0, 1}, {0, 0, 1}}}, count_one_more, "iadd-returns-new"},
      {"first_to_set", {{{2, 0, 1. / 64}, {0, 0, 0.5}}}, double_a_record, "or-drops-sign-bit"},
      {"frontier", {{{2, 0, 1. / 64}, {0, 0, 0.5}}}, double_a_record, "or-drops-sign-bit"},
      {"counting_sort", {{{}, {0, 0, 1}}}, double_a_record, "iadd-returns-new"},
      {"message_passing", {{{0, 0, 2}, {0, 0, 2}}}, read_stale_data, "store-ignores-struct-offset"},
  };
  return kAll;
}

inline const Algorithm& named(const std::string& name) {
  return *std::ranges::find(all(), name, &Algorithm::name);
}

inline Case case_of(const Algorithm& algorithm, uint32_t threads, uint32_t group_size) {
  const hlsl::Options options{
      .defines = {fmt::format("THREADS={}", threads), fmt::format("GROUP={}", group_size)},
      .seconds = 600};
  Case test_case{.program = load_shader(
                     DXATOM_SOURCE_DIR "/tests/algorithms/" + algorithm.name + ".hlsl", options),
                 .launches = {{threads / group_size, 1, 1}}};
  const uint32_t groups = threads / group_size;
  for (uint32_t slot = 0; const Size& size : algorithm.sizes) {
    const auto words =
        static_cast<size_t>(size.fixed + size.for_a_group * groups + size.for_a_thread * threads);
    if (words != 0) test_case.bindings.push_back({{SlotKind::uav, slot}, Words(words)});
    ++slot;
  }
  Words inputs(threads);
  std::generate(inputs.begin(), inputs.end(), std::mt19937(1));
  if (std::ranges::count(test_case.program.instructions, dxbc::Opcode::dcl_resource_structured,
                         &dxbc::Instruction::opcode) != 0)
    test_case.bindings.push_back({{SlotKind::srv, 0}, inputs});
  return test_case;
}

}  // namespace dxatom::algorithms
