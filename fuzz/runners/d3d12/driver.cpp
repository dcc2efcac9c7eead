#include "fuzz/runners/d3d12/resources.h"
#include "fuzz/runners/d3d12/shaders.h"

namespace dxatom::runner {
namespace d3d12 {
namespace {

class Direct3D12 : public Driver {
 public:
  explicit Direct3D12(const Request& request)
      : device_(request),
        resources_(device_),
        depth_view_(device_.create({D3D12_DESCRIPTOR_HEAP_TYPE_DSV, 1})) {}

  [[nodiscard]] Hello hello() const override { return device_.hello; }

  void compile(const Pipeline& pipeline, const std::vector<View>& views) override {
    shaders_ = std::make_unique<Shaders>(device_, pipeline, views);
  }

  Result execute(const Job& job) override {
    require_formats(job, [&](uint32_t format) {
      D3D12_FEATURE_DATA_FORMAT_SUPPORT support{static_cast<DXGI_FORMAT>(format)};
      device_.api->CheckFeatureSupport(D3D12_FEATURE_FORMAT_SUPPORT, &support, sizeof support);
      return static_cast<uint32_t>(support.Support1);
    });
    const Arena arena(job, Resources::kAlignments);
    resources_.upload(arena, job.sets.size(), shaders_->table);
    for (size_t round = 0, rounds = max_launches(job); round < rounds; ++round) {
      if (round > 0) resources_.submit();  // Windows limits the time of each submission
      record(job, round);
    }
    return {resources_.download(arena)};
  }

  std::string take_debug_error() override { return d3d12::take_debug_error(*device_.api); }

 private:
  /// Sets share no memory, so their launches need no barriers between them.
  void record(const Job& job, size_t round) {
    ID3D12GraphicsCommandList& commands = *device_.commands;
    const bool computes = job.pipeline.stage == kCompute;
    resources_.bind();
    commands.SetPipelineState(shaders_->state.get());
    computes ? commands.SetComputeRootSignature(shaders_->root.get()) : prepare_draws(job);
    for (size_t i = 0; i < job.sets.size(); ++i) {
      const InputSet& set = job.sets[i];
      if (round >= set.launches.size()) continue;
      const auto [x, y, z] = set.launches[round];
      const D3D12_GPU_DESCRIPTOR_HANDLE table = resources_.table_at(i * shaders_->table.size());
      if (computes) {
        if (!set.views.empty()) commands.SetComputeRootDescriptorTable(0, table);
        commands.Dispatch(x, y, z);
      } else {
        if (!set.views.empty()) commands.SetGraphicsRootDescriptorTable(0, table);
        const D3D12_VIEWPORT viewport{0, 0, static_cast<float>(x), static_cast<float>(y), 0, 1};
        const D3D12_RECT scissor{0, 0, static_cast<LONG>(x), static_cast<LONG>(y)};
        commands.RSSetViewports(1, &viewport);
        commands.RSSetScissorRects(1, &scissor);
        commands.DrawInstanced(z, 1, 0, 0);
      }
    }
    const D3D12_RESOURCE_BARRIER every_uav{D3D12_RESOURCE_BARRIER_TYPE_UAV};
    commands.ResourceBarrier(1, &every_uav);
  }

  void prepare_draws(const Job& job) {
    const D3D12_CPU_DESCRIPTOR_HANDLE depth = depth_view_->GetCPUDescriptorHandleForHeapStart();
    if (const auto size = depth_size_of(job); size != depth_size_) {
      depth_size_ = size;
      depth_ = device_.create(D3D12_HEAP_TYPE_DEFAULT,
                              {.Dimension = D3D12_RESOURCE_DIMENSION_TEXTURE2D,
                               .Width = size[0],
                               .Height = size[1],
                               .DepthOrArraySize = 1,
                               .MipLevels = 1,
                               .Format = kDepthFormat,
                               .SampleDesc = {1, 0},
                               .Flags = D3D12_RESOURCE_FLAG_ALLOW_DEPTH_STENCIL},
                              D3D12_RESOURCE_STATE_DEPTH_WRITE);
      device_.api->CreateDepthStencilView(depth_.get(), nullptr, depth);
    }
    ID3D12GraphicsCommandList& commands = *device_.commands;
    const D3D12_VERTEX_BUFFER_VIEW vertices{resources_.vertices(), sizeof kVertices,
                                            job.pipeline.vertex_stride()};
    commands.ClearDepthStencilView(depth, D3D12_CLEAR_FLAG_DEPTH, kDepth, 0, 0, nullptr);
    commands.OMSetRenderTargets(0, nullptr, FALSE, &depth);
    commands.SetGraphicsRootSignature(shaders_->root.get());
    commands.IASetPrimitiveTopology(static_cast<D3D_PRIMITIVE_TOPOLOGY>(job.pipeline.topology));
    commands.IASetVertexBuffers(0, 1, &vertices);
  }

  Device device_;
  Resources resources_;
  std::unique_ptr<Shaders> shaders_;
  ComPtr<ID3D12DescriptorHeap> depth_view_;
  ComPtr<ID3D12Resource> depth_;
  std::array<uint32_t, 2> depth_size_{};
};

}  // namespace
}  // namespace d3d12

std::unique_ptr<Driver> open(const Request& request) {
  return std::make_unique<d3d12::Direct3D12>(request);
}

}  // namespace dxatom::runner
