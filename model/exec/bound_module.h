#pragma once

#include <functional>
#include <memory>

#include "model/ir/instruction.h"

namespace dxatom {

class Invocation;

/// What the cases of one shader share.
struct Compiled {
  /// Throws InputError.
  Compiled(const Case& test_case, Readings reading);
  /// The same shader under other readings.
  Compiled(const Compiled& other, Readings reading);

  Program program;
  Readings readings;
  Declarations declared;
  Kernel kernel;
};

/// A case made ready to run; it points into the case. Outside compute, each invocation is a group
/// of its own.
struct BoundModule {
  /// Throws InputError.
  BoundModule(const Case& own, std::shared_ptr<const Compiled> shader);

  /// The groups of a launch.
  [[nodiscard]] Extent grid(uint32_t launch) const;
  [[nodiscard]] uint32_t group_size() const { return static_cast<uint32_t>(ids_in_group_.size()); }
  [[nodiscard]] uint32_t threads(uint32_t launch) const {
    return volume(grid(launch)) * group_size();
  }
  /// Puts `thread` at the first step, with its IDs.
  void start(Invocation& thread, uint32_t launch, const Extent& group, uint32_t flat) const;
  /// Whether the shader has a step of this kind on the view.
  [[nodiscard]] bool uses(uint32_t view, Step::Kind kind) const;

  /// Whether the order in which a launch finds an append view's records can change its result.
  [[nodiscard]] bool sees_record_order(uint32_t view) const;

  const Case& test_case;
  std::shared_ptr<const Compiled> compiled;
  const Readings& readings = compiled->readings;
  const Declarations& declared = compiled->declared;
  const Kernel& kernel = compiled->kernel;
  std::vector<View> views;
  /// Caches and tessellation leave the number of invocations to the hardware (5.3.9).
  bool repeats;
  /// Called now and then during a run, which it may end by throwing.
  std::function<void()> watchdog;

 private:
  std::vector<Extent> ids_in_group_;
};

}  // namespace dxatom
