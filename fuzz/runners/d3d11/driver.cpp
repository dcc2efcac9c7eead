#include <algorithm>
#include <bit>
#include <utility>

#include "fuzz/runners/common/pool.h"
#include "fuzz/runners/d3d11/resource.h"
#include "fuzz/runners/d3d11/shaders.h"

namespace dxatom::runner {
namespace d3d11 {
namespace {

/// A buffer has one stride and one slot, so sets cannot share an arena. They take turns with pooled
/// resources, and queue their results in staging memory that is mapped once for the job.
class Direct3D11 : public Driver {
 public:
  explicit Direct3D11(const Request& request) : device_(request), context_(*device_.context) {}

  [[nodiscard]] Hello hello() const override { return device_.hello; }

  void compile(const Pipeline& pipeline, const std::vector<View>& /*views*/) override {
    use_shaders(device_, pipeline);
    // Wine's OpenGL renderer leaves one stage's UAVs bound for the others, which it gives none. A
    // result must not depend on what ran before.
    if (std::exchange(stage_, pipeline.stage) != pipeline.stage) resources_ = {};
  }

  Result execute(const Job& job) override {
    require_formats(job, [&](uint32_t format) {
      UINT support = 0;
      device_.api->CheckFormatSupport(static_cast<DXGI_FORMAT>(format), &support);
      return support;
    });
    Words result(result_words(job.sets));
    if (4 * result.size() >= staging_bytes_) {
      staging_bytes_ = std::bit_ceil(4 * result.size() + 4);
      staging_ = staging_buffer(device_, staging_bytes_);
    }
    if (job.pipeline.stage != kCompute) prepare_depth(depth_size_of(job));
    staging_textures_.recycle();
    textures_.clear();
    queued_words_ = 0;
    for (const InputSet& set : job.sets) run(job.pipeline.stage, set);

    read_buffer(device_, *staging_, result);
    for (const Texture& texture : textures_)
      read_texture(device_, *texture.staging, *texture.view, &result[texture.first_word]);
    require(device_.api->GetDeviceRemovedReason(), "the job", Fault::device_lost);
    return {std::move(result)};
  }

  std::string take_debug_error() override {
    return device_.messages ? take_first_error<D3D11_MESSAGE>(*device_.messages) : "";
  }

 private:
  struct Texture {
    const View* view;
    ID3D11Resource* staging;
    size_t first_word;
  };

  void prepare_depth(std::array<uint32_t, 2> size) {
    if (size == depth_size_) return;
    depth_size_ = size;
    const auto texture = device_.create(&ID3D11Device::CreateTexture2D, "CreateTexture2D",
                                        {.Width = size[0],
                                         .Height = size[1],
                                         .MipLevels = 1,
                                         .ArraySize = 1,
                                         .Format = DXGI_FORMAT_D16_UNORM,
                                         .SampleDesc = {1, 0},
                                         .BindFlags = D3D11_BIND_DEPTH_STENCIL});
    require(device_.api->CreateDepthStencilView(texture.get(), nullptr, Out(depth_)),
            "CreateDepthStencilView");
    context_.ClearDepthStencilView(depth_.get(), D3D11_CLEAR_DEPTH, kDepth, 0);
  }

  /// Wine's Vulkan renderer clears a new counter late, over the count that binding gave it. Reading
  /// the counter once waits for that.
  Resource create(const View& view) {
    Resource resource(device_, view);
    if (view.counter == Counter::none) return resource;
    const ComPtr<ID3D11Resource> staging = staging_buffer(device_, 4);
    context_.CopyStructureCount(static_cast<ID3D11Buffer*>(staging.get()), 0, resource.uav.get());
    Words count(1);
    read_buffer(device_, *staging, count);
    return resource;
  }

  void run(Stage stage, const InputSet& set) {
    std::array<ID3D11UnorderedAccessView*, D3D11_1_UAV_SLOT_COUNT> uavs{};
    std::array<UINT, D3D11_1_UAV_SLOT_COUNT> counters{};
    std::vector<std::pair<const View*, const Resource*>> outputs;
    UINT first = uavs.size(), end = 0;
    resources_.recycle();
    const uint32_t* words = set.words.data();
    for (const View& view : set.views) {
      const Resource& resource = resources_.take(view, [&] { return create(view); });
      upload(device_, *resource.memory, view, words);
      if (view.kind == ViewKind::constants) {
        bind(device_, stage, view.slot, static_cast<ID3D11Buffer*>(resource.memory.get()));
      } else if (view.kind == ViewKind::resource) {
        bind(device_, stage, view.slot, resource.srv.get());
      } else {
        uavs.at(view.slot) = resource.uav.get();
        if (view.counter != Counter::none) counters[view.slot] = words[view.words];
        first = std::min(first, view.slot);
        end = std::max(end, view.slot + 1);
        outputs.emplace_back(&view, &resource);
      }
      words += view.sent_words();
    }
    first = std::min(first, end);
    bind_uavs(stage, first, end - first, &uavs[first], &counters[first]);
    for (const Triple& size : set.launches) {
      if (&size != set.launches.data()) context_.Flush();  // Windows limits each submission's time
      launch(stage, size);
    }
    for (const auto& [view, resource] : outputs) queue_result(*view, *resource);
  }

  /// With no render target, a draw's UAVs may start at any slot.
  void bind_uavs(Stage stage, UINT first, UINT count, ID3D11UnorderedAccessView** uavs,
                 const UINT* counters) {
    if (stage == kCompute) return context_.CSSetUnorderedAccessViews(first, count, uavs, counters);
    context_.OMSetRenderTargetsAndUnorderedAccessViews(0, nullptr, depth_.get(), first, count, uavs,
                                                       counters);
  }

  void launch(Stage stage, const Triple& size) {
    const auto [x, y, z] = size;
    if (stage == kCompute) return context_.Dispatch(x, y, z);
    const D3D11_VIEWPORT viewport{0, 0, static_cast<float>(x), static_cast<float>(y), 0, 1};
    context_.RSSetViewports(1, &viewport);
    context_.Draw(z, 0);
  }

  void queue_result(const View& view, const Resource& resource) {
    if (view.is_texture()) {
      ID3D11Resource* staging =
          staging_textures_.take(view, [&] { return staging_texture(device_, view); }).get();
      context_.CopyResource(staging, resource.memory.get());
      textures_.push_back({&view, staging, queued_words_});
    } else {
      context_.CopySubresourceRegion(staging_.get(), 0, 4 * queued_words_, 0, 0,
                                     resource.memory.get(), 0, nullptr);
    }
    if (view.counter != Counter::none) {
      context_.CopyStructureCount(static_cast<ID3D11Buffer*>(staging_.get()),
                                  4 * (queued_words_ + view.words), resource.uav.get());
    }
    queued_words_ += view.sent_words();
  }

  Device device_;
  ID3D11DeviceContext& context_;
  Stage stage_ = kCompute;
  Pool<View, Resource> resources_;
  Pool<View, ComPtr<ID3D11Resource>> staging_textures_;
  ComPtr<ID3D11Resource> staging_;  // laid out as the result
  size_t staging_bytes_ = 0;
  size_t queued_words_ = 0;
  std::vector<Texture> textures_;
  ComPtr<ID3D11DepthStencilView> depth_;
  std::array<uint32_t, 2> depth_size_{};
};

}  // namespace
}  // namespace d3d11

std::unique_ptr<Driver> open(const Request& request) {
  return std::make_unique<d3d11::Direct3D11>(request);
}

}  // namespace dxatom::runner
