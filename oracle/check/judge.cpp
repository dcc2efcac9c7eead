#include "oracle/check/judge.h"

#include "oracle/check/races/analysis.h"

namespace dxatom {

Judge::Judge(const Case& test_case, CheckOptions options, std::shared_ptr<const ir::Module> shader)
    : options_(std::move(options)) {
  if (!shader) shader = compile(test_case);
  analysis_ = std::make_unique<RaceAnalysis>(
      BoundModule(std::move(shader), test_case.launches, test_case.bindings), options_.timeout);
}

Judge::Judge(Judge&&) noexcept = default;
Judge::~Judge() = default;

const std::shared_ptr<const ir::Module>& Judge::shader() const { return analysis_->bound.owner; }

}  // namespace dxatom
