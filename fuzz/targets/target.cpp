#include "fuzz/targets/target.h"

#include <filesystem>

#include "fuzz/targets/process.h"
#include "model/dxbc/container.h"
#include "model/error.h"

namespace dxatom {
namespace {

using protocol::Frame;
using protocol::Shape;
using protocol::Use;

Shape shape_of(Layout layout) {
  switch (layout) {
    case Layout::structured: return Shape::structured;
    case Layout::buffer: return Shape::buffer;
    case Layout::texture1d: return Shape::texture1d;
    case Layout::texture1darray: return Shape::texture1darray;
    case Layout::texture2d: return Shape::texture2d;
    case Layout::texture2darray: return Shape::texture2darray;
    case Layout::texture3d: return Shape::texture3d;
    default: return Shape::raw;
  }
}

protocol::Job job_of(const Case& subject) {
  const std::string container = dxbc::write(subject.program);
  protocol::Job job{{container.begin(), container.end()}, subject.launches};
  for (const View& view : views_of(subject, declarations_of(subject.program, subject.level))) {
    if (view.binding == nullptr) continue;
    const Memory& memory = view.memory;
    const File file = memory.slot.file;
    job.views.push_back({.use = file == File::uav        ? Use::uav
                                : file == File::resource ? Use::resource
                                                         : Use::constants,
                         .slot = memory.slot.number,
                         .shape = shape_of(memory.layout),
                         .is_signed = memory.format == Format::r32_sint,
                         .stride = 4 * memory.element_words,
                         .first_element = view.binding->first_element,
                         .elements = view.words() / memory.element_words,
                         .size = memory.layout == Layout::texture1darray
                                     ? Extent{view.extent[0], 1, view.extent[1]}
                                     : view.extent,
                         .has_counter = view.has_counter(),
                         .counter = view.binding->counter.value_or(0)});
    job.data.push_back(view.binding->data);
  }
  return job;
}

Observation observation_of(const protocol::Job& job, std::string_view result) {
  Observation observation;
  for (size_t i = 0; i < job.views.size(); ++i) {
    if (job.views[i].use != Use::uav) continue;
    const auto words = protocol::take<uint32_t>(result);
    if (words.size() != job.data[i].size() + 1)
      throw TargetError("the runner's result has the wrong size");
    observation.push_back({{File::uav, job.views[i].slot}, {words.begin(), words.end() - 1}});
    if (job.views[i].has_counter != 0) observation.back().counter = words.back();
  }
  return observation;
}

/// Direct3D 12 pads a constant buffer to 256 bytes, and past its declaration the padding is not
/// promised to read 0, as the space past the case's own buffer is.
bool depends_on_padding(const Case& subject) {
  const auto open_words = [](const Case& variant) {
    size_t count = 0;
    for (const PromisedResource& resource : predict(variant).resources) {
      for (const Promise& word : resource.data) count += word.value ? 0 : 1;
    }
    return count;
  };
  Case padded = subject;
  bool grew = false;
  for (Binding& binding : padded.bindings) {
    if (binding.slot.file != File::constants || binding.data.size() % 64 == 0) continue;
    binding.data.resize(binding.data.size() / 64 * 64 + 64);
    grew = true;
  }
  return grew && open_words(padded) != open_words(subject);
}

}  // namespace

Target::Target(const std::string& name, const std::string& runner) {
  const size_t colon = name.find(':');
  if (name.substr(0, colon) != "d3d12") reject("--target {}: the only API is d3d12", name);
  const auto folder = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  command_ = {folder / "dxatom-runner-d3d12"};
  if (!runner.empty()) command_ = {"/bin/sh", "-c", runner + R"( "$@")", "runner"};
  if (colon != std::string::npos) command_.push_back(name.substr(colon + 1));
  start();
}

Target::~Target() = default;

void Target::start() {
  process_ = std::make_unique<Process>(command_);
  device_ = process_->receive(Frame::hello);
}

std::optional<std::string> Target::lacks(const Case& subject) {
  if (subject.program.stage != Stage::compute) return "the runner has compute shaders only";
  for (const View& view : views_of(subject, declarations_of(subject.program, subject.level))) {
    if (view.words() == 0) return "Direct3D 12 has no empty views";
    if (view.memory.layout == Layout::constants && view.words() != view.binding->data.size()) {
      return "the runner binds whole constant buffers only";
    }
  }
  if (depends_on_padding(subject)) return "Direct3D 12 sizes constant buffers in 256 bytes";
  return std::nullopt;
}

Observation Target::execute(const Case& subject) {
  const protocol::Job job = job_of(subject);
  try {
    if (!process_) start();
    process_->send(Frame::job, protocol::encode(job));
    return observation_of(job, process_->receive(Frame::result));
  } catch (const std::runtime_error& error) {
    process_.reset();
    throw TargetError(error.what());
  }
}

}  // namespace dxatom
