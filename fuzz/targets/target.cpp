#include "fuzz/targets/target.h"

#include "fuzz/targets/connection.h"
#include "fuzz/targets/needs.h"
#include "fuzz/targets/pipeline.h"
#include "fuzz/targets/sets.h"
#include "fuzz/targets/wire.h"

namespace dxatom {
namespace {

using protocol::Frame;

/// What one job asks of a device.
struct Load {
  uint64_t threads = 0;
  uint64_t words = 0;
  uint64_t views = 0;
  uint64_t textures = 0;

  void add(const protocol::Set& set, const Extent& group) {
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
    : route_(route_to(name, options)), timeout_seconds_(options.timeout_seconds) {
  start();
}

Target::~Target() = default;

void Target::start() {
  try {
    auto connection = std::make_unique<Connection>(route_.command);
    hello_ = protocol::decode<protocol::Hello>(
        connection->ask(protocol::framed(Frame::open, route_.request), Frame::hello,
                        timeout_seconds_ + route_.setup_seconds));
    connection_ = std::move(connection);
  } catch (const TargetError& error) {
    throw TargetError(Fault::cannot_start, route_.name + " cannot start: " + error.what());
  }
}

std::optional<std::string> Target::lacks(const Case& subject) const {
  return unmet_need(subject, hello_.features);
}

protocol::Words Target::exchange(const protocol::Job& job) {
  if (!connection_) start();
  try {
    return protocol::decode<protocol::Words>(
        connection_->ask(protocol::framed(Frame::job, job), Frame::result, timeout_seconds_));
  } catch (const TargetError&) {
    if (!connection_->is_usable()) connection_.reset();
    throw;
  }
}

std::vector<Observation> Target::execute(std::span<const Case> cases) {
  std::vector<Observation> observations;
  if (cases.empty()) return observations;
  const Declarations declared = declarations_of(cases[0].program, cases[0].level);
  const Harness harness = harness_for(cases[0].program);
  protocol::Job job{harness.pipeline};
  Load load;
  for (const Case& subject : cases) {
    load.add(job.sets.emplace_back(set_of(subject, declared, harness)), declared.group);
    if (!load.is_full() && &subject != &cases.back()) continue;
    observe(job.sets, exchange(job), observations);
    job.sets.clear();
    load = {};
  }
  return observations;
}

Observation Target::execute(const Case& subject) {
  return std::move(execute(std::span(&subject, 1))[0]);
}

}  // namespace dxatom
