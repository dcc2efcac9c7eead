#include <utility>

#include "tests/mutants/mutants.h"

namespace dxatom::mutants {
namespace {

using enum AtomicOp;
using enum Layout;
using enum Mutant::Special;
using Op = dxbc::Opcode;
using Edit = std::function<void(Site&)>;

constexpr std::nullopt_t kAny = std::nullopt;

auto on(Layout layout, SlotKind kind = SlotKind::uav) {
  return [=](const Site& s) {
    return s.resource.layout == layout && s.resource.slot.kind == kind && !uses_counter(s.opcode);
  };
}
bool always(const Site& /*site*/) { return true; }
bool returns(const Site& s) { return s.returns; }
bool has_literal(const Site& s) { return !s.value.literal.empty(); }
bool is_shared(const Site& s) { return s.resource.is_shared(); }
bool is_buffer(const Site& s) { return !is_shared(s) && !is_texture(s.resource.layout); }
bool is_sint(const Site& s) {
  return is_typed(s.resource.layout) && s.resource.format == Format::r32_sint;
}
bool is_uint(const Site& s) { return is_typed(s.resource.layout) && !is_sint(s); }

Edit becomes(AtomicOp atomic) {
  return [=](Site& s) {
    s.opcode = dxbc::opcode_of(atomic, info(s.opcode).destinations > 0);
    s.emit_atomic();
  };
}

Edit combines_result(Op opcode, dxbc::Operand Site::*with) {
  return [=](Site& s) { s.emit(opcode, {s.result, s.old_value(), s.*with}); };
}

Edit masks_value(uint32_t mask) {
  return [=](Site& s) {
    s.emit(Op::and_, {s.a["x"], s.value, mask});
    s.value = s.a["x"].fitted_to({});
    s.emit_atomic();
  };
}

/// The address goes through a.xyz, which `edit` changes.
Edit with_address(const Edit& edit) {
  return [=](Site& s) {
    s.emit(Op::mov, {s.a["xyz"], s.address});
    edit(s);
    s.address = s.a["xyzx"].fitted_to({});
    s.emit_atomic();
  };
}

Edit ignores(const char* axis) {
  return with_address([=](Site& s) { s.emit(Op::mov, {s.a[axis], 0}); });
}

void returns_one_more(Site& s) { s.emit(Op::iadd, {s.result, s.old_value(), 1}); }
void swap_axes(Site& s) { s.emit(Op::mov, {s.a["xy"], s.a["yxxx"]}); }
void scale_address(Site& s) { s.emit(Op::ishl, {s.a["x"], s.a["x"], 2}); }

void divide_address(Site& s) {
  s.emit(Op::ushr, {s.a["x"], s.a["x"], 4});
  scale_address(s);
}

void clamp_address(Site& s) {
  s.emit(Op::bufinfo, {s.b["x"], dxbc::Arg(s.view)["xyzw"]});
  s.emit(Op::iadd, {s.b["x"], s.b["x"], ~0U});
  s.emit(Op::umin, {s.a["x"], s.a["x"], s.b["x"]});
}

void wrap_address(Site& s) {
  s.emit(Op::bufinfo, {s.b["x"], dxbc::Arg(s.view)["xyzw"]});
  s.emit(Op::udiv, {dxbc::RegisterFile::null, s.a["x"], s.a["x"], s.b["x"]});
}

void swap_compare_and_value(Site& s) {
  std::swap(s.compare, s.value);
  s.emit_atomic();
}

void retry_mismatch(Site& s) {
  s.emit(Op::imm_atomic_cmp_exch, {s.b["x"], s.view, s.address, s.old_value(), s.value});
  s.emit(Op::mov, {s.result, s.a["w"]});
}

void add_in_two_steps(Site& s) {
  s.emit(Op::imm_atomic_or, {s.a["x"], s.view, s.address, 0});
  s.emit(Op::iadd, {s.a["y"], s.a["x"], s.value});
  s.emit(Op::imm_atomic_exch, {s.b["x"], s.view, s.address, s.a["y"]});
  s.emit(Op::mov, {s.result, s.a["x"]});
}

/// The first pixel of each quad allocates for all four.
void count_helpers(Site& s) {
  s.emit(Op::ftou, {s.b["xy"], dxbc::Arg(dxbc::RegisterFile::input, {0})["xyxx"]});
  s.emit(Op::or_, {s.b["x"], s.b["x"], s.b["y"]});
  s.emit(Op::and_, {s.b["x"], s.b["x"], 1});
  s.emit(Op::mov, {s.a["w"], 0});
  s.emit(Op::if_, {s.b["x"]});
  for (int pixel = 0; pixel < 4; ++pixel) s.old_value();
  s.emit(Op::endif);
  s.emit(Op::iadd, {s.result, s.a["w"], -3U});
}

Edit replaces_result(dxbc::Operand (*by)(const Site&)) {
  return [=](Site& s) {
    s.old_value();
    s.emit(Op::mov, {s.result, by(s)});
  };
}

}  // namespace

std::vector<Mutant> in_atomics() {
  return {
      // Results.
      {"consume-returns-old", consume, always, returns_one_more},
      {"alloc-returns-new", alloc, always, returns_one_more},
      {"iadd-returns-new", iadd, returns, combines_result(Op::iadd, &Site::value)},
      {"umin-returns-new", umin, returns, combines_result(Op::umin, &Site::value)},
      {"exch-returns-its-value", exch, always, replaces_result([](auto& s) { return s.value; })},
      {"cmp-exch-returns-flag", cmp_exch, returns, combines_result(Op::ieq, &Site::compare)},
      {"shared-and-returns-zero", and_, [](auto& s) { return s.returns && is_shared(s); },
       replaces_result([](auto&) { return dxbc::literal({0}); })},
      // Operations.
      {"umax-as-umin", umax, always, becomes(umin)},
      {"imin-as-imax", imin, always, becomes(imax)},
      {"xor-as-or", xor_, always, becomes(or_)},
      {"literal-imax-unsigned", imax, has_literal, becomes(umax)},
      {"shared-imin-unsigned", imin, is_shared, becomes(umin)},
      {"sign-from-uint-view", imax, is_uint, becomes(umax)},
      {"sign-from-sint-view", umin, is_sint, becomes(imin)},
      {"compare-and-value-swapped", cmp_exch, always, swap_compare_and_value},
      {"cmp-exch-retries-mismatch", cmp_exch, returns, retry_mismatch},
      {"iadd-of-16-bits", iadd, always, masks_value(0xffff)},
      {"or-drops-sign-bit", or_, always, masks_value(0x7fffffff)},
      {"sint-view-invalid-spirv", kAny, is_sint, {}, invalid_spirv},
      // Addresses.
      {"structured-element-zero", kAny, on(structured), ignores("x")},
      {"struct-offset-ignored", kAny, on(structured), ignores("y")},
      {"shared-struct-offset-ignored", kAny, on(structured, SlotKind::shared), ignores("y")},
      {"image-x-and-y-swapped", kAny, on(texture2d), with_address(swap_axes)},
      {"array-slice-ignored", kAny, on(texture1darray), ignores("y")},
      {"volume-depth-ignored", kAny, on(texture3d), ignores("z")},
      {"byte-address-scaled-twice", kAny, on(raw), with_address(scale_address)},
      {"shared-byte-address-divided-twice", kAny, on(raw, SlotKind::shared),
       with_address(divide_address)},
      {"out-of-bounds-clamped", kAny, on(buffer), with_address(clamp_address)},
      {"exch-misses-bounds-check", exch, is_buffer, with_address(wrap_address)},
      // Threads.
      {"iadd-not-atomic", iadd, always, add_in_two_steps, needs_a_race},
      {"alloc-counts-helpers", alloc, [](auto& s) { return s.program.stage == Stage::pixel; },
       count_helpers},
      {"writes-after-discard", kAny, always, &Site::emit_atomic, drops_discard},
      {"alloc-hoisted-from-branch", alloc, &Site::in_branch,
       [](Site& s) {
         s.emit(Op::mov, {s.result, s.old_value()});
       },
       hoists},
  };
}

}  // namespace dxatom::mutants
