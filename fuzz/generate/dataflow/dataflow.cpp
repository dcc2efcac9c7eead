// The frame of a program: its features, its threads, the choice of statements, and its inputs.

#include <limits>

#include "fuzz/generate/dataflow/writer.h"
#include "fuzz/generate/families.h"

namespace dxatom {
namespace dataflow {
namespace {

constexpr uint32_t kSetsIfRecompiled = 2;
// Instructions in a batch, which the judge then takes about as long for as a driver does to
// compile.
constexpr uint32_t kWorkInBatch = 1U << 18;
constexpr uint32_t kMaxDepth = 3;
constexpr size_t kMaxInstructions = 400;  // after which no block is opened

/// Some of the list, each with a chance of one in `rarity`, and at least `least` draws.
template <class List>
auto subset_of(const List& list, Random& random, uint32_t rarity, size_t least) {
  std::vector<typename List::value_type> chosen;
  for (const auto& each : list) {
    if (random.one_in(rarity)) chosen.push_back(each);
  }
  while (chosen.size() < least) chosen.push_back(random.pick(list));
  return chosen;
}

}  // namespace

Writer::Writer(const Genome& genome, const GeneratorOptions& options)
    : genome_(genome),
      options_(options),
      random_(genome.shape_seed()),
      code_({.minor = random_.one_in(8) && options.has_spaces ? uint8_t{1} : uint8_t{0}}) {}

void Writer::choose_features() {
  using enum Feature;
  for (size_t each = 0; each < features_.size(); ++each) {
    const bool is_rare = dxbc::is_one_of(
        static_cast<Feature>(each),
        {calls, dead_code, size_queries, syncs, uniform_jumps, indexable_temps, contended});
    features_[each] = random_.one_in(is_rare ? 5 : 2);
  }
  if (options_.stays_in_range) features_.reset(static_cast<size_t>(edges));
  opcodes_ = subset_of(integer_opcodes(), random_, 3, 2);
  atomics_ = subset_of(std::vector(kAtomicOps.begin(), kAtomicOps.end() - 2), random_, 2, 1);
  mixer_ = random_.pick({Opcode::imad, Opcode::imad, Opcode::iadd, Opcode::xor_});
  if (!random_.one_in(4)) {
    group_ = random_.pick<Extent>(
        {{1, 1, 1}, {3, 1, 1}, {4, 1, 1}, {12, 1, 1}, {2, 3, 1}, {1, 4, 1}, {3, 2, 2}, {1, 2, 3}});
    groups_ = random_.pick<Extent>({{1, 1, 1}, {1, 1, 1}, {2, 1, 1}, {2, 2, 1}, {1, 2, 2}});
  }
  density_ = std::min(random_.pick({1U, 2U, 3U, 5U}), options_.is_brief ? 1U : 5U);
  launches_ = random_.pick({1U, 1U, 1U, 1U, 2U, 3U});
}

void Writer::start() {
  // Refactoring would leave float results open.
  if (!has(Feature::floats) && !random_.one_in(4))
    insert_declaration(code_.program, make_instruction(Opcode::dcl_global_flags, {},
                                                       dxbc::control::kRefactoringAllowed));
  code_.declare_constants(kEdgeFloats + 1);
  if (has(Feature::tables)) {
    dxbc::Instruction table{Opcode::custom_data, dxbc::control::kImmediateConstants};
    for (uint32_t word = 0; word < 4 * kWordVectors; ++word) table.words.push_back(constant_word());
    insert_declaration(code_.program, std::move(table));
  }
  declare_memory();
  if (threads() > 1) thread_ = code_.thread_number(group_, groups_, random_.one_in(2));
  checksum_ = code_.new_temp();
  if (launches_ > 1) {
    code_.load(checksum_, output_, output_element(), "xyzw");
  } else {
    code_.emit(Opcode::mov, {checksum_, splat(0xf, 0)});
  }
  code_.load(zero_ = code_.new_temp()["x"], output_, {4 * threads()});
  pool_ = add_temp(code_.program);
  for (uint32_t i = 1; i < kPool; ++i) add_temp(code_.program);
  // Temps are opaque and differ between threads, are opaque and the same, or are constant.
  for (uint32_t i = 0; i < kPool; ++i) {
    const Arg temp = dxbc::temp(pool_ + i), opaque = Arg(code_.constant({i}))["xyzw"];
    if (threads() > 1 && (i == 0 || random_.one_in(2))) {
      code_.emit(Opcode::imad,
                 {temp, broadcast(thread_), Arg(code_.constant({kPool + i % 2}))["xyzw"], opaque});
    } else if (i > 0 && random_.one_in(3)) {
      code_.emit(Opcode::mov, {temp, literal(0xf, [&] { return constant_word(); })});
    } else {
      code_.emit(Opcode::mov, {temp, opaque});
    }
  }
  if (has(Feature::indexable_temps)) declare_array();
  transfer_shared(true);
}

void Writer::statement(const Nest& nest) {
  dxbc::Code& code = code_.program.instructions;
  const size_t first = code.size(), results = results_.size();
  const auto before = std::pair(unmixed_, labels_);
  any_statement(nest);
  if (!options_.avoids || !options_.avoids(std::span(code).subspan(first), has(Feature::edges)))
    return;
  code.resize(first);
  results_.resize(results);
  std::tie(unmixed_, labels_) = before;
}

void Writer::any_statement(const Nest& nest) {
  using enum Feature;
  struct Choice {
    uint32_t weight;
    bool is_on;
    std::function<void()> write;
  };
  const bool nests = nest.depth < kMaxDepth && code_.program.instructions.size() < kMaxInstructions;
  const bool is_uniform = nest.depth == 0 && !nest.subroutine && !may_have_returned_;
  const Choice choices[]{
      {16, true, [&] { arithmetic(); }},
      {12, has(idioms), [&] { idiom(); }},
      {12, has(expressions), [&] { integer_expression(); }},
      {8, has(floats), [&] { float_expression(); }},
      {1, has(floats), [&] { dot_product(); }},
      {3, has(floats) && has(edges), [&] { edge_floats(); }},
      {1, has(floats), [&] { half_floats(); }},
      {9, true, [&] { accesses(); }},
      {3, has(edges) && options_.checks_bounds, [&] { access_outside(); }},
      {2, has(inputs), [&] { load_input(); }},
      {2, has(contended), [&] { contended_atomic(); }},
      {2, has(counters), [&] { counter(); }},
      {1, has(size_queries), [&] { size_query(); }},
      {2, has(indexable_temps), [&] { read_array({}); }},
      {3, has(indexable_temps), [&] { write_array(); }},
      {2, has(syncs) && is_uniform, [&] { sync(); }},
      {5, has(branches) && nests, [&] { branch(nest); }},
      {2, has(dead_code) && nests, [&] { never_taken(nest); }},
      {4, has(loops) && nests, [&] { loop(nest); }},
      {3, has(switches) && nests, [&] { switch_statement(nest); }},
      {3, has(calls) && nests && !nest.subroutine.value_or(0), [&] { call(nest); }},
      {5, nest.may_break, [&] { leave(Opcode::break_, Opcode::breakc, nest); }},
      {5, nest.may_continue, [&] { leave(Opcode::continue_, Opcode::continuec, nest); }},
      {nest.depth > 0 ? 5U : 2U, has(returns), [&] { leave(Opcode::ret, Opcode::retc, nest); }},
  };
  constexpr size_t kArithmetic = 7;  // the first choices
  const Choice* chosen = choices;
  for (uint32_t total = 0; const Choice& each : std::span(
                               choices, nest.only_computes ? kArithmetic : std::size(choices))) {
    // So that a short program has most of its features.
    const uint32_t weight = each.weight * (written_[&each - choices] ? 1 : 4);
    if (each.is_on && random_.below(total += weight) < weight) chosen = &each;
  }
  written_.set(chosen - choices);
  scratch_used_ = 0;
  chosen->write();
}

// Faults hide where an operand equals another, or stands beside a literal or its negation.
uint32_t Writer::input_word(const Memory& memory, size_t word, Random& random,
                            uint32_t previous) const {
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  const size_t vector = memory.resource.layout == Layout::constants ? word / 4 : 0;
  if (memory.resource.slot == output_.resource.slot) return word < 4 * threads() ? kUnwritten : 0;
  if (vector == kSmallFloats)
    return std::bit_cast<uint32_t>(static_cast<float>(random.below(129)) / 4 - 16);
  if (vector == kEdgeFloats) {
    return std::bit_cast<uint32_t>(
        random.pick({std::numeric_limits<float>::quiet_NaN(), kInfinity, -kInfinity, 0.0F, -0.0F,
                     -0.5F, -1.0F, 0.49999997F, 1.0F, 2.5F, 8388609.0F, 2147483520.0F, 0x1p31F,
                     -0x1p31F, -0x1.8p31F, 4294967040.0F, 0x1p32F, 1e12F}));
  }
  switch (random.below(8)) {
    case 0: return previous;
    case 1: return random.below(40);
    case 2:
    case 3: {
      if (literals_.empty()) return random.bits();
      const uint32_t near = random.pick(literals_);
      return random.pick({near, near, near + 1, near - 1, 0 - near, ~near, 0x80000000 - near});
    }
    default: return random.word();
  }
}

Batch Writer::batch(uint32_t sets) && {
  choose_features();
  start();
  const uint32_t statements = random_.pick({3U, 4U});
  for (const Genome::Gene& gene : genome_.genes) {
    random_ = Random(gene.seed() ^ genome_.shape_seed());
    // Arithmetic costs a driver little time to compile, beside accesses and jumps.
    for (uint32_t i = 0; i < statements * density_; ++i)
      statement({.only_computes = i % density_ != 0});
  }
  transfer_shared(false);
  for (uint32_t index = 0; index < kWordVectors && has(Feature::indexable_temps); ++index)
    read_array(index);
  store_checksum();
  subroutines();
  const bool jumps = std::ranges::any_of(code_.program.instructions, [](const auto& each) {
    return is_control(each) && each.opcode != Opcode::ret;
  });
  const auto work =
      static_cast<uint32_t>(code_.program.instructions.size()) * threads() * launches_;
  sets = std::min(sets, has(Feature::uniform_jumps) && jumps ? kSetsIfRecompiled
                                                             : std::max(kWorkInBatch / work, 8U));
  Random data(genome_.seed());
  uint32_t previous = 0;
  Batch batch = std::move(code_).finish(
      group_, std::vector(launches_, groups_), sets, [&](const Memory& memory, size_t word) {
        return previous = input_word(memory, word, data, previous);
      });
  batch.has_edges = has(Feature::edges);
  return batch;
}

}  // namespace dataflow

Batch generate_dataflow(const Genome& genome, const GeneratorOptions& options, uint32_t sets) {
  return dataflow::Writer(genome, options).batch(sets);
}

}  // namespace dxatom
