#pragma once

#include "model/exec/memory_system.h"
#include "oracle/check/races/hazards.h"
#include "oracle/check/races/storage.h"

namespace dxatom {

/// All memory, for threads that run one after another. What `known` says another order could
/// change is opened; the races and clobbers that this order reveals are noted in found().
class RaceDetector : public MemorySystem {
 public:
  RaceDetector(const std::vector<View>& views, const Hazards& known);

  void begin_group(uint32_t launch, uint32_t group);
  /// `thread` counts through the whole launch.
  void enter(uint32_t thread) { thread_ = thread; }
  Value perform(const Access& access) override;
  void unresolved(const UnresolvedAccess& access) override;
  void clobber_all(const Cause& cause);

  /// The group has met at a barrier .
  void pass_barrier(const Fence& fence);
  void end_group();
  void end_launch();

  [[nodiscard]] const Hazards& found() const { return found_; }
  Storage& storage(uint32_t view) { return storage_[view]; }

 protected:
  /// What happens to one word in one barrier interval.
  struct Entry {
    Cell* cell;
    uint32_t view, word;
    const Race* among_threads;
    const Race* among_groups;
    AccessSummary threads;
    AccessorSet storers, updaters;
  };

  /// What lies between two barriers that fence one class of memory, u# or g#.
  struct BarrierInterval {
    uint32_t number = 0;
    std::vector<Entry> entries;
  };

  [[nodiscard]] bool is_shared(uint32_t view) const { return views_[view].is_shared(); }
  BarrierInterval& interval_of(uint32_t view) { return is_shared(view) ? shared_ : device_; }
  Entry& entry_of(uint32_t view, uint32_t word);
  Value perform_on(Entry& entry, const Access& access);

  const std::vector<View>& views_;
  uint32_t launch_ = 0, group_ = 0, thread_ = 0;

 private:
  /// The races known in one view, looked up once for each interval.
  struct Known {
    const Hazards::Races* among_threads = nullptr;
    const Hazards::Races* among_groups = nullptr;
  };

  [[nodiscard]] Hazards::Region clobber_region(uint32_t view) const;
  void clobber(uint32_t view, const Coordinates& at, const Cause& cause, bool reaches_counter);
  void look_up_races();
  Value seen_by(const Access& access, const Entry& entry);
  Value after_clobbers(const Access& access, Value seen);
  void record(const Access& access, Entry& entry) const;
  void close(BarrierInterval& interval);

  const Hazards& known_;
  Hazards found_;
  std::vector<Storage> storage_;
  std::vector<Known> races_;
  BarrierInterval shared_, device_;
};

}  // namespace dxatom
