#pragma once

#include <filesystem>

#include "fuzz/report/finding.h"
#include "fuzz/report/statistics.h"
#include "oracle/io/results.h"

namespace dxatom {

/// A campaign's folder. Everything in it appears whole or not at all, and no two workers write one
/// name, so any number may share it and any may be killed. Failures are InputErrors.
///
///   corpus/SHA1                       libFuzzer's inputs
///   incoming/                         those that it is still writing
///   findings/CAUSE/INSTANCE/          each reduced case of a cause
///   runs/NAME.json                    the statistics of each worker that has run
class Store {
 public:
  explicit Store(std::filesystem::path root);

  [[nodiscard]] const std::filesystem::path& root() const { return root_; }

  /// Moves the whole inputs of incoming/ to corpus/.
  void promote_inputs() const;
  void save(const std::string& run, const Statistics& statistics) const;
  /// The sum of the runs whose names start so.
  [[nodiscard]] Statistics statistics(std::string_view prefix = {}) const;

  /// Does nothing if the cause has an instance of that instruction, memory, stage and rule already.
  void add(const std::string& cause, const Finding& finding) const;
  [[nodiscard]] bool has(const std::string& cause, const Failure& failure) const;
  /// Cases that are not reduced are all different, so each is an instance.
  void add_unreduced(const std::string& cause, const Finding& finding) const;
  /// Of one of its instances.
  [[nodiscard]] std::string message_of(const std::string& cause) const;
  [[nodiscard]] std::set<std::string> causes() const;
  /// The first instance of each cause, by severity and then as they were found. The rest are its
  /// `also`.
  [[nodiscard]] Json findings() const;

  /// Takes in all that another campaign has. A run that both have counts once.
  void merge(const std::filesystem::path& other) const;

 private:
  void add(const std::string& cause, const std::string& instance,
           const std::map<std::string, std::string>& files) const;

  std::filesystem::path root_;
};

}  // namespace dxatom
