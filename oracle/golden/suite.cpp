#include <fmt/ranges.h>

#include <random>

#include "model/dxbc/text/text.h"
#include "oracle/golden/golden.h"
#include "oracle/io/scaffold.h"

namespace dxatom::golden {
namespace {

constexpr uint32_t kWords = 12;  // in each view under test
constexpr uint32_t kMargin = 4;  // elements on either side of a view whose bounds are tested
constexpr uint32_t kUnwritten = 0xa5a5a5a5;

struct AtomicInputs {
  uint32_t old, compare, value;
};

// Each pair of signs both ways round, carries, and comparands that match and just miss.
constexpr std::array<AtomicInputs, 5> kEdgeInputs{{{7, 7, 0xfffffff9},
                                                   {0xffffffff, 0x7fffffff, 1},
                                                   {0x7fffffff, 0x7fffffff, 0x80010003},
                                                   {5, 9, 0x12345},
                                                   {0x80000006, 0x80000006, 0x80000003}}};

Extent extent_of(Layout layout) {
  if (layout == Layout::structured) return {3, 4, 1};
  return std::array<Extent, 3>{{{kWords, 1, 1}, {4, 3, 1}, {3, 2, 2}}}.at(
      address_components(layout) - 1);
}

/// Writes the tests of one opcode on one kind of resource. That resource is u0, or g0 with u0 as
/// its source and its copy; u1 has operands, and takes results. Nothing else is bound, so that any
/// test harness can run them.
class TestGenerator {
 public:
  TestGenerator(dxbc::Opcode opcode, const Resource& resource, uint32_t seed,
                std::vector<Test>& tests)
      : opcode_(opcode),
        atomic_(atomic_of(opcode)),
        resource_(resource),
        extent_(extent_of(resource.layout)),
        tests_(tests) {
    std::seed_seq seeds{seed, static_cast<uint32_t>(opcode),
                        static_cast<uint32_t>(resource.layout)};
    random_.seed(seeds);
    if (resource.layout == Layout::structured)
      resource_.element_words = uses_counter(opcode) ? 1 : extent_[0];
    resource_.ordered_counter = uses_counter(opcode);
    const bool is_signed =
        dxbc::is_one_of(atomic_, {AtomicOp::imax, AtomicOp::imin, AtomicOp::iadd});
    resource_.format = is_signed ? Format::r32_sint : Format::r32_uint;
  }

  void generate() {
    using enum AtomicOp;
    values("values",
           "an atomic leaves the result of its operation, and returns the word from before "
           "(consume, the one after)");
    contention();
    if (is_shared()) return;
    inactive_pixels();
    if (uses_counter(opcode_)) return counter_wrap();
    out_of_bounds();
    if (resource_.layout == Layout::structured) stride_wrap();
    if (resource_.layout == Layout::raw && is_idempotent(atomic_) && atomic_ != cmp_exch) {
      for (const Stage stage : {Stage::vertex, Stage::hull, Stage::domain, Stage::geometry})
        other_stage(stage);
    }
    if (is_typed(resource_.layout) && dxbc::is_one_of(atomic_, {imax, imin, umax, umin})) {
      resource_.format = resource_.format == Format::r32_sint ? Format::r32_uint : Format::r32_sint;
      values("other_sign", "the opcode, not the view's format, decides how min and max compare");
    }
  }

  /// What surrounds an atomic is the same for every kind of texture, so one stands for them.
  void generate_in_context() {
    if (is_texture(resource_.layout) && resource_.layout != Layout::texture2d) return;
    in_loop();
    if (!uses_counter(opcode_)) across_barrier();
    if (!is_shared()) across_groups();
  }

 private:
  [[nodiscard]] bool is_shared() const { return resource_.is_shared(); }
  [[nodiscard]] bool returns() const { return info(opcode_).destinations > 0; }
  uint32_t random_word() { return static_cast<uint32_t>(random_()); }

  void begin_test() {
    body_.clear();
    u1_.assign(4, kUnwritten);
    view_ = {{SlotKind::uav, 0}, std::vector<uint32_t>(kWords)};
    for (uint32_t& word : view_.data) word = random_word();
    if (is_texture(resource_.layout))
      view_.size.assign(extent_.begin(), extent_.begin() + address_components(resource_.layout));
    if (uses_counter(opcode_)) view_.counter = 0;
  }

  [[nodiscard]] std::string address(const Extent& at) const {
    if (resource_.layout == Layout::structured)
      return fmt::format("l({}, {}, 0, 0)", at[1], 4 * at[0]);
    if (address_components(resource_.layout) > 1)
      return fmt::format("l({}, 0)", fmt::join(at, ", "));
    return fmt::format("l({})", resource_.layout == Layout::raw ? 4 * at[0] : at[0]);
  }

  /// The result goes to r2.x.
  void emit_atomic(const Extent& at, const std::string& compare, const std::string& value) {
    body_ += fmt::format("{} {}{}", info(opcode_).mnemonic, returns() ? "r2.x, " : "",
                         resource_.slot.name());
    if (!uses_counter(opcode_))
      body_ += fmt::format(", {}, {}{}", address(at),
                           atomic_ == AtomicOp::cmp_exch ? compare + ", " : "", value);
    body_ += '\n';
  }

  void emit_atomic(const Extent& at, const AtomicInputs& inputs) {
    emit_atomic(at, fmt::format("l({})", inputs.compare), fmt::format("l({})", inputs.value));
  }

  /// Inputs that change their word, so that the atomic shows wherever it lands.
  AtomicInputs changing_inputs() {
    while (true) {
      const uint32_t old = random_word();
      const AtomicInputs inputs{old, old, random_word()};
      if (updated(atomic_, old, old, inputs.value) != old) return inputs;
    }
  }

  /// The same for a given word, unless no few tries find any.
  AtomicInputs changing_inputs(uint32_t old) {
    AtomicInputs inputs{old, old, old};
    for (int tries = 0; tries < 64 && updated(atomic_, old, old, inputs.value) == old; ++tries)
      inputs.value = random_word();
    return inputs;
  }

  /// Each of kEdgeInputs twice: with literals, and with operands that are loaded.
  void values(std::string_view name, std::string_view rule) {
    begin_test();
    u1_.clear();
    for (uint32_t word = 0; word < kWords; ++word) {
      const AtomicInputs inputs =
          word / 2 < kEdgeInputs.size() ? kEdgeInputs.at(word / 2) : changing_inputs();
      view_.data[word] = inputs.old;
      u1_.insert(u1_.end(), {inputs.compare, inputs.value});
      if (word % 2 == 0 || uses_counter(opcode_)) {
        emit_atomic(unflatten(word, extent_), inputs);
      } else {
        body_ += fmt::format("ld_raw r1.xy, l({}), u1.xyxx\n", 8 * word);
        emit_atomic(unflatten(word, extent_), "r1.x", "r1.y");
      }
      if (returns()) body_ += fmt::format("store_raw u1.x, l({}), r2.x\n", 8 * word);
    }
    end_test(name, rule);
  }

  void counter_wrap() {
    begin_test();
    view_.counter = atomic_ == AtomicOp::alloc ? kAllBits - 1 : 1;
    for (uint32_t i = 0; i < 3; ++i) {
      emit_atomic({}, {});
      body_ += fmt::format("store_raw u1.x, l({}), r2.x\n", 4 * i);
    }
    end_test("wraps", "a counter wraps both ways");
  }

  /// Every other thread takes part. They are few where their order shows, so that all results can
  /// be listed.
  void contention() {
    begin_test();
    const bool order_shows = returns() || !commute(atomic_, atomic_);
    const uint32_t threads = order_shows ? 6 : 64;
    const AtomicInputs inputs = changing_inputs();
    view_.data[5] = inputs.old;
    u1_.assign(returns() ? threads : 1, kUnwritten);
    body_ = fmt::format("and r1.x, r0.x, l(1)\nif_z r1.x\nimad r1.y, r0.x, l({}), l({})\n",
                        random_word() | 1, inputs.value);
    emit_atomic(unflatten(5, extent_), fmt::format("l({})", inputs.compare), "r1.y");
    if (returns()) body_ += "ishl r1.x, r0.x, l(2)\nstore_raw u1.x, r1.x, r2.x\n";
    body_ += "endif\n";
    end_test("contended", "atomics on one word take effect one at a time, in some order",
             Stage::compute, threads);
  }

  /// Each turn's result is part of the next turn's operands.
  void in_loop() {
    constexpr uint32_t kTurns = 4;
    begin_test();
    const AtomicInputs inputs = changing_inputs();
    view_.data[2] = inputs.old;
    if (uses_counter(opcode_)) view_.counter = 2 * kTurns;
    u1_ = {kTurns, inputs.compare, inputs.value, kUnwritten};
    body_ = "ld_raw r1.xyz, l(0), u1.xyzx\nloop\nbreakc_z r1.x\niadd r1.x, r1.x, l(-1)\n";
    emit_atomic(unflatten(2, extent_), "r1.y", "r1.z");
    body_ += fmt::format(
        "mov r1.y, r1.z\nimad r1.z, r1.z, l({}), {}\nendloop\nstore_raw u1.x, l(12), r1.z\n",
        random_word() | 1, returns() ? "r2.x" : "r1.x");
    end_test("loop", "an atomic in a loop takes effect once in each turn");
  }

  /// The first and the last thread of a group, which no wave holds both of, take turns on a word.
  void across_barrier() {
    constexpr uint32_t kThreads = 128;
    begin_test();
    AtomicInputs inputs = changing_inputs();
    view_.data[7] = inputs.old;
    for (uint32_t turn = 0; turn < 3; ++turn) {
      if (turn > 0)
        body_ += is_shared() ? "sync_g_t\n" : turn == 1 ? "sync_ugroup_t\n" : "sync_uglobal_t\n";
      body_ += fmt::format("ieq r1.x, r0.x, l({})\nif_nz r1.x\n", turn == 1 ? 0 : kThreads - 1);
      emit_atomic(unflatten(7, extent_), inputs);
      if (returns()) body_ += fmt::format("store_raw u1.x, l({}), r2.x\n", 4 * turn);
      body_ += "endif\n";
      inputs = changing_inputs(updated(atomic_, inputs.old, inputs.compare, inputs.value));
    }
    end_test("barrier", "what a group does before a barrier comes before what it does after",
             Stage::compute, kThreads);
  }

  void across_groups() {
    constexpr uint32_t kGroups = 3;
    begin_test();
    resource_.coherent = true;
    const AtomicInputs inputs = changing_inputs();
    view_.data[5] = inputs.old;
    if (uses_counter(opcode_)) view_.counter = kGroups;
    body_ = fmt::format("imad r1.y, r0.x, l({}), l({})\n", random_word() | 1, inputs.value);
    emit_atomic(unflatten(5, extent_), fmt::format("l({})", inputs.compare), "r1.y");
    if (returns()) body_ += "sync_uglobal\nishl r1.x, r0.x, l(2)\nstore_raw u1.x, r1.x, r2.x\n";
    end_test("groups",
             "atomics of different groups on a globally coherent word take effect one at a time");
    tests_.back().test_case.launches = {{kGroups, 1, 1}};
  }

  /// Of a quad's pixels, one acts on the first word, one is discarded before it acts on the second,
  /// and a helper would act on the third.
  void inactive_pixels() {
    begin_test();
    body_ = "ieq r1.x, r0.x, l(1)\ndiscard_nz r1.x\n";
    for (const uint32_t pixel : {0, 1, 3}) {
      const AtomicInputs inputs = changing_inputs();
      view_.data[pixel] = inputs.old;
      body_ += fmt::format("ieq r1.x, r0.x, l({})\nif_nz r1.x\n", pixel);
      emit_atomic(unflatten(pixel, extent_), inputs);
      body_ += "endif\n";
    }
    end_test("inactive", "a helper or discarded pixel writes nothing", Stage::pixel, 3);
  }

  /// Every word of the buffer would change if an atomic with these inputs landed on it.
  AtomicInputs guarded_view() {
    begin_test();
    const AtomicInputs inputs = changing_inputs();
    if (!is_texture(resource_.layout)) {
      view_.first_element = kMargin;
      view_.elements = kWords / resource_.element_words;
    }
    view_.data.assign(kWords + 2 * view_.first_element * resource_.element_words, inputs.old);
    return inputs;
  }

  void out_of_bounds() {
    const AtomicInputs inputs = guarded_view();
    const bool structured = resource_.layout == Layout::structured;
    for (uint32_t axis = structured ? 1 : 0; axis < address_components(resource_.layout); ++axis) {
      for (const uint32_t coordinate : {extent_[axis], extent_[axis] + 1, 0x10002U}) {
        Extent at{};
        at[axis] = coordinate;
        emit_atomic(at, inputs);
      }
    }
    end_test("bounds", "an atomic out of a view's bounds writes nothing");
  }

  /// The first index wraps where the stride is counted in bytes, and the second in words too.
  void stride_wrap() {
    const AtomicInputs inputs = guarded_view();
    for (const uint32_t index : {0x40000001U, 0x55555556U}) emit_atomic({0, index, 0}, inputs);
    end_test("stride_wrap",
             "a struct index past the view is out of bounds, even where index times stride wraps");
  }

  void other_stage(Stage stage) {
    begin_test();
    const AtomicInputs inputs = changing_inputs();
    view_.data[1] = inputs.old;
    emit_atomic({1, 0, 0}, inputs);
    end_test(dxbc::prefix_of(stage),
             "atomics work in every stage, and an idempotent one however often it runs", stage);
  }

  [[nodiscard]] std::string copy_shared(bool in) const {
    const bool raw = resource_.layout == Layout::raw;
    const uint32_t step = raw ? 4 : extent_[0];
    std::string text = "if_z r0.x\n";
    for (uint32_t word = 0; word < kWords; word += step) {
      const std::string shared =
          raw ? fmt::format("l({})", 4 * word) : fmt::format("l({}), l(0)", word / step);
      text += fmt::format(
          fmt::runtime(in ? "ld_raw r1.{0}, l({1}), u0.{4}\nstore_{2} g0.{0}, {3}, r1.{4}\n"
                          : "ld_{2} r1.{0}, {3}, g0.{4}\nstore_raw u0.{0}, l({1}), r1.{4}\n"),
          raw ? "xyzw" : "xyz", 4 * word, raw ? "raw" : "structured", shared,
          raw ? "xyzw" : "xyzx");
    }
    return in ? text + "endif\nsync_g_t\n" : "sync_g_t\n" + text + "endif\n";
  }

  void end_test(std::string_view name, std::string_view rule, Stage stage = Stage::compute,
                uint32_t threads = 1) {
    const std::string source =
        scaffold::opening(stage) +
        (is_shared() ? "dcl_uav_raw u0\n" : scaffold::declaration(resource_)) + "dcl_uav_raw u1\n" +
        (is_shared() ? scaffold::declaration(resource_, kWords / resource_.element_words) : "") +
        scaffold::entry(stage, 3, stage == Stage::pixel ? 4 : threads) +
        (is_shared() ? copy_shared(true) + body_ + copy_shared(false) : body_) +
        scaffold::ending(stage);
    tests_.push_back({fmt::format("{}-{}-{}", info(opcode_).mnemonic, resource_.kind(), name),
                      std::string(rule),
                      {.program = dxbc::assemble(source),
                       .launches = {{stage == Stage::compute ? 1 : threads, 1, 1}},
                       .bindings = {view_, {{SlotKind::uav, 1}, u1_}}}});
  }

  dxbc::Opcode opcode_;
  AtomicOp atomic_;
  Resource resource_;
  Extent extent_;
  std::vector<Test>& tests_;
  std::mt19937 random_;
  std::string body_;
  Binding view_;
  std::vector<uint32_t> u1_;
};

}  // namespace

std::vector<Test> suite(uint32_t seed, const Filter& filter) {
  std::vector<Test> tests;
  // The C header numbers the tests, so those of format 1's first release keep their places.
  for (const auto part : {&TestGenerator::generate, &TestGenerator::generate_in_context}) {
    for (const dxbc::OpcodeInfo& opcode : dxbc::all_opcodes()) {
      for (const Resource& resource : atomic_resources()) {
        if (filter.admits(opcode.opcode) && takes(resource, opcode.opcode))
          (TestGenerator(opcode.opcode, resource, seed, tests).*part)();
      }
    }
  }
  std::erase_if(tests, [&](const Test& test) { return !filter.admits(test.test_case); });
  return tests;
}

}  // namespace dxatom::golden
