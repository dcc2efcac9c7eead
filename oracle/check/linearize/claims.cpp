#include "oracle/check/linearize/claims.h"

#include <algorithm>

#include "oracle/check/races/serial_scheduler.h"

namespace dxatom::linearize {
namespace {

class Collector : public Recorder {
 public:
  Collector(const Evidence& evidence, const Hazards& hazards) : Recorder(evidence, hazards, 0) {
    for (const View& view : views_) claims_.written.emplace_back(view.words() + 1);
  }

  Value perform(const Access& access) override {
    const Value result = Recorder::perform(access);
    if (access.writes()) claims_.written[access.view][access.word] = true;
    claims_.only_fills &= access.point.uncertainty == nullptr;
    if (!adds(access.atomic) || result.pending_read == 0) return result;

    claim_ = result.pending_read - 1;
    const Operation& claim = journal_.operations[claim_];
    const Registers& own = *access.point.registers;
    Registers& common =
        claims_.claimants.try_emplace({claim.contest, claim.site.step}, own).first->second;
    for (size_t i = 0; i < own.size(); ++i) {
      common[i] = either(common[i], own[i], Cause::of(Reason::order, access.line));
    }
    return result;
  }

  void unresolved(const UnresolvedAccess& access) override {
    Recorder::unresolved(access);
    if (!access.writes()) return;
    const Site site = site_of(access.point);
    const auto* store =
        access.point.instruction != nullptr ? access.point.instruction->as<ir::Store>() : nullptr;
    if (claim_ == kNone || journal_.operations[claim_].site.thread != site.thread ||
        store == nullptr || !access.cause.pending || is_shared(access.view)) {
      claims_.only_fills = false;
      return;
    }
    auto& fields = claims_.fields;
    for (auto field = fields.rbegin(); field != fields.rend() && field->claim == claim_; ++field) {
      if (field->step == site.step) return;
    }
    const Value& value = (*access.point.registers)[store->value];
    claims_.fillers.try_emplace(site.step, true).first->second &= !value.is_open();
    fields.push_back({claim_, site.step, value.word.bits});
  }

  Claims claims() && {
    claims_.journal = finish();
    return std::move(claims_);
  }

 private:
  Claims claims_;
  uint32_t claim_ = kNone;
};

}  // namespace

Claims collect_claims(const Evidence& evidence, const Hazards& hazards) {
  Collector collector(evidence, hazards);
  run_serially(evidence.bound, collector, RecordOrder::kept);
  return std::move(collector).claims();
}

}  // namespace dxatom::linearize
