#include "oracle/check/judge.h"

#include "oracle/check/races/analysis.h"

namespace dxatom {

Judge::Judge(const Case& test_case, CheckOptions options, std::shared_ptr<const Compiled> shader)
    : options_(std::move(options)) {
  if (!shader) shader = std::make_shared<Compiled>(test_case, Readings{});
  analysis_ =
      std::make_unique<Analysis>(BoundModule(test_case, std::move(shader)), options_.timeout);
}

Judge::Judge(Judge&&) noexcept = default;
Judge::~Judge() = default;

const std::shared_ptr<const Compiled>& Judge::shader() const { return analysis_->bound.compiled; }

}  // namespace dxatom
