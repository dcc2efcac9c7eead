#include <fmt/ranges.h>

#include <algorithm>

#include "fuzz/generate/atomics/plan.h"
#include "oracle/io/scaffold.h"

namespace dxatom {
namespace {

/// r0.x is the thread's number and r0.y a loop's iteration; r1 and r2 hold an atomic's operands.
class ShaderWriter {
 public:
  explicit ShaderWriter(const Plan& plan) : plan_(plan), view_(plan.resource.slot.name()) {}

  std::string text() && {
    text_ = scaffold::opening(plan_.stage);
    if (plan_.flags % 2 != 0) line("dcl_globalFlags refactoringAllowed");
    declare_memory();
    text_ += scaffold::entry(plan_.stage, 4,
                             plan_.stage == Stage::pixel ? plan_.launch[0] : plan_.group_size);
    if (plan_.stage == Stage::pixel && plan_.flags % 4 >= 2) line("deriv_rtx_coarse r3.x, v0.x");
    if (plan_.is_shared()) copy_shared(true);
    for (uint32_t index = 0; index < plan_.atomics.size(); ++index) write_in_context(index);
    if (plan_.is_shared()) copy_shared(false);
    text_ += scaffold::ending(plan_.stage);
    return std::move(text_);
  }

 private:
  template <class... Args>
  void line(fmt::format_string<Args...> format, Args&&... args) {
    text_ += fmt::format(format, std::forward<Args>(args)...) + '\n';
  }

  void declare_memory() {
    line("dcl_constantbuffer cb0[{}], immediateIndexed",
         2 * plan_.atomics.size() + (plan_.is_shared() ? 2 : 0));
    text_ += scaffold::declaration(plan_.is_shared() ? Resource{} : plan_.resource);
    line("dcl_uav_raw u1");
    if (!plan_.is_shared()) return;
    text_ +=
        scaffold::declaration(plan_.resource, Plan::kSharedWords / plan_.resource.element_words);
    line("dcl_input vThreadGroupID.x\ndcl_input vThreadIDInGroupFlattened");
  }

  void copy_shared(bool in) {
    const bool raw = plan_.resource.layout == Layout::raw;
    const uint32_t step = raw ? 4 : plan_.resource.element_words;
    const std::string_view mask = std::string_view("xyzw").substr(0, step);
    if (!in) line("sync_g_t");
    line("if_z vThreadIDInGroupFlattened.x");
    for (uint32_t word = 0; word < Plan::kSharedWords; word += step) {
      const std::string address =
          raw ? fmt::format("l({})", 4 * word) : fmt::format("l({}), l(0)", word / step);
      const char* kind = raw ? "raw" : "structured";
      if (in) {
        line("store_{} g0.{}, {}, cb0[{}].{}", kind, mask, address,
             2 * plan_.atomics.size() + word / 4, swizzle(word, step));
      } else {
        line("ld_{} r1.{}, {}, g0.{}", kind, mask, address, swizzle(0, std::max(step, 2U)));
        line("imad r2.x, vThreadGroupID.x, l({}), l({})\nstore_raw u0.{}, r2.x, r1.{}",
             4 * Plan::kSharedWords, 4 * word, mask, swizzle(0, step));
      }
    }
    line("endif");
    if (in) line("sync_g_t");
  }

  /// `count` components from `first` on, going round; fxc pads with the first.
  static std::string swizzle(uint32_t first, uint32_t count) {
    std::string letters;
    for (uint32_t i = 0; i < (count == 1 ? 1 : 4); ++i)
      letters += "xyzw"[(first + (i < count ? i : 0)) % 4];
    return letters;
  }

  /// The last component of an atomic's first vector steers its branch or its loop.
  void write_in_context(uint32_t index) {
    const PlannedAtomic& planned = plan_.atomics[index];
    const std::string condition =
        fmt::format("cb0[{}].{}", 2 * index, swizzle(planned.rotation + 3, 1));
    const auto odd = [&] { line("iadd r3.w, r0.x, {}\nand r3.w, r3.w, l(1)", condition); };
    switch (planned.context) {
      case Context::plain: return write_atomic(index);
      case Context::after_sync:
        line("{}", plan_.stage != Stage::compute ? "sync_uglobal"
                   : plan_.is_shared()           ? "sync_g_t"
                                                 : "sync_uglobal_t");
        return write_atomic(index);
      case Context::after_discard:
        odd();
        line("discard_nz r3.w");
        return write_atomic(index);
      case Context::branch:
        odd();
        line("if_{} r3.w", planned.rotation % 2 == 0 ? "nz" : "z");
        write_atomic(index);
        return line("endif");
      case Context::loop:
        odd();
        line("mov r0.y, l(0)\nloop");
        write_atomic(index);
        line(
            "iadd r0.y, r0.y, l(1)\niadd r0.z, r3.w, l({})\nuge r0.z, r0.y, r0.z\nbreakc_nz "
            "r0.z\nendloop",
            Plan::kMaxIterations - 1);
    }
  }

  std::string address(uint32_t index) {
    const PlannedAtomic& planned = plan_.atomics[index];
    const uint32_t components = address_components(plan_.resource.layout);
    const std::string letters =
        swizzle(planned.rotation, components == 1 && planned.rotation < 2 ? 1 : 3);
    const Extent& literal = planned.address.components;
    if (planned.address_form == OperandForm::literal) {
      return components == 1 ? fmt::format("l({})", literal[0])
                             : fmt::format("l({}, 0)", fmt::join(literal, ", "));
    }
    if (planned.address_form == OperandForm::constant)
      return fmt::format("cb0[{}].{}", 2 * index, letters);
    line("mov r1.xyzw, cb0[{}].xyzw", 2 * index);
    if (planned.address_form == OperandForm::per_thread)
      line("imad r1.{0}, r0.x, l({1}), r1.{0}", letters[0], plan_.thread_step());
    return "r1." + letters;
  }

  /// The second vector has the value, the comparand, and what threads add to both.
  std::string operand(uint32_t index, OperandForm form, uint32_t literal, uint32_t component) {
    const uint32_t rotation = plan_.atomics[index].rotation;
    const std::string letter = swizzle(rotation + component, 1);
    std::string constant = fmt::format("cb0[{}].{}", 2 * index + 1, letter);
    if (form == OperandForm::literal) return fmt::format("l({})", literal);
    if (form == OperandForm::constant) return constant;
    if (form == OperandForm::temp) {
      line("mov r2.{}, {}", letter, constant);
    } else {
      line("imad r2.{}, r0.x, cb0[{}].{}, {}", letter, 2 * index + 1, swizzle(rotation + 2, 1),
           constant);
    }
    return "r2." + letter;
  }

  void write_atomic(uint32_t index) {
    const PlannedAtomic& planned = plan_.atomics[index];
    const AtomicOp atomic = atomic_of(planned.opcode);
    const std::string letter = swizzle(planned.rotation, 1);
    const std::string result =
        (planned.result == ResultUse::over_source ? "r2." + letter
                                                  : "r3." + swizzle(planned.rotation % 3, 1));
    std::vector<std::string> operands{view_};
    if (planned.result != ResultUse::none) operands.insert(operands.begin(), result);
    if (!uses_counter(atomic)) {
      operands.push_back(address(index));
      if (atomic == AtomicOp::cmp_exch)
        operands.push_back(operand(index, planned.compare_form, planned.compare, 1));
      operands.push_back(operand(index, planned.value_form, planned.value, 0));
    }
    line("{} {}", info(planned.opcode).mnemonic, fmt::join(operands, ", "));
    if (!planned.is_logged()) return;
    line("imad r0.w, r0.x, l({}), l({})", 4 * plan_.log_stride(), 4 * index * plan_.iterations);
    if (planned.context == Context::loop) line("imad r0.w, r0.y, l(4), r0.w");
    line("store_raw u1.x, r0.w, {}", result);
  }

  const Plan& plan_;
  std::string view_;
  std::string text_;
};

}  // namespace

std::string shader_text(const Plan& plan) { return ShaderWriter(plan).text(); }

}  // namespace dxatom
