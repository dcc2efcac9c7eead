#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <string>
#include <tuple>
#include <vector>

#include "fuzz/runners/fault.h"

/// What dxatom and a runner say on the runner's standard input and output. A frame is a Header
/// and its payload, little-endian. dxatom sends `open`, then any number of jobs.
namespace dxatom::protocol {

constexpr std::array<char, 4> kMagic{'D', 'X', 'A', '2'};  // the digit is the version
constexpr std::string_view kAnyVersion(kMagic.data(), 3);
constexpr uint32_t kMaxPayload = 1U << 30;

enum class Frame : uint32_t {
  open,         // a Request
  hello,        // a Hello, which answers `open`
  job,          // a Job
  result,       // Words, which answer `job`: each set's, for its u# only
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

struct Request {
  std::string device;
  std::string translator;

  static auto fields(auto& self) { return std::tie(self.device, self.translator); }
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

struct Hello {
  std::string device;
  std::string driver;
  Features features;

  static auto fields(auto& self) { return std::tie(self.device, self.driver, self.features); }
};

struct ErrorReply {
  Fault fault = Fault::crashed;
  std::string message;

  static auto fields(auto& self) { return std::tie(self.fault, self.message); }
};

enum class ViewKind : uint32_t { uav, resource, constants };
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

  [[nodiscard]] bool is_typed() const {
    return dimension != Dimension::raw && dimension != Dimension::structured;
  }
  [[nodiscard]] bool is_texture() const { return is_typed() && dimension != Dimension::buffer; }
  [[nodiscard]] uint32_t depth() const { return dimension == Dimension::texture3d ? size[2] : 1; }
  [[nodiscard]] uint32_t slices() const { return size[2] / depth(); }
  [[nodiscard]] uint32_t axes() const {
    if (dimension == Dimension::texture3d) return 3;
    return dimension == Dimension::texture2d || dimension == Dimension::texture2darray ? 2 : 1;
  }
  /// In InputSet::words and in a result, a counter follows its resource's words.
  [[nodiscard]] uint32_t sent_words() const { return words + (counter == Counter::none ? 0 : 1); }
  auto operator<=>(const View&) const = default;
};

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

  [[nodiscard]] bool rasterizes() const { return stage == kPixel; }
  /// Outside a pixel shader's draw, every vertex is the first.
  [[nodiscard]] uint32_t vertex_stride() const { return rasterizes() ? 16 : 0; }
  bool operator==(const Pipeline&) const = default;
  static auto fields(auto& self) {
    auto& [ps, vs, gs, hs, ds, cs] = self.shaders;
    return std::tie(self.stage, ps, vs, gs, hs, ds, cs, self.topology, self.attributes,
                    self.samplers);
  }
};

/// Draws have no colour target, and a read-only depth buffer that passes what is nearer than this.
constexpr float kDepth = 0.5F;
/// Two triangles that each cover the viewport: the first passes that test, the second fails it.
constexpr float kVertices[6][4]{{-1, -1, 0.25F, 1}, {-1, 3, 0.25F, 1}, {3, -1, 0.25F, 1},
                                {-1, -1, 0.75F, 1}, {-1, 3, 0.75F, 1}, {3, -1, 0.75F, 1}};

struct Job {
  Pipeline pipeline;
  std::vector<InputSet> sets;

  static auto fields(auto& self) { return std::tie(self.pipeline, self.sets); }
};

}  // namespace dxatom::protocol
