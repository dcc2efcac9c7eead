// The checksum is brought up to date before each jump, so that no path loses a result.

#include "fuzz/generate/dataflow/writer.h"

namespace dxatom::dataflow {

using dxbc::control::kNonzero;

uint32_t Writer::random_test() { return random_.one_in(2) ? 0 : kNonzero; }

Operand Writer::jump_variable(Lanes lanes) {
  if (random_.one_in(10))
    return compute(Opcode::mov, lanes, {literal(lanes, [&] { return constant_word(); })}, false);
  Operand value = variable(lanes);
  const bool is_id = value.indices.empty();
  if (has(Feature::uniform_jumps) || is_id) return value;
  return compute(Opcode::xor_, lanes,
                 {value, std::has_single_bit(lanes) ? zero_.fitted_to({}) : broadcast(zero_)},
                 false);
}

Operand Writer::jump_bits(uint32_t bits) {
  return compute(Opcode::and_, 1, {jump_variable(), splat(1, bits)}, false);
}

// The same draws give much the same condition, which a compiler may then think it knows.
Operand Writer::condition() {
  using enum Opcode;
  const Random afterwards(random_.bits());
  if (last_condition_ && random_.one_in(4)) random_ = *last_condition_;
  last_condition_ = random_;
  const Opcode comparison = random_.pick({ult, uge, ilt, ige, ieq, ine});
  Operand tested = random_.one_in(6)   ? jump_variable()
                   : random_.one_in(2) ? jump_bits(1U << random_.pick({0, 0, 1, 4, 16, 31}))
                                       : compute(comparison, 1, {jump_variable(), source()}, false);
  random_ = afterwards;
  return tested;
}

void Writer::block(Nest nest) {
  ++nest.depth;
  for (uint32_t left = random_.pick({1U, 1U, 2U, 3U}); left > 0; --left) statement(nest);
  flush();
}

void Writer::branch(const Nest& nest) {
  flush();
  const Operand tested = condition();
  code_.emit(Opcode::if_, {tested}, random_test());
  block(nest);
  if (random_.one_in(2)) {
    code_.emit(Opcode::else_);
    block(nest);
  }
  code_.emit(Opcode::endif);
}

// The zero is one that a compiler can see, or one that it cannot.
void Writer::never_taken(const Nest& nest) {
  flush();
  const Operand zero =
      random_.one_in(2) ? zero_.fitted_to({}) : compute(Opcode::mov, 1, {splat(1, 0)}, false);
  code_.emit(Opcode::if_, {zero}, kNonzero);
  block(nest);
  code_.emit(Opcode::endif);
}

void Writer::loop(Nest nest) {
  using enum Opcode;
  enum class Form : uint8_t { counts_last, counts_first, tests_last, scans_bits };
  const Form form = random_.pick({Form::counts_last, Form::counts_first, Form::counts_first,
                                  Form::tests_last, Form::scans_bits});
  flush();
  const Arg own = code_.new_temp(), counter = own["x"], test = own["z"];
  Arg limit = 1 + random_.below(4);
  if (form == Form::scans_bits || random_.one_in(2)) {
    limit = own["y"];
    code_.emit(and_, {limit, jump_variable(), form == Form::scans_bits ? 0x80000101U : 3U});
  }
  code_.emit(mov, {counter, 0});
  const auto leave_at_limit = [&] {
    const Opcode comparison = random_.pick({uge, ige, ult, ilt});
    const uint32_t when = comparison == uge || comparison == ige ? kNonzero : 0;
    code_.emit(comparison, {test, counter, limit});
    if (!random_.one_in(4)) return code_.emit(breakc, {test}, when);
    code_.emit(if_, {test}, when);
    code_.emit(break_);
    code_.emit(endif);
  };
  code_.emit(Opcode::loop);
  if (form == Form::scans_bits) {
    code_.emit(breakc, {limit});
    code_.emit(iadd, {counter, limit, kAllBits});
    code_.emit(and_, {limit, limit, counter});
  } else if (form != Form::tests_last) {
    leave_at_limit();
  }
  if (form == Form::counts_first) code_.emit(iadd, {counter, counter, 1});
  if (random_.one_in(2)) code_.emit(mov, {destination(1), counter});
  nest.may_break = true;
  nest.may_continue = form != Form::tests_last;
  nest.steps_before_continue = form == Form::counts_last ? std::optional(counter) : std::nullopt;
  if (nest.may_continue && !random_.one_in(4)) leave(continue_, continuec, nest);
  if (random_.one_in(3)) leave(break_, breakc, nest);
  block(nest);
  if (form == Form::counts_last || form == Form::tests_last)
    code_.emit(iadd, {counter, counter, 1});
  if (form == Form::tests_last) leave_at_limit();
  code_.emit(endloop);
  if (random_.one_in(3)) code_.emit(mov, {destination(1), counter});
}

// Only a case without code may fall through (22.7.18).
void Writer::switch_statement(Nest nest) {
  flush();
  const uint32_t base = random_.one_in(3) ? constant_word() : 0;
  const uint32_t high = random_.pick({0U, 4U, 0x100U, 0x10000U, 0x80000000U});
  Operand selector = jump_bits(3 | high);
  if (base != 0) selector = compute(Opcode::iadd, 1, {selector, splat(1, base)}, false);
  code_.emit(Opcode::switch_, {selector});
  nest.may_break = true;
  const uint32_t labels = 1 + random_.below(4), first = random_.below(5);
  const uint32_t fallback = random_.one_in(2) ? labels - 1 : random_.below(2 * labels);
  for (uint32_t label = 0; label < labels; ++label) {
    if (label == fallback) {
      code_.emit(Opcode::default_);
    } else {
      const uint32_t value = (first + 2 * label) % 5;
      code_.emit(Opcode::case_, {base + (value < 4 ? value : high == 0 ? 4 : high | 1)});
    }
    if (label + 1 < labels && random_.one_in(4)) continue;
    if (!random_.one_in(6)) block(nest);
    code_.emit(Opcode::break_);
  }
  code_.emit(Opcode::endswitch);
}

void Writer::leave(Opcode plain, Opcode conditional, const Nest& nest) {
  const bool ends_thread = plain == Opcode::ret && !nest.subroutine;
  const bool steps = plain == Opcode::continue_ && nest.steps_before_continue;
  may_have_returned_ |= ends_thread;
  flush();
  const Operand tested = condition();
  if (!steps && !random_.one_in(4)) {
    if (ends_thread) store_checksum();
    return code_.emit(conditional, {tested}, random_test());
  }
  code_.emit(Opcode::if_, {tested}, random_test());
  if (random_.one_in(2)) arithmetic();
  ends_thread ? store_checksum() : flush();
  if (steps)
    code_.emit(Opcode::iadd, {*nest.steps_before_continue, *nest.steps_before_continue, 1});
  code_.emit(plain);
  if (has(Feature::dead_code) && random_.one_in(2)) {
    accesses();
    flush();
  }
  if (random_.one_in(4)) {
    code_.emit(Opcode::else_);
    arithmetic();
    flush();
  }
  code_.emit(Opcode::endif);
}

// There are at most two subroutines, and only the first calls the second.
void Writer::call(const Nest& nest) {
  flush();
  const uint32_t number = nest.subroutine ? 1 : random_.below(2) % (labels_ + 1);
  labels_ = std::max(labels_, number + 1);
  const Arg label(dxbc::RegisterFile::label, {number});
  if (random_.one_in(2)) return code_.emit(Opcode::call, {label});
  const Operand tested = condition();
  code_.emit(Opcode::callc, {tested, label}, random_test());
}

void Writer::sync() {
  using namespace dxbc::control;
  const uint32_t fences = random_.pick({kSyncShared, kSyncUavGroup, kSyncUavGlobal,
                                        kSyncShared | kSyncUavGroup, kSyncShared | kSyncUavGlobal});
  code_.emit(Opcode::sync, {}, fences | (random_.one_in(2) ? kSyncThreads : 0));
}

void Writer::subroutines() {
  code_.emit(Opcode::ret);
  for (uint32_t number = 0; number < labels_; ++number) {
    code_.emit(Opcode::label, {Arg(dxbc::RegisterFile::label, {number})});
    block({.subroutine = number});
    code_.emit(Opcode::ret);
  }
}

}  // namespace dxatom::dataflow
