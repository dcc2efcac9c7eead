#include "fuzz/generate/generate.h"

#include <fmt/format.h>

#include <random>

#include "model/semantics/atomics.h"
#include "model/text/text.h"

namespace dxatom {
namespace {

constexpr size_t kInputSets = 16;
constexpr uint32_t kMostOperations = 4;
constexpr uint32_t kGuardElements = 4;
constexpr std::array kLayouts{Layout::raw,
                              Layout::structured,
                              Layout::buffer,
                              Layout::texture1d,
                              Layout::texture1darray,
                              Layout::texture2d,
                              Layout::texture2darray,
                              Layout::texture3d,
                              Layout::raw,
                              Layout::structured};
constexpr size_t kFirstShared = 8;
constexpr std::array kEdges{0U, 1U, 7U, -1U, -7U, 0x7fffffffU, 0x80000000U, 0x80000001U};

enum class Threading : uint8_t { alone, apart, contended };
enum class Bounds : uint8_t { inside, at_end, just_past, far_past };

/// The fuzzer's bytes, then a stream seeded by them.
class Choices {
 public:
  explicit Choices(std::span<const uint8_t> bytes) : bytes_(bytes) {
    std::seed_seq seed(bytes.begin(), bytes.end());
    random_.seed(seed);
  }

  uint32_t below(size_t count) {
    return static_cast<uint32_t>((used_ < bytes_.size() ? bytes_[used_++] : random_()) % count);
  }
  uint32_t word() {
    return below(4) == 0 ? static_cast<uint32_t>(random_()) : kEdges[below(kEdges.size())];
  }
  std::vector<uint32_t> words(size_t count) {
    std::vector<uint32_t> result(count);
    for (uint32_t& each : result) each = word();
    return result;
  }

 private:
  std::span<const uint8_t> bytes_;
  size_t used_ = 0;
  std::mt19937 random_;
};

/// Atomics work on u0 or g0; u1 logs their results; cb0 holds two vectors for each.
class Generator {
 public:
  explicit Generator(std::span<const uint8_t> bytes) : choose_(bytes) {
    for (uint32_t axis = 0; axis < address_components(layout_); ++axis)
      size_[axis] = 1 + choose_.below(4);
    if (threading_ == Threading::apart) size_[0] = threads_ - (shared_ ? 0 : choose_.below(2));
    declare();
    Opcode opcode = pick_opcode();
    for (uint32_t count = 1 + choose_.below(kMostOperations); count > 0; --count) {
      operate(opcode);
      // Racing atomics have one result only if they are all alike.
      if (threading_ != Threading::contended && !uses_counter(opcode)) opcode = pick_opcode();
    }
    if (shared_) copy_shared(false);
  }

  Batch batch() && {
    Case subject{.program = text::assemble(text_ + "ret\n")};
    if (!shared_ && threading_ == Threading::contended)
      subject.launches = {{1 + choose_.below(3), 1, 1}};
    Batch result{.features = std::move(features_)};
    while (result.cases.size() < kInputSets) {
      subject.bindings = {
          memory(),
          {{File::uav, 1}, std::vector(size_t{threads_} * kMostOperations, 0xdeadbeef)},
          constants()};
      result.cases.push_back(subject);
    }
    return result;
  }

 private:
  [[nodiscard]] uint32_t words() const { return size_[0] * size_[1] * size_[2]; }
  [[nodiscard]] bool structured() const { return layout_ == Layout::structured; }

  template <class... Args>
  void line(fmt::format_string<Args...> format, Args&&... args) {
    text_ += fmt::format(format, std::forward<Args>(args)...) + '\n';
  }

  void declare() {
    line("cs_5_0\ndcl_constantbuffer cb0[{}], immediateIndexed", 2 * kMostOperations);
    if (is_typed(layout_)) {
      line("dcl_uav_typed_{0} ({1},{1},{1},{1}) u0", Memory{.layout = layout_}.kind(),
           choose_.below(2) == 0 ? "uint" : "sint");
    } else if (structured() && !shared_) {
      line("dcl_uav_structured_opc u0, {}", 4 * size_[1]);
    } else {
      line("dcl_uav_raw u0");
    }
    line("dcl_uav_raw u1\ndcl_input vThreadIDInGroupFlattened\ndcl_temps 3");
    if (shared_ && structured()) line("dcl_tgsm_structured g0, {}, {}", 4 * size_[1], size_[0]);
    if (shared_ && !structured()) line("dcl_tgsm_raw g0, {}", 4 * words());
    line("dcl_thread_group {}, 1, 1\nmov r2.x, vThreadIDInGroupFlattened.x", threads_);
    if (shared_) copy_shared(true);
  }

  void copy_shared(bool in) {
    if (!in) line("sync_uglobal_g_t");
    line("if_z r2.x");
    for (uint32_t word = 0; word < words(); ++word) {
      const std::string_view kind = structured() ? "structured" : "raw";
      const std::string at = structured()
                                 ? fmt::format("l({}), l({})", word / size_[1], word % size_[1] * 4)
                                 : fmt::format("l({})", 4 * word);
      if (in) {
        line("ld_raw r0.x, l({}), u0.xxxx\nstore_{} g0.x, {}, r0.x", 4 * word, kind, at);
      } else {
        line("ld_{} r0.x, {}, g0.xxxx\nstore_raw u0.x, l({}), r0.x", kind, at, 4 * word);
      }
    }
    line("endif");
    if (in) line("sync_g_t");
  }

  Opcode pick_opcode() {
    while (true) {
      const auto opcode =
          static_cast<Opcode>(static_cast<uint32_t>(Opcode::atomic_and) + choose_.below(21));
      const bool has_counter = structured() && !shared_ && threading_ != Threading::apart;
      if ((has_counter || !uses_counter(opcode)) &&
          (threading_ != Threading::contended || commute(atomic_of(opcode), atomic_of(opcode))))
        return opcode;
    }
  }

  /// Never past a struct or a g#, which would lose the memory under test.
  Extent address(Bounds bounds) {
    Extent at{};
    for (size_t axis = 0; axis < 3; ++axis) at[axis] = choose_.below(size_[axis]);
    const uint32_t axis = structured() ? 0 : choose_.below(address_components(layout_));
    if (bounds == Bounds::at_end) at[axis] = size_[axis] - 1;
    if (bounds == Bounds::just_past) at[axis] = size_[axis];
    if (bounds == Bounds::far_past)
      at[axis] += std::array{0x10000U, 0x40000000U, 0xfffffff0U}[choose_.below(3)];
    if (!is_typed(layout_)) at[structured() ? 1 : 0] *= 4;
    return at;
  }

  void operate(Opcode opcode) {
    const size_t number = bounds_.size();
    const Bounds bounds = bounds_.emplace_back(static_cast<Bounds>(choose_.below(shared_ ? 2 : 4)));
    const uint32_t literal = choose_.word();
    const auto scalar = [&](uint32_t bits, size_t vector) {
      return choose_.below(2) == 0 ? fmt::format("l({:#x})", bits)
                                   : fmt::format("cb0[{}].w", vector);
    };
    std::string at = choose_.below(2) == 0
                         ? fmt::format("l({:#x}, 0)", fmt::join(address(bounds), ", "))
                         : fmt::format("cb0[{}].xyzx", 2 * number);
    std::string value = scalar(literal, 2 * number);
    if (threading_ != Threading::alone) {
      line("iadd r0.x, r2.x, {}", value);
      value = "r0.x";
    }
    if (threading_ == Threading::apart) {
      line("mov r1.xyz, {}\nimul null, r1.x, r2.x, l({})", at, layout_ == Layout::raw ? 4 : 1);
      at = "r1.xyzx";
    }
    if (atomic_of(opcode) == Atomic::cmp_exch)
      value = scalar(choose_.word(), 2 * number + 1) + ", " + value;
    const bool branches = choose_.below(4) == 0;
    const bool returns = info(opcode).shape.starts_with('d');
    if (branches)
      line("xor r2.y, r2.x, cb0[{}].x\nand r2.y, r2.y, l(1)\nif_nz r2.y", 2 * number + 1);
    line("{} {}{}{}", info(opcode).mnemonic, returns ? "r0.x, " : "", shared_ ? "g0" : "u0",
         uses_counter(opcode) ? "" : fmt::format(", {}, {}", at, value));
    if (returns && threading_ != Threading::contended) {
      line("imad r2.z, r2.x, l({}), l({})\nstore_raw u1.x, r2.z, r0.x", 4 * kMostOperations,
           4 * number);
    }
    if (branches) line("endif");

    const size_t atomic = static_cast<size_t>(opcode) - static_cast<size_t>(Opcode::atomic_and);
    features_.push_back(
        (((atomic * kLayouts.size() + kind_) * 4 + static_cast<size_t>(bounds)) * 2 +
         (literal >> 31)) *
            3 +
        static_cast<size_t>(threading_));
  }

  Binding memory() {
    Binding binding{{File::uav, 0}};
    if (is_texture(layout_)) {
      binding.size.assign(size_.begin(), size_.begin() + address_components(layout_));
    } else if (!shared_) {
      binding.first_element = kGuardElements;
      binding.elements = size_[0];
      if (structured()) binding.counter = choose_.word();
    }
    binding.data = choose_.words(words() + 2 * binding.first_element * size_[1]);
    return binding;
  }

  Binding constants() {
    Binding binding{{File::constants, 0}, choose_.words(size_t{8} * kMostOperations)};
    for (size_t i = 0; i < bounds_.size(); ++i) {
      const Extent at = address(bounds_[i]);
      std::copy(at.begin(), at.end(), &binding.data[8 * i]);
    }
    return binding;
  }

  Choices choose_;
  size_t kind_ = choose_.below(kLayouts.size());
  Layout layout_ = kLayouts[kind_];
  bool shared_ = kind_ >= kFirstShared;
  Threading threading_ = static_cast<Threading>(choose_.below(3));
  uint32_t threads_ = threading_ == Threading::alone
                          ? 1
                          : 2 + choose_.below(threading_ == Threading::apart ? 5 : 63);
  Extent size_{1, 1, 1};  // along each address component
  std::string text_;
  std::vector<Bounds> bounds_;
  std::vector<size_t> features_;
};

}  // namespace

Batch generate(std::span<const uint8_t> bytes) { return Generator(bytes).batch(); }

}  // namespace dxatom
