#pragma once

#include <set>

#include "model/exec/invocation.h"
#include "oracle/check/linearize/allocations.h"

namespace dxatom::linearize {

/// Finds the slot that a result leads to. It runs what all allocators at one instruction have in
/// common with that result, up to their next allocation.
class SlotProbe : public MemorySystem {
 public:
  struct Store {
    ir::Label label;
    Place place;
  };

  SlotProbe(const BoundModule& bound, const Allocations& allocations)
      : module_(bound.module),
        allocations_(allocations),
        address_unit_(bound, *this),
        thread_(module_, address_unit_) {
    for (const auto& allocator : allocations.allocators) allocating_.insert(allocator.first.second);
  }

  void run(const Registers& common, ir::Label label, Word result) {
    stores.clear();
    certain = true;
    over_ = false;
    thread_.place(common, label + 1);
    thread_.set(module_.code[label].result(), result);
    const bool finished = thread_.run(kIterations) == Invocation::Stop::finished;
    certain &= finished || over_;
  }

  Value perform(const Access& access) override {
    const ir::Label label = access.point.label;
    if (is_relevant(label)) certain &= access.point.uncertainty == nullptr;
    if (!over_ && allocations_.record_stores.contains(label))
      stores.push_back({label, {access.view, access.word}});
    over_ |= allocating_.contains(label);
    return Value::awaited(access.line);
  }

  void unresolved(const UnresolvedAccess& access) override {
    certain &= !is_relevant(access.point.label);
  }

  std::vector<Store> stores;
  bool certain = true;  // every one of those allocators would store exactly there

 private:
  static constexpr uint32_t kIterations = 256;

  [[nodiscard]] bool is_relevant(ir::Label label) const {
    return !over_ && (allocating_.contains(label) || allocations_.record_stores.contains(label));
  }

  const ir::Module& module_;
  const Allocations& allocations_;
  std::set<ir::Label> allocating_;
  AddressUnit address_unit_;
  Invocation thread_;
  bool over_ = false;  // the next allocation has been reached
};

}  // namespace dxatom::linearize
