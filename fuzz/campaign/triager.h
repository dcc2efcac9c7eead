#pragma once

#include <condition_variable>
#include <list>
#include <mutex>
#include <thread>

#include "fuzz/campaign/settings.h"
#include "fuzz/campaign/store.h"
#include "fuzz/driver/target.h"
#include "fuzz/generate/batch.h"
#include "fuzz/triage/traits.h"
#include "oracle/budget.h"

namespace dxatom {

/// What an instance of a litmus test failed in. It may fail only among the others.
struct LitmusDispatch {
  /// The cause to file it under then.
  [[nodiscard]] std::string cause() const { return "litmus_" + test.scope; }

  Litmus test;
  Case test_case;
  Genome genome;
};

/// A failure in a batch, not yet confirmed.
struct Suspect {
  Failure failure;
  bool has_edges = true;  // as in Batch
  std::optional<LitmusDispatch> dispatch;
  uint32_t turns = 0;        // at reduction, which others then took over
  bool has_drifted = false;  // as in ReduceOptions
  double found = 0;
  bool is_explained = false;  // a known cause may be its own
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
  void learn(Known known);
  [[nodiscard]] bool explains(const Suspect& suspect) const;
  /// The least goes first.
  [[nodiscard]] std::tuple<bool, bool, bool, size_t> rank(const Suspect& suspect) const;
  [[nodiscard]] bool loses_device(const Failure& failure) const;
  void serve();
  void triage(Suspect suspect);
  void file_dispatch(const LitmusDispatch& dispatch, double found);
  void reduce_and_file(Suspect suspect);
  void file_unreduced(const Failure& failure, double found);
  std::string folder_for(const Trigger& trigger, const Failure& failure);
  void file(const std::string& cause, const Failure& failure, uint32_t runs, double found);
  /// `run` is what the target ran, if the failure is only a part of that.
  Finding finding_of(const Failure& failure, uint32_t runs, uint32_t failures, double found,
                     const Case* run = nullptr);

  const Settings& settings_;
  CheckOptions judging_;
  std::function<bool()> must_stop_;
  Store store_;
  Budget clock_{0};
  std::optional<Target> target_;  // started for the first failure
  std::optional<double> end_of_grace_;
  bool met_known_cause_ = false;  // in the failure in hand

  std::mutex mutex_;  // of what follows
  std::condition_variable changed_;
  std::list<Suspect> waiting_;
  std::vector<Known> known_;
  double seconds_on_known_ = 0, next_listing_ = 0;
  bool is_busy_ = false, is_closing_ = false;
  std::exception_ptr error_;
  std::thread thread_;
};

}  // namespace dxatom
