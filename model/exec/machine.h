#pragma once

#include "model/exec/hazards.h"
#include "model/exec/storage.h"

namespace dxatom {

/// A load, store or atomic on one word, whose address is known and valid.
struct Access {
  enum class Kind : uint8_t { load, store, atomic };

  Kind kind;
  uint32_t view;
  uint32_t word;
  uint32_t line;
  Atomic atomic = Atomic::exch;
  Value compare;
  Value value;
  bool returns = false;
  bool doubtful = false;  // it happens in some schedules only
};

/// All memory, for threads that run one after another. What `known` says another order could
/// change is opened; the races and spills that this order reveals are noted in found().
class Machine {
 public:
  Machine(const std::vector<View>& views, const Hazards& known);

  void enter(uint32_t launch, uint32_t group, uint32_t thread);
  /// Returns the value that a load or an atomic gives.
  Value perform(const Access& access);
  void spill(uint32_t view, const std::array<Bits, 3>& at, const Cause& cause);
  /// A whole u#, or with a g# all shared memory.
  void lose(uint32_t view, const Cause& cause);
  void lose_everything(const Cause& cause);

  /// The group has met at a barrier with these sync flags.
  void pass_barrier(uint32_t flags);
  void end_group();
  void end_launch();

  [[nodiscard]] const std::vector<View>& views() const { return views_; }
  [[nodiscard]] const Hazards& found() const { return found_; }
  Storage& storage(uint32_t view) { return storage_[view]; }

 private:
  struct Entry {
    Cell* cell;
    uint32_t view, word;
    const Race* among_threads;
    const Race* among_groups;
    Traffic threads;
    Party storers, updaters;
  };

  /// The span between two barriers that fence one class of memory, u# or g#.
  struct Window {
    uint32_t number = 0;
    std::vector<Entry> entries;
  };

  [[nodiscard]] bool is_shared(uint32_t view) const { return views_[view].binding == nullptr; }
  Window& window_of(uint32_t view) { return is_shared(view) ? shared_ : device_; }
  [[nodiscard]] Hazards::Scope spill_scope(uint32_t view) const;
  [[nodiscard]] bool covers(const Spill& spill, uint32_t view, uint32_t word) const;
  Entry& entry_of(uint32_t view, uint32_t word);
  Value seen_by(const Access& access, const Entry& entry);
  void record(const Access& access, Entry& entry) const;
  void close(Window& window);

  const std::vector<View>& views_;
  const Hazards& known_;
  Hazards found_;
  std::vector<Storage> storage_;
  Window shared_, device_;
  uint32_t launch_ = 0, group_ = 0, thread_ = 0;
};

}  // namespace dxatom
