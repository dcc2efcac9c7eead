#include "oracle/check/denormals.h"

#include <bit>
#include <cmath>

#include "oracle/check/races/analysis.h"

namespace dxatom {
namespace {

/// With each operand 0, not finite, or from 2^-14 to 2^60 in size, a sum, product or quotient is 0
/// or above 2^-80, and no conversion gives a denormal half. Only exp2 can fall further.
class DenormalDetector : public Tracer {
 public:
  explicit DenormalDetector(const ir::Module& module) : code_(module.code) {}

  void before(ir::Label at, const Registers& registers, bool /*is_certain*/) override {
    const auto* each = code_[at].as<ir::FloatArith>();
    if (each == nullptr) return;
    const FloatOp op = each->operation.op;
    if (op == FloatOp::from_sint || op == FloatOp::from_uint) return;
    for (const ir::Reg operand : each->operands) {
      const Bits word = registers[operand].word;
      const float size = std::abs(std::bit_cast<float>(word.bits));
      const bool is_safe =
          op == FloatOp::from_small
              ? word.bits == 0 || (each->operation.width == 16 && (word.bits & 0x7c00) != 0)
              : size == 0 || !std::isfinite(size) || (size >= 0x1p-14F && size <= 0x1p60F);
      is_free &= is_safe && (word.open << 1) == 0 && op != FloatOp::exp2;
    }
  }

  bool is_free = true;

 private:
  const std::vector<ir::Instruction>& code_;
};

}  // namespace

bool is_free_of_denormals(const Case& test_case, double timeout,
                          std::shared_ptr<const ir::Module> shader) try {
  const Budget budget(timeout);
  const RaceAnalysis analysis(
      BoundModule(std::move(shader), test_case.launches, test_case.bindings), timeout);
  RaceDetector memory(analysis.bound.views, analysis.hazards);
  DenormalDetector detector(analysis.bound.module);
  analysis.trace(memory, detector, budget);
  return analysis.every_order.unfinished_line == 0 && detector.is_free;
} catch (const LimitExceeded&) {
  return false;
}

}  // namespace dxatom
