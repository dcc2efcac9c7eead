#include "fuzz/driver/target.h"

#include "fuzz/driver/input_sets.h"
#include "fuzz/driver/pipeline.h"
#include "fuzz/runners/wire.h"

namespace dxatom {
namespace {

using protocol::Frame;

/// What one job asks of a device.
struct JobSize {
  uint64_t threads = 0, words = 0, views = 0, textures = 0;

  void add(const protocol::InputSet& set, const Extent& group) {
    for (const auto& [x, y, z] : set.launches)
      threads += uint64_t{x} * y * z * group[0] * group[1] * group[2];
    words += set.words.size();
    views += set.views.size();
    for (const protocol::View& view : set.views) textures += view.is_texture() ? 1 : 0;
  }

  /// Windows resets a GPU that spends 2 s on one submission, and Vulkan promises only 4,096
  /// allocations.
  [[nodiscard]] bool is_full() const {
    return threads >= 1U << 20 || words >= 1U << 22 || views >= 1U << 13 || textures >= 1U << 10;
  }
};

}  // namespace

Target::Target(const std::string& name, const TargetOptions& options)
    : spec_(resolve_target(name, options)), hang_seconds_(options.hang_seconds) {
  start();
}

void Target::start() {
  try {
    auto connection = std::make_unique<Connection>(spec_.command);
    hello_ = protocol::decode<protocol::Hello>(
        connection->ask(protocol::framed(Frame::open, spec_.request), Frame::hello,
                        hang_seconds_ + spec_.setup_seconds));
    connection_ = std::move(connection);
  } catch (const std::runtime_error& error) {  // of the target, or of the system
    throw TargetError(Fault::cannot_start, spec_.name + " cannot start: " + error.what());
  }
}

void Target::run(std::span<const Case> cases, const protocol::Job& job,
                 std::vector<Observation>& observations) {
  if (!connection_) start();
  try {
    const std::string result =
        connection_->ask(protocol::framed(Frame::job, job), Frame::result, hang_seconds_);
    observe(cases, job.sets, protocol::decode<protocol::Words>(result), observations);
  } catch (const TargetError& error) {
    if (error.fault == Fault::garbled || !connection_->is_usable()) connection_.reset();
    throw;
  }
}

std::vector<Observation> Target::execute(std::span<const Case> cases) {
  std::vector<Observation> observations;
  if (cases.empty()) return observations;
  dxbc::BoundSlots bound = bound_slots(cases[0]);
  dxbc::Declarations declared = declarations_of(cases[0].program, cases[0].level, bound);
  const TestPipeline pipeline = build_pipeline(cases[0].program);
  protocol::Job job{pipeline.pipeline};
  JobSize size;
  for (const Case& test_case : cases) {
    if (dxbc::BoundSlots now = bound_slots(test_case); now != bound) {
      bound = std::move(now);
      declared = declarations_of(test_case.program, test_case.level, bound);
    }
    size.add(job.sets.emplace_back(input_set_of(test_case, declared, pipeline)), declared.group);
    if (!size.is_full() && &test_case != &cases.back()) continue;
    run(cases.subspan(observations.size()), job, observations);
    job.sets.clear();
    size = {};
  }
  return observations;
}

}  // namespace dxatom
