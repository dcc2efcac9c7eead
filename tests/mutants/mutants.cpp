#include "tests/mutants/mutants.h"

#include <fmt/core.h>

#include "model/semantics/atomics.h"

namespace dxatom::mutants {
namespace {

using enum AtomicOp;
using enum Layout;
using enum Fault::Extra;
using Test = std::function<bool(const Site&)>;
using Edit = std::function<std::string(Site)>;

Test is(AtomicOp atomic) {
  return [=](const Site& site) { return atomic_of(site.opcode) == atomic; };
}
Test on(Layout layout, SlotKind kind = SlotKind::uav) {
  return [=](const Site& site) {
    return site.memory.layout == layout && site.memory.slot.kind == kind && !site.address.empty();
  };
}
Test operator&(const Test& a, const Test& b) {
  return [=](const Site& site) { return a(site) && b(site); };
}
Test operator|(const Test& a, const Test& b) {
  return [=](const Site& site) { return a(site) || b(site); };
}

bool returns(const Site& site) { return !site.result.empty() && site.result != "null"; }
bool has_literal(const Site& site) { return site.value.starts_with("l("); }
bool is_shared(const Site& site) { return site.memory.is_shared(); }
bool is_sint(const Site& site) {
  return is_typed(site.memory.layout) && site.memory.format == Format::r32_sint;
}
bool is_uint(const Site& site) { return is_typed(site.memory.layout) && !is_sint(site); }
bool in_pixels(const Site& site) { return site.stage == Stage::pixel; }
bool in_branch(const Site& site) { return site.in_branch; }

Edit becomes(AtomicOp atomic) {
  return [=](Site site) {
    site.name = fmt::format("{}atomic_{}", site.result.empty() ? "" : "imm_", name_of(atomic));
    return site.text();
  };
}

/// Code in which {a} and {b} are spare temps, and {op} is the instruction with its result in {a}.w.
std::string expand(std::string_view code, const Site& site) {
  Site inner = site;
  if (!inner.result.empty()) inner.result = site.temps[0] + ".w";
  return fmt::format(fmt::runtime(code), fmt::arg("a", site.temps[0]), fmt::arg("b", site.temps[1]),
                     fmt::arg("op", inner.text()),
                     fmt::arg("result", returns(site) ? site.result : site.temps[1] + ".w"),
                     fmt::arg("view", site.view), fmt::arg("address", site.address),
                     fmt::arg("compare", site.compare), fmt::arg("value", site.value)) +
         '\n';
}

Edit as(std::string_view code) {
  return [=](const Site& site) { return expand(code, site); };
}

/// The address goes through {a}.xyz, which `code` may change.
Edit with_address(std::string_view code) {
  return [=](Site site) {
    const std::string before = expand("mov {a}.xyz, {address}", site) + expand(code, site);
    site.address = site.temps[0] + ".xyzx";
    return before + site.text();
  };
}

/// The value is {a}.x, which `code` sets.
Edit with_value(std::string_view code) {
  return [=](Site site) {
    const std::string before = expand(code, site);
    site.value = site.temps[0] + ".x";
    return before + site.text();
  };
}

std::string swap_compare_and_value(Site site) {
  std::swap(site.compare, site.value);
  return site.text();
}

}  // namespace

const std::vector<Fault>& all() {
  static const std::vector<Fault> kFaults{
      // Results.
      {"consume-returns-old", "consume", is(consume), as("{op}iadd {result}, {a}.w, l(1)")},
      {"alloc-returns-new", "alloc", is(alloc), as("{op}iadd {result}, {a}.w, l(1)")},
      {"iadd-returns-new", "iadd", is(iadd) & returns, as("{op}iadd {result}, {a}.w, {value}")},
      {"umin-returns-new", "umin", is(umin) & returns, as("{op}umin {result}, {a}.w, {value}")},
      {"exch-returns-its-value", "imm_atomic_exch", is(exch), as("{op}mov {result}, {value}")},
      {"cmp-exch-returns-flag", "cmp_exch", is(cmp_exch) & returns,
       as("{op}ieq {result}, {a}.w, {compare}")},
      {"shared-and-returns-zero", "and", is(and_) & returns & is_shared,
       as("{op}mov {result}, l(0)")},
      // Operations.
      {"umax-as-umin", "umax", is(umax), becomes(umin)},
      {"imin-as-imax", "imin", is(imin), becomes(imax)},
      {"xor-as-or", "xor", is(xor_), becomes(or_)},
      {"literal-imax-unsigned", "imax", is(imax) & has_literal, becomes(umax)},
      {"shared-imin-unsigned", "imin", is(imin) & is_shared, becomes(umin)},
      {"sign-from-uint-view", "imax", is(imax) & is_uint, becomes(umax)},
      {"sign-from-sint-view", "umin", is(umin) & is_sint, becomes(imin)},
      {"compare-and-value-swapped", "cmp_", is(cmp_exch), swap_compare_and_value},
      {"cmp-exch-retries-mismatch", "cmp_exch", is(cmp_exch) & returns,
       as("{op}imm_atomic_cmp_exch {b}.x, {view}, {address}, {a}.w, {value}\nmov {result}, {a}.w")},
      {"iadd-of-16-bits", "iadd", is(iadd), with_value("and {a}.x, {value}, l(0xffff)")},
      {"or-drops-sign-bit", "or", is(or_), with_value("and {a}.x, {value}, l(0x7fffffff)")},
      {"sint-view-invalid-spirv", "", is_sint, {}, bad_spirv},
      // Addresses.
      {"structured-element-zero", "", on(structured), with_address("mov {a}.x, l(0)")},
      {"struct-offset-ignored", "", on(structured), with_address("mov {a}.y, l(0)")},
      {"shared-struct-offset-ignored", "", on(structured, SlotKind::shared),
       with_address("mov {a}.y, l(0)")},
      {"image-x-and-y-swapped", "", on(texture2d), with_address("mov {a}.xy, {a}.yxxx")},
      {"array-slice-ignored", "", on(texture1darray), with_address("mov {a}.y, l(0)")},
      {"volume-depth-ignored", "", on(texture3d), with_address("mov {a}.z, l(0)")},
      {"byte-address-scaled-twice", "", on(raw), with_address("ishl {a}.x, {a}.x, l(2)")},
      {"shared-byte-address-divided-twice", "", on(raw, SlotKind::shared),
       with_address("ushr {a}.x, {a}.x, l(4)\nishl {a}.x, {a}.x, l(2)")},
      {"out-of-bounds-clamped", "", on(buffer),
       with_address(
           "bufinfo {b}.x, {view}.xyzw\niadd {b}.x, {b}.x, l(-1)\numin {a}.x, {a}.x, {b}.x")},
      {"exch-misses-bounds-check", "imm_atomic_exch",
       is(exch) & (on(raw) | on(structured) | on(buffer)),
       with_address("bufinfo {b}.x, {view}.xyzw\nudiv null, {a}.x, {a}.x, {b}.x")},
      // Threads.
      {"iadd-not-atomic", "iadd", is(iadd),
       as("imm_atomic_or {a}.x, {view}, {address}, l(0)\niadd {a}.y, {a}.x, "
          "{value}\nimm_atomic_exch {b}.x, {view}, {address}, {a}.y\nmov {result}, {a}.x"),
       none, true},
      {"alloc-counts-helpers", "alloc", is(alloc) & in_pixels,
       as("ftou {b}.xy, v0.xyxx\nor {b}.x, {b}.x, {b}.y\nand {b}.x, {b}.x, l(1)\nmov {a}.w, "
          "l(0)\nif_z {b}.x\n{op}{op}{op}{op}endif\niadd {result}, {a}.w, l(-3)")},
      {"writes-after-discard", "", [](const Site&) { return false; }, {}, drops_discard},
      {"alloc-hoisted-from-branch", "alloc", is(alloc) & in_branch, as("{op}mov {result}, {a}.w"),
       hoists},
  };
  return kFaults;
}

}  // namespace dxatom::mutants
