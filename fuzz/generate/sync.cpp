// Threads that hand values to each other: across barriers, through retry loops and behind fences.

#include "fuzz/generate/families.h"
#include "fuzz/generate/kernel.h"

namespace dxatom {
namespace {

class SyncWriter {
 public:
  SyncWriter(const Genome& genome, const GeneratorOptions& options)
      : options_(options), random_(genome.whole_seed()) {}

  Batch batch(uint32_t sets) && {
    const uint32_t kind = random_.below(6);
    if (kind < 4) {
      start(random_.pick<Extent>({{16, 1, 1}, {32, 1, 1}, {8, 4, 1}, {64, 1, 1}, {4, 4, 8}}),
            1 + random_.below(2));
      for (uint32_t left = 1 + random_.below(2); left > 0; --left) phase();
    } else if (kind == 4) {
      retry_loop();
    } else {
      last_group();
    }
    return std::move(code_).finish(group_, {{groups_, 1, 1}}, std::min(sets, kSets),
                                   [&](const Memory& memory, size_t) {
                                     const bool is_zero = memory.resource.slot == zeroed_;
                                     return is_zero ? 0 : random_.word();
                                   });
  }

 private:
  using Op = dxbc::Opcode;
  using Arg = dxbc::Arg;
  static constexpr uint32_t kSets = 16;

  [[nodiscard]] uint32_t size() const { return volume(group_); }
  [[nodiscard]] Arg constant(const char* component) const {
    return Arg(code_.constant({0}))[component];
  }

  void start(const Extent& group, uint32_t groups) {
    group_ = group;
    groups_ = groups;
    code_.declare_constants(1);
    thread_ = code_.thread_number(group_, {groups_, 1, 1}, true);
    code_.emit(Op::imad, {value_, thread_, constant("x"), constant("y")});
  }

  /// With `each` elements for each group. `first_` is then the group's first.
  Memory group_memory(uint32_t each) {
    Memory memory =
        random_memory(random_, random_.one_in(2) ? SlotKind::shared : SlotKind::uav, options_);
    const bool is_shared = memory.resource.is_shared();
    memory.resource.coherent = !is_shared && random_.one_in(2);
    memory.elements = is_shared ? each : each * groups_;
    code_.emit(Op::imad, {first_, Arg(dxbc::RegisterFile::group_id)["x"], is_shared ? 0 : each, 0});
    return code_.declare(std::move(memory));
  }

  Element element(const Arg& in_group) {
    code_.emit(Op::iadd, {index_, first_, in_group});
    return {index_};
  }

  /// Any form that is enough for the memory.
  void barrier(const Memory& memory) {
    using namespace dxbc::control;
    const uint32_t views = random_.pick({kSyncUavGroup, kSyncUavGlobal});
    const uint32_t needed = memory.resource.is_shared() ? kSyncShared : views;
    code_.emit(Op::sync, {}, kSyncThreads | needed | (random_.one_in(3) ? kSyncShared | views : 0));
  }

  void write(const Memory& memory, const Arg& in_group, const Arg& value) {
    // An exchange would read a g# that is not set yet.
    if (memory.resource.is_uav() && random_.one_in(3))
      return code_.atomic(AtomicOp::exch, other_, memory, element(in_group), value);
    code_.store(memory, element(in_group), value);
  }

  void read(const Memory& memory, const Arg& in_group) {
    if (random_.one_in(3)) return code_.atomic(AtomicOp::or_, other_, memory, element(in_group), 0);
    code_.load(other_, memory, element(in_group));
  }

  AtomicOp commuting(const Memory& memory) {
    using enum AtomicOp;
    return memory.matching(random_.pick({iadd, iadd, xor_, or_, and_, imax, imin, umax, umin}));
  }

  /// In uniform control flow, as a barrier must be.
  void phase() {
    const Arg own = code_.new_temp(), turns = own["x"], done = own["y"];
    const uint32_t context = random_.below(4);
    if (context == 0) code_.emit(Op::if_, {constant("z")}, dxbc::control::kNonzero);
    if (context == 1) {
      code_.emit(Op::and_, {turns, constant("w"), 3});
      code_.emit(Op::loop);
      code_.emit(Op::breakc, {turns});
      code_.emit(Op::iadd, {turns, turns, kAllBits});
    }
    const uint32_t kind = random_.below(4);
    kind < 2 ? exchange() : kind == 2 ? histogram() : tree(own["z"], done);
    if (context < 2) code_.emit(context == 0 ? Op::endif : Op::endloop);
    code_.store(code_.declare(raw_memory(size() * groups_)), {thread_}, value_);
  }

  void take(const Memory& memory, const Arg& in_group) {
    read(memory, in_group);
    code_.emit(Op::imad, {value_, value_, 33, other_});
    barrier(memory);
  }

  void exchange() {
    const Memory memory = group_memory(size());
    write(memory, flat_, value_);
    if (random_.one_in(3))
      code_.atomic(commuting(memory), {}, memory, element(flat_), constant("z"));
    barrier(memory);
    code_.emit(Op::imad,
               {partner_, flat_, 1 + 2 * random_.below(4), 1 + random_.below(size() - 1)});
    code_.emit(Op::and_, {partner_, partner_, size() - 1});
    take(memory, partner_);
  }

  void histogram() {
    const uint32_t bins = random_.pick({1U, 2U, 8U});
    const Memory memory = group_memory(bins);
    code_.emit(Op::ult, {partner_, flat_, bins});
    code_.emit(Op::if_, {partner_}, dxbc::control::kNonzero);
    write(memory, flat_, constant("z"));
    code_.emit(Op::endif);
    barrier(memory);
    code_.emit(Op::and_, {partner_, value_, bins - 1});
    code_.atomic(commuting(memory), {}, memory, element(partner_), value_);
    barrier(memory);
    take(memory, partner_);
  }

  void tree(const Arg& stride, const Arg& is_active) {
    const Memory memory = group_memory(size());
    write(memory, flat_, value_);
    barrier(memory);
    code_.emit(Op::mov, {stride, size() / 2});
    code_.emit(Op::loop);
    code_.emit(Op::breakc, {stride});
    code_.emit(Op::ult, {is_active, flat_, stride});
    code_.emit(Op::if_, {is_active}, dxbc::control::kNonzero);
    code_.emit(Op::iadd, {partner_, flat_, stride});
    read(memory, partner_);
    code_.atomic(commuting(memory), {}, memory, element(flat_), other_);
    code_.emit(Op::endif);
    barrier(memory);
    code_.emit(Op::ushr, {stride, stride, 1});
    code_.emit(Op::endloop);
    take(memory, 0);
  }

  // A turn fails only if another thread's has succeeded, so it needs no forward progress.
  void retry_loop() {
    const uint32_t threads = 2 + random_.below(2);
    const bool is_one_group = random_.one_in(2);
    start({is_one_group ? threads : 1, 1, 1}, is_one_group ? 1 : threads);
    Memory word = random_memory(random_, SlotKind::uav, options_);
    word.resource.coherent = true;
    word.elements = 4;
    word = code_.declare(std::move(word));
    const Arg own = code_.new_temp(), expected = own["x"], wanted = own["y"], same = own["z"];
    const Element at{random_.below(4)};
    random_.one_in(2) ? code_.load(expected, word, at) : code_.emit(Op::mov, {expected, 0});
    code_.emit(Op::loop);
    code_.emit(random_.pick({Op::iadd, Op::umax, Op::imin, Op::xor_}), {wanted, expected, value_});
    code_.atomic(AtomicOp::cmp_exch, other_, word, at, wanted, expected);
    code_.emit(Op::ieq, {same, other_, expected});
    code_.emit(Op::breakc, {same}, dxbc::control::kNonzero);
    code_.emit(Op::mov, {expected, other_});
    code_.emit(Op::endloop);
    if (random_.one_in(2)) code_.store(code_.declare(raw_memory(threads)), {thread_}, expected);
  }

  // Each group publishes a word and takes a ticket. The one with the last ticket reads all words.
  void last_group() {
    using namespace dxbc::control;
    start({1, 1, 1}, 2 + random_.below(2));
    Memory words = random_memory(random_, SlotKind::uav, options_), ticket = raw_memory(1);
    words.resource.coherent = ticket.resource.coherent = true;
    words.elements = groups_;
    words = code_.declare(std::move(words));
    ticket = code_.declare(std::move(ticket));
    zeroed_ = ticket.resource.slot;
    const uint32_t fence = kSyncUavGlobal | (random_.one_in(3) ? kSyncShared : 0);
    code_.emit(Op::mov, {first_, 0});
    write(words, thread_, value_);
    code_.emit(Op::sync, {}, fence | (random_.one_in(2) ? kSyncThreads : 0));
    code_.atomic(AtomicOp::iadd, partner_, ticket, {0}, 1);
    code_.emit(Op::sync, {}, fence);
    code_.emit(Op::ieq, {partner_, partner_, groups_ - 1});
    code_.emit(Op::if_, {partner_}, kNonzero);
    for (uint32_t group = 0; group < groups_; ++group) {
      read(words, group);
      code_.emit(Op::imad, {value_, group == 0 ? constant("z") : value_, 33, other_});
    }
    code_.store(code_.declare(raw_memory(1)), {0}, value_);
    code_.emit(Op::endif);
  }

  const GeneratorOptions& options_;
  Random random_;
  Kernel code_{{}};
  Extent group_{};
  uint32_t groups_ = 1;
  std::optional<Slot> zeroed_;
  const Arg values_ = code_.new_temp(), places_ = code_.new_temp();
  const Arg value_ = values_["x"], other_ = values_["y"];
  const Arg first_ = places_["x"], index_ = places_["y"], partner_ = places_["z"];
  const Arg flat_ = Arg(dxbc::RegisterFile::flat_id_in_group)["x"];
  Arg thread_ = 0;
};

}  // namespace

Batch generate_sync(const Genome& genome, const GeneratorOptions& options, uint32_t sets) {
  return SyncWriter(genome, options).batch(sets);
}

}  // namespace dxatom
