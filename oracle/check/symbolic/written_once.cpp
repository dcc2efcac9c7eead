#include "oracle/check/symbolic/written_once.h"

#include <algorithm>

namespace dxatom::symbolic {
namespace {

/// All that one instruction may write.
struct Reach {
  Coordinates at;
  Bits comparand;  // open if it is no compare-exchange
};

using Reaches = std::vector<std::map<ir::Label, Reach>>;  // by view

class WriteCollector : public RaceDetector, public Tracer {
 public:
  explicit WriteCollector(const RaceAnalysis& analysis)
      : RaceDetector(analysis.bound.views, analysis.hazards), reaches(views_.size()) {}

  void before(ir::Label, const Registers&, bool) override {}

  Value perform(const Access& access) override {
    if (access.writes() && access.word < views_[access.view].words())
      add(access.view, access.point, coordinates_of(views_[access.view], access.word), false);
    return RaceDetector::perform(access);
  }

  void unresolved(const UnresolvedAccess& access) override {
    for (ir::ResourceId view = 0; access.writes() && view < views_.size(); ++view) {
      if (access.reaches(views_, view))
        add(view, access.point, access.at, access.clobbers != Clobbers::words);
    }
    RaceDetector::unresolved(access);
  }

  Reaches reaches;

 private:
  void add(ir::ResourceId view, const ExecutionPoint& point, const Coordinates& at, bool clobbers) {
    Reach own{at, Bits(0, kAllBits)};
    const auto* atomic = clobbers ? nullptr : point.instruction->as<ir::AtomicRmw>();
    if (atomic != nullptr && atomic->op == AtomicOp::cmp_exch)
      own.comparand = (*point.registers)[atomic->comparand].word;
    const bool only_reads = atomic != nullptr &&
                            (atomic->op == AtomicOp::or_ || atomic->op == AtomicOp::iadd) &&
                            (*point.registers)[atomic->value].word == Bits(0);
    if (only_reads) return;
    Reach& known = reaches[view].try_emplace(point.label, own).first->second;
    for (size_t axis = 0; axis < 3; ++axis) known.at[axis] = either(known.at[axis], at[axis]);
    known.comparand = either(known.comparand, own.comparand);
  }
};

}  // namespace

WrittenOnce find_written_once(const RaceAnalysis& analysis, const ObservedMemory& observed,
                              const Budget& budget) {
  const BoundModule& bound = analysis.bound;
  const bool compares = std::ranges::any_of(bound.module.code, [](const ir::Instruction& each) {
    return each.as<ir::AtomicRmw>() != nullptr &&
           each.as<ir::AtomicRmw>()->op == AtomicOp::cmp_exch;
  });
  // A barrier that diverges clobbers without an access, which only the hazards show.
  const auto clobbers_all = [&](uint32_t launch, ir::ResourceId view) {
    return std::ranges::any_of(
        analysis.hazards.clobbers({launch, view, Hazards::kAll, Hazards::kAll}),
        &Clobber::reaches_counter);
  };
  Reaches reaches(bound.views.size());
  if (compares && analysis.every_order.unfinished_line == 0) {
    WriteCollector collector(analysis);
    analysis.trace(collector, collector, budget);
    reaches = std::move(collector.reaches);
  }
  for (ir::ResourceId view = 0; view < bound.views.size(); ++view) {
    for (uint32_t launch = 0; launch < bound.launches.size(); ++launch) {
      if (clobbers_all(launch, view) || !bound.views[view].resource.is_uav()) reaches[view].clear();
    }
  }
  return [&bound, &observed, all = std::move(reaches)](Place place) -> std::optional<Word> {
    const View& view = bound.views[place.view];
    if (all[place.view].empty() || place.word == view.words()) return std::nullopt;
    const Bits first = initial_value(view, place.word).word;
    const bool is_once = std::ranges::all_of(all[place.view], [&](const auto& each) {
      return each.second.comparand == first || !may_be(view, each.second.at, place.word);
    });
    return is_once ? observed.fixed_at(place) : std::nullopt;
  };
}

}  // namespace dxatom::symbolic
