// Many threads on a few words, in the shapes that drivers fold into one atomic for each wave:
// addresses and values that are uniform or not, results that are used or not, and guards that
// leave one thread active. Each word meets one instruction, which keeps the judge exact.

#include <bit>

#include "fuzz/generate/families.h"
#include "fuzz/generate/kernel.h"

namespace dxatom {
namespace {

class ContentionWriter {
 public:
  ContentionWriter(const Genome& genome, const GeneratorOptions& options)
      : options_(options),
        random_(genome.whole_seed()),
        code_({random_.one_in(2) && has_stage(options.stages, Stage::pixel) ? Stage::pixel
                                                                            : Stage::compute}) {}

  Batch batch(uint32_t sets) && {
    const uint32_t most = std::bit_width(options_.threads) - 1;
    const uint32_t wanted = 1U << (most - random_.below(std::clamp(most, 10U, 17U) - 9));
    code_.declare_constants(1);
    is_pixel() ? start_draw(wanted) : start_dispatch(wanted);
    code_.emit(Op::imad, {hash_, thread_, 0x9e3779b1, constant("w")});
    for (uint32_t left = threads() > 1U << 17 ? 1 : 1 + random_.below(3); left > 0; --left)
      write_atomic();
    return std::move(code_).finish(
        group_, {launch_}, std::min(sets, std::clamp((1U << 13) / threads(), 1U, 4U)),
        [&](const Memory& memory, size_t word) {
          if (memory.elements == threads()) return kUnwritten;
          const bool is_thread = memory.resource.layout == Layout::constants && word == 2;
          return is_thread ? random_.below(threads()) : random_.word();
        });
  }

 private:
  using Op = dxbc::Opcode;
  using Arg = dxbc::Arg;
  using File = dxbc::RegisterFile;
  static constexpr uint32_t kWords = 8;

  [[nodiscard]] bool is_pixel() const { return code_.program.stage == Stage::pixel; }
  [[nodiscard]] uint32_t threads() const { return volume(group_) * volume(launch_); }
  /// A value, an address, a thread's number and a seed.
  [[nodiscard]] Arg constant(const char* component) const {
    return Arg(code_.constant({0}))[component];
  }

  void start_dispatch(uint32_t wanted) {
    do {
      group_ = random_.pick<Extent>({{1024, 1, 1},
                                     {32, 32, 1},
                                     {8, 8, 16},
                                     {256, 1, 1},
                                     {64, 1, 1},
                                     {8, 8, 1},
                                     {1, 64, 1},
                                     {4, 4, 4},
                                     {33, 1, 1},
                                     {5, 7, 1}});
    } while (volume(group_) > options_.group_threads);
    const uint32_t groups = wanted / volume(group_),
                   rows = groups >= 4 && random_.one_in(2) ? 4 : 1;
    launch_ = {groups / rows, rows, 1};
    thread_ = code_.thread_number(group_, launch_, random_.one_in(2));
  }

  // Odd sizes leave helper pixels along two edges.
  void start_draw(uint32_t wanted) {
    constexpr uint32_t kNoPerspective = 4 << dxbc::control::kShift;
    const uint32_t width = 1U << std::bit_width(wanted) / 2;
    launch_ = {width - random_.below(2), wanted / width - random_.below(2), 1};
    const Arg position(File::input, {0}), pixel = code_.new_temp();
    insert_declaration(
        code_.program,
        make_instruction(Op::dcl_input_ps_siv,
                         {position["xy"], uint32_t(dxbc::DrawInput::position)}, kNoPerspective));
    code_.emit(Op::ftou, {pixel["xy"], position["xyxx"]});
    code_.emit(Op::imad, {thread_ = pixel["x"], pixel["y"], launch_[0], pixel["x"]});
  }

  /// Returns whether it opened an `if`.
  bool open_guard() {
    const Arg in_group(File::id_in_group);
    switch (random_.below(is_pixel() ? 6 : 9)) {
      case 0: code_.emit(Op::ieq, {test_, thread_, constant("z")}); break;
      case 1: code_.emit(Op::ult, {test_, thread_, constant("z")}); break;
      case 2: code_.emit(Op::and_, {test_, hash_, 1U << (12 + random_.below(20))}); break;
      case 3:
        if (!is_pixel()) return false;
        code_.emit(Op::and_, {test_, hash_, 0x3000});
        code_.emit(Op::discard, {test_});
        return false;
      case 6: code_.emit(Op::ieq, {test_, in_group[random_.pick({"x", "y"})], 0}); break;
      case 7: code_.emit(Op::ieq, {test_, Arg(File::flat_id_in_group)["x"], 0}); break;
      case 8:
        code_.emit(Op::or_, {test_, in_group["x"], in_group["y"]});
        code_.emit(Op::ieq, {test_, test_, 0});
        break;
      default: return false;
    }
    code_.emit(Op::if_, {test_}, dxbc::control::kNonzero);
    return true;
  }

  Arg word() {
    const uint32_t form = random_.below(is_pixel() ? 4 : 5);
    if (form == 0) return random_.below(kWords);
    if (form == 3) {
      code_.emit(Op::ushr, {word_, hash_, 29});
    } else {
      const Arg from = form == 1 ? constant("y") : form == 2 ? thread_ : Arg(File::group_id)["x"];
      code_.emit(Op::and_, {word_, from, kWords - 1});
    }
    return word_;
  }

  /// The first threads of each group set the words of a g#, or copy them out.
  void copy_words(const Memory& shared, const std::optional<Memory>& to) {
    const uint32_t barrier = dxbc::control::kSyncShared | dxbc::control::kSyncThreads;
    const Arg flat = Arg(File::flat_id_in_group)["x"], group(File::group_id);
    if (to) code_.emit(Op::sync, {}, barrier);
    code_.emit(Op::ult, {test_, flat, kWords});
    code_.emit(Op::if_, {test_}, dxbc::control::kNonzero);
    if (to) {
      code_.load(result_, shared, {flat});
      code_.emit(Op::imad, {word_, group["y"], launch_[0], group["x"]});
      code_.emit(Op::imad, {word_, word_, kWords, flat});
      code_.store(*to, {word_}, result_);
    } else {
      code_.store(shared, {flat}, constant("y"));
    }
    code_.emit(Op::endif);
    if (!to) code_.emit(Op::sync, {}, barrier);
  }

  void write_atomic() {
    using enum AtomicOp;
    AtomicOp operation =
        random_.one_in(3)
            ? random_.pick({alloc, alloc, consume})
            : random_.pick({iadd, iadd, and_, or_, xor_, imax, imin, umax, umin, exch});
    const bool is_shared = !is_pixel() && !uses_counter(operation) && random_.one_in(4);
    Memory memory =
        uses_counter(operation)
            ? Memory{{.layout = Layout::structured, .ordered_counter = true}}
            : random_memory(random_, is_shared ? SlotKind::shared : SlotKind::uav, options_);
    memory.elements = kWords;
    memory = code_.declare(std::move(memory));
    operation = memory.matching(operation);
    const bool is_logged = operation == exch || random_.one_in(2);
    const bool returns = is_logged || uses_counter(operation) || random_.one_in(3);
    if (is_shared) copy_words(memory, {});
    const bool is_guarded = open_guard();
    const Arg value = random_.pick({Arg(1), Arg(random_.word()), constant("x"), hash_, hash_});
    const Element at{uses_counter(operation) ? Arg(0) : word()};
    code_.atomic(operation, returns ? std::optional(result_) : std::nullopt, memory, at, value);
    if (is_logged) code_.store(code_.declare(raw_memory(threads())), {thread_}, result_);
    if (is_guarded) code_.emit(Op::endif);
    if (is_shared) copy_words(memory, code_.declare(raw_memory(kWords * volume(launch_))));
  }

  const GeneratorOptions& options_;
  Random random_;
  Kernel code_;
  Extent group_{1, 1, 1}, launch_{};
  Arg thread_ = 0;
  const Arg own_ = code_.new_temp();
  const Arg hash_ = own_["x"], test_ = own_["y"], word_ = own_["z"], result_ = own_["w"];
};

}  // namespace

Batch generate_contention(const Genome& genome, const GeneratorOptions& options, uint32_t sets) {
  return ContentionWriter(genome, options).batch(sets);
}

}  // namespace dxatom
