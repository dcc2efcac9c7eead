#include "oracle/judge/judge.h"

#include "oracle/judge/analysis.h"

namespace dxatom {

Judge::Judge(const Case& subject, Terms terms, std::shared_ptr<const Compiled> shader)
    : terms_(std::move(terms)) {
  if (!shader) shader = std::make_shared<Compiled>(subject, Readings{});
  analysis_ = std::make_unique<Analysis>(Setup(subject, std::move(shader)), terms_.timeout);
}

Judge::Judge(Judge&&) noexcept = default;
Judge::~Judge() = default;

const std::shared_ptr<const Compiled>& Judge::shader() const { return analysis_->setup.compiled; }

}  // namespace dxatom
