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

  /// The group has met at a barrier.
  void pass_barrier(const Fence& fence);
  void end_group();
  void end_launch();

  [[nodiscard]] const Hazards& found() const { return found_; }
  ViewContents& contents(uint32_t view) { return storage_[view].words; }

 protected:
  /// What happens to one word in one barrier interval.
  struct Entry {
    Entry(uint32_t in_view, uint32_t at, uint32_t held_at, const Race* of_threads,
          const Race* of_groups)
        : view(in_view),
          word(at),
          slot(held_at),
          among_threads(of_threads),
          among_groups(of_groups) {}

    [[nodiscard]] bool races() const { return among_threads != nullptr || among_groups != nullptr; }

    uint32_t view, word, slot;
    std::optional<uint32_t> note;  // which a subclass may keep for the interval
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
  Entry& entry_of(uint32_t view, uint32_t word) {
    const uint32_t slot = storage_[view].touch(word);
    const uint32_t index = storage_[view].shadows[slot].entry;
    return index != Shadow::kNoEntry ? interval_of(view).entries[index]
                                     : add_entry(view, word, slot);
  }
  Value& value_of(const Entry& entry) { return contents(entry.view).in_slot(entry.slot); }
  Value perform_on(Entry& entry, const Access& access) {
    record(access, entry);
    Value result = access.returns ? result_of(access, entry) : Value{};
    // The word itself follows this one order, which is right for writes that commute. For the
    // others, it is opened once the race is over.
    if (access.writes()) access.apply(value_of(entry));
    return result;
  }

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
  Entry& add_entry(uint32_t view, uint32_t word, uint32_t slot);
  [[nodiscard]] std::optional<Cause> racing(const Access& access, const Entry& entry) const;
  Value result_of(const Access& access, const Entry& entry);
  Value after_clobbers(const Access& access, Value seen);
  void record(const Access& access, Entry& entry) const {
    const AccessorSet self(thread_);
    if (access.returns) entry.threads.readers.add(self);
    if (!access.writes()) return;
    entry.threads.add_writes(
        {.operand = access.value.word.bits,
         .atomic = access.atomic,
         .order_matters = access.atomic == AtomicOp::exch && access.value.is_open(),
         .conditional = access.conditional},
        self);
    (access.kind == AccessKind::store ? entry.storers : entry.updaters).add(self);
  }
  void close(BarrierInterval& interval);

  const Hazards& known_;
  Hazards found_;
  std::vector<Storage> storage_;
  std::vector<Known> races_;
  BarrierInterval shared_, device_;
};

}  // namespace dxatom
