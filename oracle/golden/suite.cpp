#include <fmt/format.h>

#include <random>

#include "model/dxbc/text/text.h"
#include "model/semantics/atomics.h"
#include "oracle/golden/golden.h"
#include "oracle/io/scaffold.h"

namespace dxatom::golden {
namespace {

constexpr uint32_t kWords = 12;  // in each view under test
constexpr uint32_t kMargin = 4;  // elements on either side of a view whose bounds are tested
constexpr uint32_t kUnwritten = 0xa5a5a5a5;

struct Trial {
  uint32_t old, compare, value;
};

// Each pair of signs both ways round, carries, and comparands that match and just miss.
constexpr std::array<Trial, 5> kTrials{{{7, 7, 0xfffffff9},
                                        {0xffffffff, 0x7fffffff, 1},
                                        {0x7fffffff, 0x7fffffff, 0x80010003},
                                        {5, 9, 0x12345},
                                        {0x80000006, 0x80000006, 0x80000003}}};

Extent extent_of(Layout layout) {
  if (layout == Layout::structured) return {3, 4, 1};
  return std::array<Extent, 3>{{{kWords, 1, 1}, {4, 3, 1}, {3, 2, 2}}}.at(
      address_components(layout) - 1);
}

/// Writes the tests of one opcode on one kind of memory. That memory is u0, or g0 with u0 as its
/// source and its copy; u1 has operands, and takes results. Nothing else is bound, so that any test
/// harness can run them.
class Author {
 public:
  Author(dxbc::Opcode opcode, const Resource& memory, uint32_t seed, std::vector<Test>& tests)
      : opcode_(opcode),
        atomic_(atomic_of(opcode)),
        memory_(memory),
        extent_(extent_of(memory.layout)),
        tests_(tests) {
    std::seed_seq seeds{seed, static_cast<uint32_t>(opcode), static_cast<uint32_t>(memory.layout)};
    random_.seed(seeds);
    if (memory.layout == Layout::structured)
      memory_.element_words = uses_counter(opcode) ? 1 : extent_[0];
    memory_.ordered_counter = uses_counter(opcode);
    const bool is_signed =
        atomic_ == AtomicOp::imax || atomic_ == AtomicOp::imin || atomic_ == AtomicOp::iadd;
    memory_.format = is_signed ? Format::r32_sint : Format::r32_uint;
  }

  void write_all() {
    values("values",
           "an atomic leaves the result of its operation, and returns the word from before "
           "(consume, the one after)");
    contention();
    if (!is_shared()) inactive_pixels();
    if (uses_counter(opcode_)) return wrap();
    if (!is_shared()) bounds();
    if (memory_.layout == Layout::structured && !is_shared()) stride_wrap();
    if (memory_.layout == Layout::raw && !is_shared() && is_idempotent(atomic_) &&
        atomic_ != AtomicOp::cmp_exch) {
      for (const Stage stage : {Stage::vertex, Stage::hull, Stage::domain, Stage::geometry})
        other_stage(stage);
    }
    if (is_typed(memory_.layout) && atomic_ >= AtomicOp::imax && atomic_ <= AtomicOp::umin) {
      memory_.format = memory_.format == Format::r32_sint ? Format::r32_uint : Format::r32_sint;
      values("other_sign", "the opcode, not the view's format, decides how min and max compare");
    }
  }

 private:
  [[nodiscard]] bool is_shared() const { return memory_.is_shared(); }
  [[nodiscard]] bool returns() const { return info(opcode_).destinations > 0; }
  uint32_t any() { return static_cast<uint32_t>(random_()); }

  void begin() {
    body_.clear();
    log_.assign(4, kUnwritten);
    view_ = {{SlotKind::uav, 0}, std::vector<uint32_t>(kWords)};
    for (uint32_t& word : view_.data) word = any();
    if (is_texture(memory_.layout))
      view_.size.assign(extent_.begin(), extent_.begin() + address_components(memory_.layout));
    if (uses_counter(opcode_)) view_.counter = 0;
  }

  [[nodiscard]] std::string address(const Extent& at) const {
    if (memory_.layout == Layout::structured)
      return fmt::format("l({}, {}, 0, 0)", at[1], 4 * at[0]);
    if (address_components(memory_.layout) > 1) return fmt::format("l({}, 0)", fmt::join(at, ", "));
    return fmt::format("l({})", memory_.layout == Layout::raw ? 4 * at[0] : at[0]);
  }

  /// The result goes to r2.x.
  void act(const Extent& at, const std::string& compare, const std::string& value) {
    body_ += fmt::format("{} {}{}", info(opcode_).mnemonic, returns() ? "r2.x, " : "",
                         memory_.slot.name());
    if (!uses_counter(opcode_))
      body_ += fmt::format(", {}, {}{}", address(at),
                           atomic_ == AtomicOp::cmp_exch ? compare + ", " : "", value);
    body_ += '\n';
  }

  void act(const Extent& at, const Trial& trial) {
    act(at, fmt::format("l({})", trial.compare), fmt::format("l({})", trial.value));
  }

  /// A trial that changes its word, so that it shows wherever it lands.
  Trial telling() {
    while (true) {
      const uint32_t old = any();
      const Trial trial{old, old, any()};
      if (updated(atomic_, old, old, trial.value) != old) return trial;
    }
  }

  /// Each trial twice: with literals, and with operands that are loaded.
  void values(std::string_view name, std::string_view rule) {
    begin();
    log_.clear();
    for (uint32_t word = 0; word < kWords; ++word) {
      const Trial trial = word / 2 < kTrials.size() ? kTrials.at(word / 2) : telling();
      view_.data[word] = trial.old;
      log_.insert(log_.end(), {trial.compare, trial.value});
      if (word % 2 == 0 || uses_counter(opcode_)) {
        act(unflatten(word, extent_), trial);
      } else {
        body_ += fmt::format("ld_raw r1.xy, l({}), u1.xyxx\n", 8 * word);
        act(unflatten(word, extent_), "r1.x", "r1.y");
      }
      if (returns()) body_ += fmt::format("store_raw u1.x, l({}), r2.x\n", 8 * word);
    }
    end(name, rule);
  }

  void wrap() {
    begin();
    view_.counter = atomic_ == AtomicOp::alloc ? kAllBits - 1 : 1;
    for (uint32_t turn = 0; turn < 3; ++turn) {
      act({}, {});
      body_ += fmt::format("store_raw u1.x, l({}), r2.x\n", 4 * turn);
    }
    end("wraps", "a counter wraps both ways");
  }

  /// Every other thread takes part. They are few where their order shows, so that all results can
  /// be listed.
  void contention() {
    begin();
    const bool order_shows = returns() || !commute(atomic_, atomic_);
    const uint32_t threads = order_shows ? 6 : 64;
    const Trial trial = telling();
    view_.data[5] = trial.old;
    log_.assign(returns() ? threads : 1, kUnwritten);
    body_ = fmt::format("and r1.x, r0.x, l(1)\nif_z r1.x\nimad r1.y, r0.x, l({}), l({})\n",
                        any() | 1, trial.value);
    act(unflatten(5, extent_), fmt::format("l({})", trial.compare), "r1.y");
    if (returns()) body_ += "ishl r1.x, r0.x, l(2)\nstore_raw u1.x, r1.x, r2.x\n";
    body_ += "endif\n";
    end("contended", "atomics on one word take effect one at a time, in some order", Stage::compute,
        threads);
  }

  /// Of a quad's pixels, one acts on the first word, one is discarded before it acts on the second,
  /// and a helper would act on the third.
  void inactive_pixels() {
    begin();
    body_ = "ieq r1.x, r0.x, l(1)\ndiscard_nz r1.x\n";
    for (const uint32_t pixel : {0, 1, 3}) {
      const Trial trial = telling();
      view_.data[pixel] = trial.old;
      body_ += fmt::format("ieq r1.x, r0.x, l({})\nif_nz r1.x\n", pixel);
      act(unflatten(pixel, extent_), trial);
      body_ += "endif\n";
    }
    end("inactive", "a helper or discarded pixel writes nothing", Stage::pixel, 3);
  }

  /// Every word of the buffer would change if an access landed on it.
  Trial guarded_view() {
    begin();
    const Trial trial = telling();
    if (!is_texture(memory_.layout)) {
      view_.first_element = kMargin;
      view_.elements = kWords / memory_.element_words;
    }
    view_.data.assign(kWords + 2 * view_.first_element * memory_.element_words, trial.old);
    return trial;
  }

  void bounds() {
    const Trial trial = guarded_view();
    const bool structured = memory_.layout == Layout::structured;
    for (uint32_t axis = structured ? 1 : 0; axis < address_components(memory_.layout); ++axis) {
      for (const uint32_t coordinate : {extent_[axis], extent_[axis] + 1, 0x10002U}) {
        Extent at{};
        at[axis] = coordinate;
        act(at, trial);
      }
    }
    end("bounds", "an atomic out of a view's bounds writes nothing");
  }

  void stride_wrap() {
    act({0, 0x40000001, 0}, guarded_view());
    end("stride_wrap",
        "a struct index past the view is out of bounds, even where index times stride wraps");
  }

  void other_stage(Stage stage) {
    begin();
    const Trial trial = telling();
    view_.data[1] = trial.old;
    act({1, 0, 0}, trial);
    end(dxbc::prefix_of(stage),
        "atomics work in every stage, and an idempotent one however often it runs", stage);
  }

  [[nodiscard]] std::string copy_shared(bool in) const {
    const bool raw = memory_.layout == Layout::raw;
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

  void end(std::string_view name, std::string_view rule, Stage stage = Stage::compute,
           uint32_t threads = 1) {
    const std::string source =
        scaffold::opening(stage) +
        (is_shared() ? "dcl_uav_raw u0\n" : scaffold::declaration(memory_)) + "dcl_uav_raw u1\n" +
        (is_shared() ? scaffold::declaration(memory_, kWords / memory_.element_words) : "") +
        scaffold::entry(stage, 3, stage == Stage::pixel ? 4 : threads) +
        (is_shared() ? copy_shared(true) + body_ + copy_shared(false) : body_) +
        scaffold::ending(stage);
    tests_.push_back({fmt::format("{}-{}-{}", info(opcode_).mnemonic, memory_.kind(), name),
                      std::string(rule),
                      {.program = dxbc::assemble(source),
                       .launches = {{stage == Stage::compute ? 1 : threads, 1, 1}},
                       .bindings = {view_, {{SlotKind::uav, 1}, log_}}}});
  }

  dxbc::Opcode opcode_;
  AtomicOp atomic_;
  Resource memory_;
  Extent extent_;
  std::vector<Test>& tests_;
  std::mt19937 random_;
  std::string body_;
  Binding view_;
  std::vector<uint32_t> log_;
};

}  // namespace

std::vector<Test> suite(uint32_t seed, const Filter& filter) {
  std::vector<Test> tests;
  for (const dxbc::OpcodeInfo& opcode : dxbc::all_opcodes()) {
    for (const Resource& memory : atomic_resources()) {
      if (filter.admits(opcode.opcode) && takes(memory, opcode.opcode))
        Author(opcode.opcode, memory, seed, tests).write_all();
    }
  }
  std::erase_if(tests, [&](const Test& test) { return !filter.admits(test.test_case); });
  return tests;
}

}  // namespace dxatom::golden
