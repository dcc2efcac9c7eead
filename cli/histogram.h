#pragma once

#include "oracle/io/results.h"

namespace dxatom::cli {

/// The results of many runs of one case, held against those that it allows.
class Histogram {
 public:
  explicit Histogram(const Judge& judge) : judge_(judge) {}

  void add(Observation observed);
  /// The worst verdict.
  [[nodiscard]] const Judgement& judgement() const;
  /// Adds `histogram` to a result, and returns it as a table. Allowed results that never came are
  /// listed too, if the case is small enough to know them.
  std::string report(Json& result) const;

 private:
  struct Bar {
    Observation observed;
    Judgement judgement;
    uint32_t count = 0;
  };

  const Judge& judge_;
  std::vector<Bar> bars_;
};

}  // namespace dxatom::cli
