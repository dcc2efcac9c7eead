#pragma once

#include <algorithm>
#include <array>
#include <compare>
#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "fuzz/runners/fault.h"

/// What dxatom and a runner say on the runner's standard input and output. A frame is a Header
/// and its payload, little-endian. dxatom sends `open`, then any number of jobs.
///
/// A struct's `fields` never change. What it has gained since is in its `additions`, which follow
/// the whole message and are left out while they have their defaults. An older runner ignores
/// them, so dxatom relies on one only if the runner's Hello lists the Ability. Once the parts of a
/// message have additions, new ones go in its `last_additions`, so that those keep their places.
namespace dxatom::protocol {

constexpr std::array<char, 4> kMagic{'D', 'X', 'A', '2'};  // the digit is the version
constexpr std::string_view kAnyVersion(kMagic.data(), 3);
constexpr uint32_t kMaxPayload = 1U << 30;

enum class Frame : uint32_t {
  open,         // a Request
  hello,        // a Hello, which answers `open`
  job,          // a Job
  result,       // a Result, which answers `job`
  error,        // an ErrorReply, in place of either answer
  translating,  // until `translated`, a crash or a hang is the translator's
  translated,
};

struct Header {
  std::array<char, 4> magic = kMagic;
  Frame frame = Frame::open;
  uint32_t bytes = 0;
  uint32_t checksum = 0;  // so that a pipe which alters bytes is not taken for a faulty driver
};

using Words = std::vector<uint32_t>;
using Triple = std::array<uint32_t, 3>;

/// Numbered as in the bytecode.
enum Stage : uint32_t { kPixel, kVertex, kGeometry, kHull, kDomain, kCompute, kStages };

enum class ViewKind : uint32_t { uav, resource, constants };

/// The user's word on what a variable of a translator's module holds.
struct BindingRule {
  /// The variable's name is `prefix`, a number and `suffix`, or just `prefix` unless the rule
  /// is numbered. Without a name, it is told by its set and binding.
  std::string prefix, suffix;
  uint32_t set = 0, binding = 0;
  uint8_t is_named = false;
  uint8_t is_numbered = false;  // any number is added to both `binding` and `slot`
  ViewKind kind = ViewKind::uav;
  uint32_t slot = 0, space = 0;
  uint8_t is_counter = false;

  bool operator==(const BindingRule&) const = default;
  static auto fields(auto& self) {
    return std::tie(self.prefix, self.suffix, self.set, self.binding, self.is_named,
                    self.is_numbered, self.kind, self.slot, self.space, self.is_counter);
  }
};

struct Request {
  std::string device;
  std::string translator;
  std::vector<BindingRule> bindings;
  uint8_t debug_layers = false;

  static auto fields(auto& self) { return std::tie(self.device, self.translator); }
  static auto additions(auto& self) { return std::tie(self.bindings, self.debug_layers); }
};

/// What a device promises. The defaults are those of Direct3D's feature level 11_0.
struct Features {
  uint32_t stages = 1U << kPixel | 1U << kCompute;  // that have UAVs
  uint32_t uav_slots = 8;
  uint32_t group_threads = 1024;
  Triple group_size{1024, 1024, 64};
  uint32_t shared_bytes = 32768;
  uint32_t constant_alignment = 16;  // a constant buffer is padded to a multiple of these bytes
  // Not bool, since a runner may send any byte.
  uint8_t checks_bounds = true;
  uint8_t has_spaces = true;
  uint8_t targets_take_slots = false;  // o# and u# of a pixel shader share their numbers
  uint8_t sets_any_counter = true;     // Direct3D 11 reads 0xffffffff as "keep the count"

  void raise_to_level_11_1() {
    stages = (1U << kStages) - 1;
    uav_slots = 64;
  }
};

enum Ability : uint32_t {
  kPartialViews = 1U << 0,  // of some slices or one mip level of a texture
  kDescriptorArrays = 1U << 1,
  kDebugLayers = 1U << 2,  // they are on
  kBindingRules = 1U << 3,
  kTranslations = 1U << 4,  // it takes jobs of every Purpose
};

struct Hello {
  std::string device;
  std::string driver;
  Features features;
  uint32_t abilities = 0;

  [[nodiscard]] bool has(Ability ability) const { return (abilities & ability) != 0; }
  static auto fields(auto& self) { return std::tie(self.device, self.driver, self.features); }
  static auto additions(auto& self) { return std::tie(self.abilities); }
};

struct ErrorReply {
  Fault fault = Fault::crashed;
  std::string message;

  static auto fields(auto& self) { return std::tie(self.fault, self.message); }
};

enum class Counter : uint32_t { none, ordered, append };

/// The typed ones are numbered as Direct3D's view dimensions.
enum class Dimension : uint32_t {
  buffer = 1,
  texture1d = 2,
  texture1darray = 3,
  texture2d = 4,
  texture2darray = 5,
  texture3d = 8,
  raw = 16,
  structured,
};

struct View {
  ViewKind kind;
  uint32_t slot;
  uint32_t space;
  uint32_t range;  // the number in the shader's operands, which in model 5.1 is not the slot
  Dimension dimension;
  uint32_t format;  // a DXGI_FORMAT
  uint32_t stride;  // the bytes of a texel, a struct or a raw word
  uint32_t words;   // of the whole resource
  uint32_t first_element;
  uint32_t elements;
  Triple size;  // of a texture: width, height, and depth or slices
  Counter counter;
  // A texture's words are those of each mip level in turn. The view is of one level.
  uint32_t mips = 1, mip = 0;
  uint32_t first_slice = 0, viewed_slices = 0;  // of an array or a volume; 0 is all
  uint8_t is_counted = false;                   // the shader uses its counter
  // The views of a range come one after the other, and need not fill it.
  uint32_t range_index = 0;
  uint32_t range_size = 1;  // 0 if it has no end

  [[nodiscard]] bool is_typed() const {
    return dimension != Dimension::raw && dimension != Dimension::structured;
  }
  [[nodiscard]] bool is_texture() const { return is_typed() && dimension != Dimension::buffer; }
  [[nodiscard]] uint32_t depth() const { return dimension == Dimension::texture3d ? size[2] : 1; }
  [[nodiscard]] uint32_t slices() const { return size[2] / depth(); }
  /// The width, height and depth of a mip level.
  [[nodiscard]] Triple size_of(uint32_t level) const {
    const auto halved = [&](uint32_t texels) { return std::max(texels >> level, 1U); };
    return {halved(size[0]), halved(size[1]), halved(depth())};
  }
  [[nodiscard]] uint32_t slices_in_view() const {
    return viewed_slices != 0 ? viewed_slices : size_of(mip)[2] * slices();
  }
  [[nodiscard]] uint32_t axes() const {
    if (dimension == Dimension::texture3d) return 3;
    return dimension == Dimension::texture2d || dimension == Dimension::texture2darray ? 2 : 1;
  }
  /// In InputSet::words and in a result, a counter follows its resource's words.
  [[nodiscard]] uint32_t sent_words() const { return words + (counter == Counter::none ? 0 : 1); }
  auto operator<=>(const View&) const = default;
  static auto fields(auto& self) {
    return std::tie(self.kind, self.slot, self.space, self.range, self.dimension, self.format,
                    self.stride, self.words, self.first_element, self.elements, self.size,
                    self.counter);
  }
  static auto additions(auto& self) {
    return std::tie(self.mips, self.mip, self.first_slice, self.viewed_slices, self.range_index,
                    self.range_size, self.is_counted);
  }
};

/// A register, or in model 5.1 a range of them, with the index of a view for each descriptor.
using Range = std::vector<size_t>;

/// A register that the case does not bind gets another view of its range. To use it is undefined,
/// but some devices want every descriptor to be valid.
inline std::vector<Range> ranges_of(const std::vector<View>& views) {
  std::vector<Range> ranges;
  for (size_t i = 0; i < views.size(); ++i) {
    const View& view = views[i];
    if (i == 0 || view.kind != views[i - 1].kind || view.range != views[i - 1].range)
      ranges.emplace_back(view.range_size, i);
    Range& range = ranges.back();
    if (range.size() <= view.range_index) range.resize(view.range_index + 1, i);
    range[view.range_index] = i;
  }
  return ranges;
}

/// One case's inputs.
struct InputSet {
  /// The groups of a dispatch; or a draw's viewport width, viewport height and vertex count.
  std::vector<Triple> launches;
  std::vector<View> views;  // for the same registers in every set of a job
  Words words;              // of each view in turn

  static auto fields(auto& self) { return std::tie(self.launches, self.views, self.words); }
};

inline size_t result_words(const std::vector<InputSet>& sets) {
  size_t words = 0;
  for (const InputSet& set : sets) {
    for (const View& view : set.views) words += view.kind == ViewKind::uav ? view.sent_words() : 0;
  }
  return words;
}

/// Numbered as D3D_PRIMITIVE_TOPOLOGY.
enum Topology : uint32_t {
  kPoints = 1,
  kLines = 2,
  kTriangles = 4,
  kLinesWithAdjacency = 10,
  kTrianglesWithAdjacency = 12,
  kPatches = 32,  // plus the number of control points
};

struct Sampler {
  uint32_t slot;
  uint32_t space;

  bool operator==(const Sampler&) const = default;
};

/// An input of the vertex shader, read from kVertices.
struct Attribute {
  std::string semantic;
  uint32_t index;
  uint32_t location;  // its v#
  uint32_t format;    // a DXGI_FORMAT

  bool operator==(const Attribute&) const = default;
  static auto fields(auto& self) {
    return std::tie(self.semantic, self.index, self.location, self.format);
  }
};

struct Pipeline {
  Stage stage = kCompute;                    // under test; no other has bindings
  std::array<std::string, kStages> shaders;  // DXBC containers, empty for a stage that is off
  uint32_t topology = kPoints;
  std::vector<Attribute> attributes;
  std::vector<Sampler> samplers;
  uint8_t has_float_arithmetic = false;  // so its results depend on the float controls
  uint8_t is_free_of_denormals = false;  // but in this job, not on those for denormals

  [[nodiscard]] bool rasterizes() const { return stage == kPixel; }
  /// Outside a pixel shader's draw, every vertex is the first.
  [[nodiscard]] uint32_t vertex_stride() const { return rasterizes() ? 16 : 0; }
  bool operator==(const Pipeline&) const = default;
  static auto fields(auto& self) {
    auto& [ps, vs, gs, hs, ds, cs] = self.shaders;
    return std::tie(self.stage, ps, vs, gs, hs, ds, cs, self.topology, self.attributes,
                    self.samplers);
  }
  static auto additions(auto& self) { return std::tie(self.has_float_arithmetic); }
};

/// Draws have no colour target, and a read-only depth buffer that passes what is nearer than this.
constexpr float kDepth = 0.5F;
/// Two triangles that each cover the viewport: the first passes that test, the second fails it.
constexpr float kVertices[6][4]{{-1, -1, 0.25F, 1}, {-1, 3, 0.25F, 1}, {3, -1, 0.25F, 1},
                                {-1, -1, 0.75F, 1}, {-1, 3, 0.75F, 1}, {3, -1, 0.75F, 1}};

enum class Purpose : uint8_t {
  run,
  translate,  // only meet the translator's faults
  show,       // the Result has the SPIR-V under test, valid or not, and its listing as remarks
};

struct Job {
  Pipeline pipeline;
  std::vector<InputSet> sets;
  Purpose purpose = Purpose::run;

  static auto fields(auto& self) { return std::tie(self.pipeline, self.sets); }
  static auto last_additions(auto& self) {
    return std::tie(self.purpose, self.pipeline.is_free_of_denormals);
  }
};

struct Result {
  Words words;          // each set's, for its u# only
  std::string remarks;  // what the translator printed about the shader under test

  static auto fields(auto& self) { return std::tie(self.words); }
  static auto additions(auto& self) { return std::tie(self.remarks); }
};

}  // namespace dxatom::protocol
