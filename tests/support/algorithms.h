#pragma once

#include <random>

#include "oracle/io/shader_file.h"
#include "tests/support/cases.h"

/// The shaders of tests/algorithms, as cases.
namespace dxatom::algorithms {

/// Spoils the right result in u1, so that no execution gives it.
using Corruption = void (*)(std::vector<ObservedWord>& words);

struct Algorithm {
  std::string name;
  /// The words of u0 and u1, for so many threads and groups.
  std::array<uint32_t, 2> (*sizes)(uint32_t threads, uint32_t groups);
  Corruption corrupt;
  std::string seeded_fault;  // of tests/mutants, which its result shows
};

inline auto first_written(std::vector<ObservedWord>& words) {
  return std::ranges::find_if(words, [](ObservedWord word) { return *word != 0; });
}

inline void lose_an_update(std::vector<ObservedWord>& words) { words.back() = *words.back() - 1; }
inline void lose_a_record(std::vector<ObservedWord>& words) { *first_written(words) = 0U; }
inline void double_a_record(std::vector<ObservedWord>& words) { words[0] = words[1]; }

inline void lose_an_addend(std::vector<ObservedWord>& words) {
  words[0] = std::bit_cast<uint32_t>(std::bit_cast<float>(*words[0]) - 0.25F);
}

inline void read_stale_data(std::vector<ObservedWord>& words) {
  words[0] = 1;
  words[1] = 0;
}

inline const std::vector<Algorithm>& all() {
  using Sizes = std::array<uint32_t, 2>;
  using N = uint32_t;
  static const std::vector<Algorithm> kAll{
      {"spin_lock",
       [](N, N) {
         return Sizes{4, 4};
       },
       lose_an_update, "compare-and-value-swapped"},
      {"float_sum",
       [](N, N) {
         return Sizes{0, 1};
       },
       lose_an_addend, "compare-and-value-swapped"},
      {"look_back_scan",
       [](N n, N groups) {
         return Sizes{groups + 1, n};
       },
       lose_an_update, "iadd-returns-new"},
      {"last_group",
       [](N, N groups) {
         return Sizes{groups + 1, 1};
       },
       lose_an_update, "iadd-returns-new"},
      {"tile_list",
       [](N n, N groups) {
         return Sizes{2 * groups + 1, n};
       },
       double_a_record, "iadd-returns-new"},
      {"compaction",
       [](N n, N) {
         return Sizes{1, n};
       },
       double_a_record, "iadd-returns-new"},
      {"hash_insertion",
       [](N n, N) {
         return Sizes{1, 2 * n};
       },
       lose_a_record, "cmp-exch-returns-flag"},
      {"work_queue",
       [](N n, N) {
         return Sizes{1, 2 * n};
       },
       lose_a_record, "iadd-returns-new"},
      {"first_to_set",
       [](N n, N) {
         return Sizes{n / 64 + 2, n / 2};
       },
       double_a_record, "or-drops-sign-bit"},
      {"counting_sort",
       [](N n, N) {
         return Sizes{0, n};
       },
       double_a_record, "iadd-returns-new"},
      {"message_passing",
       [](N n, N) {
         return Sizes{2 * n, 2 * n};
       },
       read_stale_data, "store-ignores-struct-offset"},
  };
  return kAll;
}

inline Case case_of(const Algorithm& algorithm, uint32_t threads, uint32_t group_size) {
  const hlsl::Options options{
      .defines = {fmt::format("THREADS={}", threads), fmt::format("GROUP={}", group_size)},
      .seconds = 600};
  Case test_case{.program = load_shader(
                     DXATOM_SOURCE_DIR "/tests/algorithms/" + algorithm.name + ".hlsl", options),
                 .launches = {{threads / group_size, 1, 1}}};
  for (uint32_t slot = 0; const uint32_t words : algorithm.sizes(threads, threads / group_size)) {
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
