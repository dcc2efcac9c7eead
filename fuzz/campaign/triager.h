#pragma once

#include <condition_variable>
#include <list>
#include <mutex>
#include <thread>

#include "fuzz/campaign/settings.h"
#include "fuzz/campaign/store.h"
#include "fuzz/driver/target.h"
#include "fuzz/triage/traits.h"
#include "oracle/budget.h"

namespace dxatom {

/// A failure in a batch, not yet confirmed.
struct Suspect {
  Failure failure;
  bool has_edges = true;  // as in Batch
  /// For an instance of a litmus test, which may fail only among the others: the files of the whole
  /// dispatch, and the test's name.
  std::map<std::string, std::string> dispatch;
  std::string litmus;
  uint32_t turns = 0;  // at reduction, which others then took over
  double found = 0;
};

/// Turns failures into findings, on a thread and a runner of its own, so that the fuzzing goes on.
/// Those that no known cause may explain go first, and the others get a share of the time.
class Triager {
 public:
  Triager(const Settings& settings, CheckOptions judging, std::function<bool()> must_stop);
  Triager(const Triager&) = delete;
  Triager& operator=(const Triager&) = delete;
  /// Abandons what is waiting.
  ~Triager();

  /// Like `wait`, it throws what has ended the thread, if anything has.
  void submit(Suspect suspect);
  /// Until nothing is left that is worth the time.
  void wait();
  /// Whether a failure that no known cause explains is waiting.
  [[nodiscard]] bool has_backlog();
  /// Of the findings of all workers.
  [[nodiscard]] std::vector<Trigger> triggers();

 private:
  struct Known {
    std::string cause;  // the folder
    Trigger trigger;
    std::string signature;
  };

  [[nodiscard]] double seconds() const { return -clock_.seconds_left(); }
  [[nodiscard]] bool has_time_for_known() const;
  void read_causes();
  [[nodiscard]] bool is_explained(const Suspect& suspect) const;
  using Rank = std::tuple<bool, bool, bool, size_t>;  // the least goes first
  [[nodiscard]] Rank rank(const Suspect& suspect) const;
  void serve();
  void triage(Suspect suspect, bool is_explained);
  void reduce_and_file(Suspect suspect, bool is_explained);
  std::string folder_for(const Trigger& trigger, const Failure& failure);
  void file(const std::string& cause, const Failure& failure, uint32_t runs, double found);
  Finding finding_of(const Failure& failure, uint32_t runs, uint32_t failures, double found);

  const Settings& settings_;
  CheckOptions judging_;
  std::function<bool()> must_stop_;
  Store store_;
  Budget clock_{0};
  std::optional<Target> target_;  // started for the first failure
  std::optional<double> end_of_grace_;

  std::mutex mutex_;  // of what follows
  std::condition_variable changed_;
  std::list<Suspect> waiting_;
  std::vector<Known> known_;
  size_t causes_found_ = 0;
  double seconds_on_known_ = 0;
  bool is_busy_ = false, is_closing_ = false;
  std::exception_ptr error_;
  std::thread thread_;
};

}  // namespace dxatom
