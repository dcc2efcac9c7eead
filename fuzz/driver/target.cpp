#include "fuzz/driver/target.h"

#include <thread>
#include <utility>

#include "fuzz/driver/input_sets.h"
#include "fuzz/driver/pipeline.h"
#include "fuzz/runners/wire.h"
#include "model/dxbc/binary/bytes.h"
#include "model/strings.h"
#include "oracle/budget.h"
#include "oracle/check/denormals.h"

namespace dxatom {
namespace {

using protocol::Frame;

// Lavapipe 25 maps memory for each descriptor set, DXVK and Wine keep a set for each case, and
// Linux allows a process 65,530 mappings. Past that, lavapipe crashes.
constexpr size_t kCasesPerRunner = 25'000;

constexpr double kSecondsBeforeReset = 2;  // Windows' TdrDelay

/// What one job asks of a device.
struct JobSize {
  uint64_t threads = 0, words = 0, descriptors = 0, textures = 0;

  void add(const protocol::InputSet& set, const Extent& group) {
    for (const auto& [x, y, z] : set.launches)
      threads += uint64_t{x} * y * z * group[0] * group[1] * group[2];
    words += set.words.size();
    for (const protocol::Range& range : ranges_of(set.views)) descriptors += range.size();
    for (const protocol::View& view : set.views) textures += view.is_texture() ? 1 : 0;
  }

  /// Windows resets a GPU that spends 2 s on one submission, and Vulkan promises only 4,096
  /// allocations.
  [[nodiscard]] bool is_full() const {
    return threads >= 1U << 20 || words >= 1U << 22 || descriptors >= 1U << 13 ||
           textures >= 1U << 10;
  }
};

/// A runner with no abilities is sent just what its own release would have sent.
std::string framed_for(const protocol::Hello& runner, const protocol::Job& job) {
  if (runner.abilities != 0) return framed(Frame::job, job);
  protocol::Job plain = job;
  each_addition(plain, [](auto& value, const auto& usual) { value = usual; });
  return framed(Frame::job, plain);
}

bool are_free_of_denormals(std::span<const Case> cases) {
  constexpr double kSeconds = 5;
  const auto shader = compile(cases[0]);
  return std::ranges::all_of(
      cases, [&](const Case& each) { return is_free_of_denormals(each, kSeconds, shader); });
}

void sleep_for(double seconds) {
  std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

}  // namespace

Target::Target(const std::string& name, const TargetOptions& options, Supervisor supervisor)
    : spec_(resolve_target(name, options)),
      hang_seconds_(options.hang_seconds),
      supervisor_(std::move(supervisor)) {
  hello_ = start();
  ration_file_ = ration_file(options.runner, hello_.device);
  const auto require = [&](bool is_asked, protocol::Ability ability, const char* flag) {
    if (is_asked && !hello_.has(ability))
      reject("{}: the runner of {} is too old for it", flag, name);
  };
  require(options.debug_layers, protocol::kDebugLayers, "--debug-layers");
  require(!options.bindings.empty(), protocol::kBindingRules, "--binding");
}

bool Target::is_gpu() const {
  constexpr std::string_view kSoftware[]{"llvmpipe", "softpipe", "swiftshader",
                                         "microsoft basic render"};
  const std::string name = lower_case(hello_.device);
  return !is_interpreter() && std::ranges::none_of(kSoftware, [&](std::string_view each) {
    return name.find(each) != kNotFound;
  });
}

protocol::Hello Target::start() try {
  runner_started_ = unix_time();
  cases_run_ = 0;
  auto connection = std::make_unique<Connection>(spec_.command, supervisor_.is_unattended);
  auto hello = protocol::decode<protocol::Hello>(
      connection->ask(protocol::framed(Frame::open, spec_.request), Frame::hello,
                      hang_seconds_ + spec_.setup_seconds));
  connection_ = std::move(connection);
  return hello;
} catch (const std::runtime_error& error) {  // of the target, or of the system
  throw TargetError(Fault::cannot_start, spec_.name + " cannot start: " + error.what());
}

// While a GPU is being reset it is missing, and a runner may come up on the next device instead.
void Target::restart() {
  constexpr int kLeastTries = 3;
  const Budget patience(restart_failed_ ? 0 : hang_seconds_);
  for (int tries = 1;; ++tries) {
    try {
      const protocol::Hello hello = start();
      restart_failed_ =
          std::tie(hello.device, hello.driver) != std::tie(hello_.device, hello_.driver);
      if (!restart_failed_) return;
      connection_.reset();
      throw TargetError(Fault::cannot_start,
                        fmt::format("{} came back on {}, {}, and not on {}", spec_.name,
                                    hello.device, hello.driver, device()));
    } catch (const TargetError&) {
      restart_failed_ = true;
      if ((tries >= kLeastTries && patience.seconds_left() < 0) || supervisor_.must_stop()) throw;
    }
    sleep_for(std::min(0.05 * tries * tries, 2.0));
  }
}

LossRation::Permit Target::wait_for_permit() const {
  for (bool has_said = false;;) {
    if (auto permit = ration().try_permit(unix_time())) return std::move(*permit);
    const double seconds = ration().seconds_to_wait(unix_time());
    if (seconds > 0 && supervisor_.must_stop())
      throw TargetError(Fault::unsupported, "time ran out while a lost device was resting");
    if (seconds > 0 && !std::exchange(has_said, true)) {
      FILE* notices = supervisor_.is_unattended ? stdout : stderr;
      fmt::print(notices, "{} has been lost {} times; resting it for {:.0f} s\n", hello_.device,
                 LossRation::kLosses, seconds);
      std::fflush(notices);
    }
    sleep_for(seconds > 0 ? 0.05 : 0.001);
  }
}

void Target::ask(const protocol::Job& job,
                 const std::function<void(const protocol::Result&)>& take) {
  const LossRation::Permit permit = wait_for_permit();
  // A reset takes the device from every process, and this job would get the blame.
  if (ration().losses_since(runner_started_) > 0) connection_.reset();
  if (cases_run_ >= kCasesPerRunner) connection_.reset();
  if (!connection_) restart();
  cases_run_ += job.sets.size();
  const double started = unix_time();
  try {
    // In steps, since each of these may be as large as the case.
    std::string reply = connection_->ask(framed_for(hello_, job), Frame::result, hang_seconds_);
    const auto result = protocol::decode<protocol::Result>(std::string(std::move(reply)));
    take(result);
  } catch (const TargetError& error) {
    // Some drivers end the process when their GPU has been reset.
    const bool died_late =
        error.fault == Fault::crashed && unix_time() - started >= kSecondsBeforeReset;
    if (loses_device(error.fault) || (died_late && is_gpu())) {
      ration().record_loss(unix_time());
      lost_job_started_ = started;
    }
    if (error.fault == Fault::garbled || !connection_->is_usable()) connection_.reset();
    if (error.fault == Fault::set_up) throw InputError(error.what());
    if (error.fault == Fault::invalid_call) throw InvalidCall(error.what());
    throw;
  } catch (const std::bad_alloc&) {
    connection_.reset();  // it may be in the middle of a frame
    throw;
  }
}

// Looking for denormals costs a run of each case, so it starts once a module has been turned down.
std::vector<Observation> Target::execute(std::span<const Case> cases) try {
  if (cases.empty()) return {};
  return is_interpreter() ? interpret(cases) : run_jobs(cases);
} catch (const TargetError& error) {
  const bool lacks_denormal_control =
      error.fault == Fault::unsupported &&
      std::string_view(error.what()).find("shaderDenorm") != std::string_view::npos;
  if (!lacks_denormal_control || std::exchange(looks_for_denormals_, true)) throw;
  return run_jobs(cases);
}

const SpirvInterpreter& Target::interpreter_for(const Case& test_case) {
  protocol::Job job{build_pipeline(test_case.program).pipeline, {}, protocol::Purpose::translate};
  const std::string& dxbc = job.pipeline.shaders[job.pipeline.stage];
  if (interpreter_ && interpreter_->first == dxbc) return interpreter_->second;
  protocol::Result made;
  ask(job, [&](const protocol::Result& result) { made = result; });
  remarks_ = as_lines(made.remarks);
  return interpreter_
      .emplace(dxbc,
               interpreter_of_output(dxbc::bytes_of(made.words), spec_.request.bindings, remarks_))
      .second;
}

std::vector<Observation> Target::interpret(std::span<const Case> cases) {
  std::vector<Observation> observations;
  violations_.clear();
  for (translation::Run& run : interpreter_for(cases[0]).run(cases, hang_seconds_)) {
    observations.push_back(std::move(run.observed));
    violations_.push_back(std::move(run.violations));
  }
  return observations;
}

std::vector<Observation> Target::run_jobs(std::span<const Case> cases) {
  std::vector<Observation> observations;
  dxbc::BoundSlots bound = bound_slots(cases[0]);
  dxbc::Declarations declared = declarations_of(cases[0].program, cases[0].level, bound);
  const TestPipeline pipeline = build_pipeline(cases[0].program);
  protocol::Job job{pipeline.pipeline};
  if (pipeline.pipeline.has_float_arithmetic != 0 && looks_for_denormals_)
    job.pipeline.is_free_of_denormals = are_free_of_denormals(cases);
  JobSize size;
  for (const Case& test_case : cases) {
    if (dxbc::BoundSlots now = bound_slots(test_case); now != bound) {
      bound = std::move(now);
      declared = declarations_of(test_case.program, test_case.level, bound);
    }
    size.add(job.sets.emplace_back(input_set_of(test_case, declared, pipeline)), declared.group);
    if (!size.is_full() && &test_case != &cases.back()) continue;
    ask(job, [&](const protocol::Result& result) {
      remarks_ = as_lines(result.remarks);
      observe(cases.subspan(observations.size()), job.sets, result.words, observations);
    });
    job.sets.clear();
    size = {};
  }
  return observations;
}

void Target::translate(const Case& test_case) {
  if (is_interpreter()) return static_cast<void>(interpreter_for(test_case));
  if (!hello_.has(protocol::kTranslations)) return Implementation::translate(test_case);
  ask({build_pipeline(test_case.program).pipeline, {}, protocol::Purpose::translate},
      [](const protocol::Result&) {});
}

Spirv Target::spirv_of(const Case& test_case) try {
  Spirv spirv;
  if (!hello_.has(protocol::kTranslations)) return spirv;
  ask({build_pipeline(test_case.program).pipeline, {}, protocol::Purpose::show},
      [&](const protocol::Result& shown) {
        spirv = {shown.words, shown.remarks};
      });
  return spirv;
} catch (const TargetError& error) {
  if (error.fault == Fault::cannot_start) throw;
  return {};
}

}  // namespace dxatom
