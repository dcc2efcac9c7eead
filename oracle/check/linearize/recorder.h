#pragma once

#include "model/exec/bound_module.h"
#include "oracle/check/linearize/history.h"

namespace dxatom::linearize {

/// What a recorder knows before its run.
struct ReplayInputs {
  const BoundModule& bound;
  const ObservedMemory* observed = nullptr;
  KnownResults results;
  const ReadLog* log = nullptr;
  bool dependent = false;  // so operations are taken to keep their program order
  /// The hazards are not known yet, so known results are used on every word.
  bool races_unknown = false;
};

/// Where the log keeps a read's result: so many words past the offset in a register.
struct LogEntry {
  ir::Reg cursor;
  uint32_t words_before;
};

/// A race detector that answers racing reads with the known results, and records each operation on
/// a word that threads race for. A read without an answer is a Value::pending_read: its index,
/// plus 1.
class HistoryRecorder : public RaceDetector {
 public:
  HistoryRecorder(const ReplayInputs& inputs, const Hazards& known, size_t expected_operations);

  Value perform(const Access& access) override;
  void unresolved(const UnresolvedAccess& access) override;
  void fence(const ExecutionPoint& point, const Fence& fence) override;
  [[nodiscard]] bool is_dependent() const { return history_.dependent; }
  History finish();

 protected:
  [[nodiscard]] Site site_of(const ExecutionPoint& point) const;

  const BoundModule& bound_;
  History history_;

 private:
  /// What one thread has passed.
  struct Clock {
    uint32_t thread = kNone;
    SyncCounts<uint32_t> syncs;
    uint32_t operations = 0;
    uint32_t barriers = 0;  // whatever they fence
  };

  Clock& clock();
  uint32_t location_of(const Entry& entry);
  [[nodiscard]] std::optional<uint32_t> answer(const Access& access) const;
  Operation& record(const Access& access, uint32_t location);

  const ReplayInputs& inputs_;
  bool may_record_;                                             // some word is known to race
  std::vector<uint32_t> first_thread_;                          // of each launch
  std::vector<Clock> clocks_;                                   // for each thread of a group
  std::vector<std::unordered_map<uint32_t, uint32_t>> latest_;  // location, by view and word
  ir::ResourceId log_view_ = 0;
  std::vector<std::optional<LogEntry>> log_entries_;  // by label; empty without a log
};

/// "thread 17", with its launch if the case has several.
std::string name_thread(const BoundModule& bound, uint32_t thread);
/// The launch of a thread that is counted through all of them, and its number there.
std::pair<uint32_t, uint32_t> locate_thread(const BoundModule& bound, uint32_t thread);

}  // namespace dxatom::linearize
