// Litmus tests, as thousands of instances in one dispatch. As in the parallel testing of Levine et
// al., each role's threads are dealt to the instances by a permutation of its own, and may first
// load the memory system with traffic that has nothing to do with the test.

#include <fmt/format.h>

#include "fuzz/generate/families.h"
#include "fuzz/generate/kernel.h"

namespace dxatom {
namespace {

/// An access is a location, then the value that it writes or ? for a read.
struct LitmusShape {
  std::string_view name;
  std::vector<std::string_view> roles;
};

const std::vector<LitmusShape>& litmus_shapes() {
  static const std::vector<LitmusShape> kShapes{{"MP", {"x1y1", "y?x?"}},
                                                {"MP", {"x1y1", "y?x?"}},
                                                {"SB", {"x1y?", "y1x?"}},
                                                {"LB", {"x?y1", "y?x1"}},
                                                {"R", {"x1y1", "y2x?"}},
                                                {"S", {"x2y1", "y?x1"}},
                                                {"2+2W", {"x1y2", "y1x2"}},
                                                {"CoRR", {"x1", "x?x?"}},
                                                {"WRC", {"x1", "x?y1", "y?x?"}},
                                                {"RWC", {"x1", "x?y?", "y1x?"}},
                                                {"IRIW", {"x1", "y1", "x?y?", "y?x?"}}};
  return kShapes;
}

enum class LitmusScope : uint8_t { device, group, shared };

struct LitmusTest {
  [[nodiscard]] const char* scope_name() const {
    return std::array{"device", "group", "shared"}.at(static_cast<size_t>(scope));
  }
  [[nodiscard]] std::string name() const {
    return fmt::format("{} {} {} {}", shape.name, scope_name(), is_atomic ? "atomic" : "plain",
                       is_fenced ? "fenced" : "unfenced");
  }

  LitmusShape shape;
  LitmusScope scope;
  bool is_atomic, is_fenced;
  bool has_stress = false;
  uint32_t lanes = 1, blocks = 1;  // of instances; a block's are in one group for each role
};

/// u0 ends with the two locations, and u1 has what was read. cb0 has, for each role, the factor and
/// the offset of its permutation, and its turns of stress.
class LitmusWriter {
 public:
  explicit LitmusWriter(const LitmusTest& test) : test_(test) {}

  Batch batch(Random& random, uint32_t sets) && {
    const auto roles = static_cast<uint32_t>(test_.shape.roles.size());
    const bool is_apart = test_.scope == LitmusScope::device;
    size_t reads = 0;
    for (const std::string_view role : test_.shape.roles) reads += std::ranges::count(role, '?');
    code_.declare_constants(roles);
    final_ = code_.declare({{.coherent = is_apart}, 2 * instances()});
    log_ = code_.declare(raw_memory(std::max<uint32_t>(reads, 1) * instances()));
    tested_ = is_shared() ? code_.declare({{.slot = {SlotKind::shared}}, 2 * test_.lanes}) : final_;

    code_.emit(Op::mov, {role_, is_apart ? group_["x"] : in_group_["y"]});
    const Arg own = code_.constant({0, {role_.fitted_to({})}});
    if (test_.has_stress) stress(own["z"]);
    code_.emit(Op::imad, {instance_, group_["y"], test_.lanes, in_group_["x"]});
    code_.emit(Op::imad, {lane_, instance_, own["x"], own["y"]});
    code_.emit(Op::and_, {lane_, lane_, (is_apart ? instances() : test_.lanes) - 1});
    code_.emit(Op::imad, {instance_, group_["y"], is_apart ? 0 : test_.lanes, lane_});
    if (is_shared()) copy_locations(true);
    for (uint32_t role = 0; role < roles; ++role) write_role(role);
    if (is_shared()) copy_locations(false);
    return std::move(code_).finish(
        {test_.lanes, is_apart ? 1 : roles, 1}, {{is_apart ? roles : 1, test_.blocks, 1}}, sets,
        [&](const Memory& memory, size_t word) {
          if (memory.resource.layout != Layout::constants) return 0U;
          // Small factors keep partners close in time.
          const uint32_t any = random.one_in(2) ? random.below(4) : random.below(1U << 16);
          return word % 4 == 0 ? any | 1 : word % 4 == 1 ? any : any % 32;
        });
  }

 private:
  using Op = dxbc::Opcode;
  using Arg = dxbc::Arg;

  [[nodiscard]] uint32_t instances() const { return test_.lanes * test_.blocks; }
  [[nodiscard]] bool is_shared() const { return test_.scope == LitmusScope::shared; }

  Element word_of(const Memory& memory, uint32_t word) {
    const bool in_group = memory.resource.is_shared();
    code_.emit(Op::iadd, {index_, in_group ? lane_ : instance_,
                          word * (in_group ? test_.lanes : instances())});
    return {index_};
  }

  void stress(const Arg& turns) {
    constexpr uint32_t kWords = 256;
    const Memory scratch = code_.declare(raw_memory(kWords));
    code_.emit(Op::mov, {lane_, turns});
    code_.emit(Op::loop);
    code_.emit(Op::breakc, {lane_});
    code_.emit(Op::iadd, {lane_, lane_, kAllBits});
    code_.emit(Op::imad, {index_, lane_, 32, group_["y"]});
    code_.emit(Op::and_, {index_, index_, kWords - 1});
    code_.atomic(AtomicOp::iadd, {}, scratch, {index_}, 1);
    code_.emit(Op::endloop);
  }

  void copy_locations(bool in) {
    const uint32_t barrier = dxbc::control::kSyncShared | dxbc::control::kSyncThreads;
    if (!in) code_.emit(Op::sync, {}, barrier);
    code_.emit(Op::if_, {role_});
    for (const uint32_t location : {0, 1}) {
      if (!in) code_.load(read_["x"], tested_, word_of(tested_, location));
      const Memory& to = in ? tested_ : final_;
      code_.store(to, word_of(to, location), in ? Arg(0) : read_["x"]);
    }
    code_.emit(Op::endif);
    if (in) code_.emit(Op::sync, {}, barrier);
  }

  void write_role(uint32_t role) {
    using namespace dxbc::control;
    constexpr std::array kFences{kSyncUavGlobal, kSyncUavGroup, kSyncShared};
    const std::string_view accesses = test_.shape.roles[role];
    code_.emit(Op::ieq, {index_, role_, role});
    code_.emit(Op::if_, {index_}, kNonzero);
    std::vector<Arg> results;
    for (size_t at = 0; at < accesses.size(); at += 2) {
      if (at > 0 && test_.is_fenced)
        code_.emit(Op::sync, {}, kFences.at(static_cast<size_t>(test_.scope)));
      const Element location = word_of(tested_, accesses[at] == 'x' ? 0 : 1);
      const auto value = static_cast<uint32_t>(accesses[at + 1] - '0');
      if (accesses[at + 1] != '?') {
        test_.is_atomic ? code_.atomic(AtomicOp::exch, read_["w"], tested_, location, value)
                        : code_.store(tested_, location, value);
        continue;
      }
      const Arg& result = results.emplace_back(read_[results.empty() ? "x" : "y"]);
      test_.is_atomic ? code_.atomic(AtomicOp::or_, result, tested_, location, 0)
                      : code_.load(result, tested_, location);
    }
    for (const Arg& result : results) code_.store(log_, word_of(log_, logged_++), result);
    code_.emit(Op::endif);
  }

  LitmusTest test_;
  Kernel code_{{}};
  Memory tested_, final_, log_;
  uint32_t logged_ = 0;
  const Arg group_{dxbc::RegisterFile::group_id}, in_group_{dxbc::RegisterFile::id_in_group};
  const Arg read_ = code_.new_temp(), own_ = code_.new_temp();
  const Arg role_ = own_["x"], lane_ = own_["y"], instance_ = own_["z"], index_ = own_["w"];
};

}  // namespace

Batch generate_litmus(const Genome& genome, const GeneratorOptions& options, uint32_t sets) {
  using enum LitmusScope;
  Random random(genome.whole_seed());
  LitmusTest test{random.pick(litmus_shapes()), random.pick({device, device, group, shared}),
                  random.one_in(2), !random.one_in(3)};
  const auto one_instance = [&](LitmusTest alone, bool is_fenced) {
    alone.is_fenced = is_fenced;
    return LitmusWriter(alone).batch(random, 1).cases[0];
  };
  Litmus litmus{test.name(), test.scope_name(), std::min(options.threads / 8, 1U << 14),
                one_instance(test, test.is_fenced), one_instance(test, true)};
  test.has_stress = random.one_in(2);
  test.lanes = 32;
  test.blocks = litmus.instances / test.lanes;
  Batch batch = LitmusWriter(test).batch(random, std::min(sets, 4U));
  batch.litmus = std::move(litmus);
  return batch;
}

}  // namespace dxatom
