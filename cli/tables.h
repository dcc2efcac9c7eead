#pragma once

#include "oracle/check/judge.h"

namespace dxatom::cli {

/// Lays out several results of one case by the words in which they differ.
class Differences {
 public:
  explicit Differences(const std::vector<const Prediction*>& results);

  /// A line that lists the words on which all results agree, if they are few.
  [[nodiscard]] std::string common() const { return common_; }
  [[nodiscard]] std::string heading() const;
  [[nodiscard]] std::string row(const Prediction& result) const;

 private:
  struct Column {
    size_t resource;
    size_t word;  // the counter is the word after the last
    std::string name;
  };

  std::vector<Column> columns_;
  size_t hidden_ = 0;
  std::string common_;
};

}  // namespace dxatom::cli
