#include "oracle/check/linearize/allocations.h"

#include <algorithm>

#include "oracle/check/races/serial_scheduler.h"

namespace dxatom::linearize {
namespace {

class AllocationRecorder : public HistoryRecorder {
 public:
  AllocationRecorder(const ReplayInputs& inputs, const Hazards& hazards)
      : HistoryRecorder(inputs, hazards, 0) {
    for (const View& view : views_) allocations_.written.emplace_back(view.words() + 1);
  }

  Value perform(const Access& access) override {
    const Value result = HistoryRecorder::perform(access);
    if (access.writes()) allocations_.written[access.view][access.word] = true;
    allocations_.only_record_stores &= access.point.uncertainty == nullptr;
    if (!adds(access.atomic) || result.pending_read == 0) return result;

    allocation_ = result.pending_read - 1;
    const Operation& allocation = history_.operations[allocation_];
    const Registers& own = *access.point.registers;
    Registers& common =
        allocations_.allocators.try_emplace({allocation.location, allocation.site.label}, own)
            .first->second;
    for (size_t i = 0; i < own.size(); ++i) {
      common[i] = either(common[i], own[i], Cause::of(Reason::order, access.line));
    }
    return result;
  }

  void unresolved(const UnresolvedAccess& access) override {
    HistoryRecorder::unresolved(access);
    if (!access.writes()) return;
    const Site site = site_of(access.point);
    const auto* store =
        access.point.instruction != nullptr ? access.point.instruction->as<ir::Store>() : nullptr;
    if (allocation_ == kNone || history_.operations[allocation_].site.thread != site.thread ||
        store == nullptr || !access.cause.pending || is_shared(access.view)) {
      allocations_.only_record_stores = false;
      return;
    }
    auto& fields = allocations_.fields;
    const Value& value = (*access.point.registers)[store->value];
    bool& is_known = allocations_.record_stores.try_emplace(site.label, true).first->second;
    for (auto field = fields.rbegin(); field != fields.rend() && field->allocation == allocation_;
         ++field) {
      if (field->label != site.label) continue;
      // If the first may not happen, this one may be the first.
      is_known &= field->certain || (!value.is_open() && value.word.bits == field->value);
      return;
    }
    is_known &= !value.is_open();
    fields.push_back(
        {allocation_, site.label, value.word.bits, access.point.uncertainty == nullptr});
  }

  Allocations claims() && {
    allocations_.history = finish();
    return std::move(allocations_);
  }

 private:
  Allocations allocations_;
  uint32_t allocation_ = kNone;
};

}  // namespace

Allocations collect_allocations(const ReplayInputs& inputs, const Hazards& hazards) {
  AllocationRecorder recorder(inputs, hazards);
  run_serially(inputs.bound, recorder, RecordOrder::kept);
  return std::move(recorder).claims();
}

}  // namespace dxatom::linearize
