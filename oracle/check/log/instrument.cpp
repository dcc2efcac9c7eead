#include "oracle/check/log/instrument.h"

#include <algorithm>
#include <bit>
#include <set>

#include "model/dxbc/signatures.h"
#include "model/dxbc/text/names.h"
#include "model/limits.h"

namespace dxatom::read_log {
namespace {

using dxbc::Arg;
using Op = dxbc::Opcode;
using File = dxbc::RegisterFile;

// Past these, in one loop, an idle iteration is not worth looking for.
constexpr size_t kCarried = 16;
constexpr uint32_t kWordsOfAnIteration = 16;

Arg component_of(uint32_t first_temp, uint32_t component) {
  return dxbc::temp(first_temp + component / 4)[dxbc::letters_of(1U << component % 4)];
}

Arg first_word(const dxbc::Operand& result) {
  return component_of(result.number(), std::countr_zero(result.written()));
}

/// Declares x and y of a pixel's position, if the program has not.
Arg pixel_position(dxbc::Program& program) {
  constexpr auto kPosition = static_cast<uint32_t>(dxbc::DrawInput::position);
  constexpr uint32_t kNoPerspective = 4 << dxbc::control::kShift;
  std::optional<uint32_t> number;
  uint32_t unused = 0;
  for (const dxbc::SignatureElement& each : signature_of(program, dxbc::Interface::input)) {
    if (each.system_value == kPosition) number = each.reg;
    if (each.reg != dxbc::SignatureElement::kNoRegister) unused = std::max(unused, each.reg + 1);
  }
  for (dxbc::SignatureElement& each : program.signatures[size_t(dxbc::Interface::input)])
    each.used |= each.system_value == kPosition ? 3 : 0;
  Arg position(File::input, {number.value_or(unused)});
  for (dxbc::Instruction& each : program.instructions) {
    if (each.opcode != Op::dcl_input_ps_siv || each.words[0] != kPosition) continue;
    each.operands[0].mask |= 3;
    return position;
  }
  insert_declaration(
      program, make_instruction(Op::dcl_input_ps_siv, {position["xy"], kPosition}, kNoPerspective));
  return position;
}

class Instrumenter {
 public:
  Instrumenter(const dxbc::Program& program, const dxbc::Declarations& declared, const ReadLog& log,
               const std::map<size_t, WaitingLoop>& loops)
      : source_(program.instructions),
        declared_(declared),
        log_(log),
        loops_(loops),
        code_(program) {
    std::erase_if(loops_, [&](const auto& each) {
      const uint32_t words = words_logged_in(each.first);
      return !each.second.retried &&
             (words == 0 || words > kWordsOfAnIteration || each.second.carried.size() > kCarried);
    });
    for (const dxbc::Instruction& each : source_) {
      if (words_read(each) != 0 && !is_atomic(each.opcode)) loaded_.insert(each.memory()->reg());
    }
  }

  dxbc::Program finish(const Layout& layout) && {
    const size_t first = first_executable(source_);
    for (size_t at = 0; at < first; ++at) code_.emit(source_[at]);
    insert_declaration(code_.program, make_instruction(Op::dcl_uav_raw, {view_}));
    for (size_t i = 0; i < (loops_.empty() ? 2 : 4 + kCarried / 4); ++i) add_temp(code_.program);
    find_record(layout);
    if (!loops_.empty()) define_registers();
    for (size_t at = first; at < source_.size(); ++at) translate(at);
    update_declarations(code_.program);
    // The new instructions get lines past any that the user's text can have.
    for (uint32_t i = 0; dxbc::Instruction & each : code_.program.instructions) {
      if (each.line == 0) each.line = limits::kLines + i;
      ++i;
    }
    return std::move(code_.program);
  }

 private:
  struct OpenLoop {
    const WaitingLoop* waiting;  // null if all its iterations are kept
    bool has_accessed = false;
  };

  [[nodiscard]] bool is_logged(const dxbc::Instruction& each) const {
    return words_read(each) != 0 && std::ranges::binary_search(log_.lines, each.line);
  }

  [[nodiscard]] uint32_t words_logged_in(size_t loop) const {
    uint32_t words = 0;
    for (size_t at = loop, end = block_end(source_, loop); at < end; ++at)
      words += is_logged(source_[at]) ? words_read(source_[at]) : 0;
    return words;
  }

  void find_record(const Layout& layout) {
    if (code_.program.stage == Stage::pixel) {
      const Arg position = pixel_position(code_.program);
      code_.emit(Op::ftou, {cursor_["xy"], position["xyxx"]});
      code_.emit(Op::imad, {offset_, cursor_["y"], layout.grid[0], offset_});
    } else {
      emit_thread_number(code_, offset_, layout.grid, layout.group_size);
    }
    const uint32_t bytes = 4 * log_.capacity;
    if (layout.launches > 1) {
      const Arg count_at = result_["x"], count = result_["y"];
      code_.emit(Op::imad, {count_at, offset_, 4, layout.threads() * layout.launches * bytes});
      code_.emit(Op::ld_raw, {count, count_at, view_["xxxx"]});
      code_.emit(Op::imad, {offset_, offset_, layout.launches, count});
      code_.emit(Op::iadd, {count, count, 1});
      code_.emit(Op::store_raw, {view_["x"], count_at, count});
    }
    code_.emit(Op::imad, {cursor_["xy"], cursor_["xxxx"], dxbc::literal({bytes, bytes}),
                          dxbc::literal({0, bytes - 4})});
  }

  /// Comparing a register that was never written would leave the cursor undefined.
  void define_registers() {
    for (const uint32_t temp : {2, 4, 5, 6, 7})
      code_.emit(Op::mov,
                 {dxbc::temp(declared_.temps + temp)["xyzw"], dxbc::literal({0, 0, 0, 0})});
    for (const auto& [at, loop] : loops_) {
      for (const uint32_t each : loop.carried) code_.emit(Op::mov, {component_of(0, each), 0});
    }
  }

  void translate(size_t at) {
    const dxbc::Instruction& each = source_[at];
    if (each.opcode == Op::loop) return open_loop(at);
    if (each.opcode == Op::endloop) open_.pop_back();
    const WaitingLoop* loop = open_.empty() ? nullptr : open_.back().waiting;
    const bool is_first = !open_.empty() && !open_.back().has_accessed;
    if (!open_.empty())
      open_.back().has_accessed |=
          each.memory() != nullptr && each.memory()->file != File::resource;
    const bool is_retried = loop != nullptr && loop->retried == at;
    const bool may_idle = loop != nullptr && !loop->retried && is_logged(each) &&
                          is_atomic(each.opcode) && (is_first || !may_race_undefined(each));
    if (is_retried || may_idle) save_operand(each, is_first || is_retried);
    if (!is_logged(each)) {
      code_.emit(each);
    } else {
      const dxbc::Operand result = emit_into_temp(each);
      if (is_retried) take_back_failure(first_word(result));
      if (may_idle) note_change(atomic_of(each.opcode), first_word(result));
      append(result);
    }
    if (loop != nullptr && !is_retried && !may_idle && has_effect(each)) keep();
  }

  /// Whatever happens in an inner loop or a call counts as an effect.
  [[nodiscard]] static bool has_effect(const dxbc::Instruction& each) {
    const auto is_array = [](const dxbc::Operand& result) {
      return result.file == File::indexable;
    };
    return writes_memory(each) || std::ranges::any_of(results_of(each), is_array) ||
           is_one_of(each.opcode, {Op::endloop, Op::call, Op::callc, Op::fcall, Op::discard}) ||
           (each.opcode == Op::sync && each.has(dxbc::control::kSyncThreads));
  }

  [[nodiscard]] const Resource& resource_of(const dxbc::Instruction& each) const {
    return declared_.resources[declared_.reached(*each.memory()).at(0)];
  }

  [[nodiscard]] bool may_race_undefined(const dxbc::Instruction& atomic) const {
    const Resource& resource = resource_of(atomic);
    return resource.is_shared() ||
           is_incoherent_load(resource, AccessKind::load, loaded_.contains(atomic.memory()->reg()));
  }

  dxbc::Operand emit_into_temp(dxbc::Instruction each) {
    const dxbc::Operand wanted = each.operands[0];
    if (wanted.file != File::temp) {
      each.operands[0] =
          make_instruction(Op::mov, {result_[dxbc::letters_of(wanted.written())], 0}).operands[0];
    }
    code_.emit(each);
    if (wanted.file != File::temp) code_.emit(Op::mov, {wanted, result_["xyzw"]});
    return each.operands[0];
  }

  void advance(const Arg& offset) {
    code_.emit(Op::iadd, {offset, offset, 4});
    code_.emit(Op::umin, {offset, offset, last_offset_});
  }

  void append(const dxbc::Operand& result) {
    for (uint32_t c = 0; c < 4; ++c) {
      if ((result.written() >> c & 1) == 0) continue;
      code_.emit(Op::store_raw, {view_["x"], offset_, component_of(result.number(), c)});
      advance(offset_);
    }
    if (open_.empty() || !loops_.empty()) return;
    // This adds 0. But the race analysis now loses the cursor at once, rather than following it
    // through dozens of iterations of each thread.
    code_.emit(Op::xor_, {result_["x"], first_word(result), first_word(result)});
    code_.emit(Op::iadd, {offset_, offset_, result_["x"]});
  }

  void keep() { code_.emit(Op::mov, {keep_, kAllBits}); }
  void keep_if(Op test, const Arg& a, const Arg& b) {
    code_.emit(test, {test_, a, b});
    code_.emit(Op::or_, {keep_, keep_, test_});
  }

  void open_loop(size_t at) {
    if (!open_.empty()) open_.back().has_accessed = true;
    const auto loop = loops_.find(at);
    open_.push_back({loop != loops_.end() ? &loop->second : nullptr});
    if (loop != loops_.end()) keep();
    code_.emit(source_[at]);
    if (loop != loops_.end() && !loop->second.retried)
      take_back_idle_iteration(loop->second, words_logged_in(at));
  }

  // It has no loop of its own, since some drivers limit the iterations of all loops together.
  void take_back_idle_iteration(const WaitingLoop& loop, uint32_t words) {
    for (uint32_t i = 0; i < loop.carried.size(); ++i) {
      const Arg now = component_of(0, loop.carried[i]),
                before = component_of(declared_.temps + 4, i);
      keep_if(Op::ine, now, before);
      code_.emit(Op::mov, {before, now});
    }
    code_.emit(Op::if_, {keep_});
    code_.emit(Op::mov, {offset_, mark_});
    // The next iteration writes the first word again, if this one did.
    for (uint32_t word = 1; word < words; ++word) {
      advance(mark_);
      code_.emit(Op::store_raw, {view_["x"], mark_, 0});
    }
    code_.emit(Op::endif);
    code_.emit(Op::mov, {mark_, offset_});
    code_.emit(Op::mov, {keep_, 0});
  }

  /// Saves the comparand, or else the value, which the result may overwrite. An atomic that the
  /// next iteration need not repeat has an effect if its address leaves the view undefined.
  void save_operand(const dxbc::Instruction& atomic, bool is_repeated) {
    if (uses_counter(atomic.opcode)) return;
    code_.emit(Op::iadd, {operand_, atomic.operands[3], 0});
    const Resource& resource = resource_of(atomic);
    if (is_repeated || is_typed(resource.layout)) return;
    const bool is_structured = resource.layout == dxatom::Layout::structured;
    code_.emit(Op::mov, {scratch_["y"], packed(atomic.operands[2], is_structured ? 2 : 1)});
    keep_if(Op::and_, scratch_["y"], 3);
    if (is_structured) keep_if(Op::uge, scratch_["y"], 4 * resource.element_words);
  }

  void note_change(AtomicOp atomic, const Arg& old) {
    switch (atomic) {
      case AtomicOp::cmp_exch: return keep_if(Op::ieq, old, operand_);
      case AtomicOp::iadd:
      case AtomicOp::xor_: return keep_if(Op::ine, operand_, 0);
      case AtomicOp::alloc:
      case AtomicOp::consume: return keep();
      case AtomicOp::and_: code_.emit(Op::and_, {operand_, operand_, old}); break;
      case AtomicOp::or_: code_.emit(Op::or_, {operand_, operand_, old}); break;
      // A driver that compares by the view's sign may disagree, so only equals are sure to be idle.
      case AtomicOp::imax:
      case AtomicOp::imin:
      case AtomicOp::umax:
      case AtomicOp::umin:
      case AtomicOp::exch: break;
    }
    keep_if(Op::ine, operand_, old);
  }

  /// Lets a failure take the place of the one before it. `keep_` is 0 after a failure.
  void take_back_failure(const Arg& old) {
    const Arg first_comparand = state_["z"], succeeded = scratch_["y"];
    code_.emit(Op::ieq, {succeeded, old, operand_});
    code_.emit(Op::or_, {keep_, keep_, succeeded});
    keep_if(Op::ieq, old, first_comparand);
    code_.emit(Op::movc, {offset_, keep_, offset_, mark_});
    code_.emit(Op::movc, {first_comparand, keep_, operand_, first_comparand});
    code_.emit(Op::mov, {mark_, offset_});
    code_.emit(Op::mov, {keep_, succeeded});
  }

  const dxbc::Code& source_;
  const dxbc::Declarations& declared_;
  const ReadLog& log_;
  std::map<size_t, WaitingLoop> loops_;
  std::set<dxbc::Register> loaded_;
  std::vector<OpenLoop> open_;
  dxbc::Builder code_;

  const Arg view_{File::uav, {log_.slot.number}};
  // The new r# are these four, and then the carried values as the iteration found them.
  const Arg cursor_ = dxbc::temp(declared_.temps), result_ = dxbc::temp(declared_.temps + 1);
  const Arg state_ = dxbc::temp(declared_.temps + 2), scratch_ = dxbc::temp(declared_.temps + 3);
  const Arg offset_ = cursor_["x"], last_offset_ = cursor_["y"];
  const Arg mark_ = state_["x"];  // the offset at which the iteration began
  const Arg keep_ = state_["y"];  // not 0 if its entries must stay
  const Arg operand_ = scratch_["x"], test_ = scratch_["z"];
};

}  // namespace

bool writes_memory(const dxbc::Instruction& each) {
  return is_executable(each) && each.memory() != nullptr &&
         (is_atomic(each.opcode) || info(each.opcode).has(dxbc::OperandRole::stored_memory));
}

uint32_t words_read(const dxbc::Instruction& each) {
  const bool reads = is_one_of(each.opcode, {Op::ld_raw, Op::ld_structured, Op::ld_uav_typed}) ||
                     (is_atomic(each.opcode) && info(each.opcode).destinations > 0);
  return reads && each.operands[0].file != File::null ? std::popcount(each.operands[0].written())
                                                      : 0;
}

dxbc::Program instrumented(const dxbc::Program& program, const dxbc::Declarations& declared,
                           const ReadLog& log, const Layout& layout,
                           const std::map<size_t, WaitingLoop>& loops) {
  return Instrumenter(program, declared, log, loops).finish(layout);
}

}  // namespace dxatom::read_log
