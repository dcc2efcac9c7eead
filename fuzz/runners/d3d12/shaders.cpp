#include "fuzz/runners/d3d12/shaders.h"

namespace dxatom::runner::d3d12 {
namespace {

// Root descriptors have no bounds checks, and version 1.1's static descriptors may drop them.
ComPtr<ID3DBlob> root_signature(const Pipeline& pipeline, const std::vector<View>& views) {
  std::vector<D3D12_DESCRIPTOR_RANGE> ranges;
  uint32_t offset = 0;
  for (const Range& range : ranges_of(views)) {
    const View& view = views[range[0]];
    const auto type = view.kind == ViewKind::uav        ? D3D12_DESCRIPTOR_RANGE_TYPE_UAV
                      : view.kind == ViewKind::resource ? D3D12_DESCRIPTOR_RANGE_TYPE_SRV
                                                        : D3D12_DESCRIPTOR_RANGE_TYPE_CBV;
    ranges.push_back({type, view.range_size != 0 ? view.range_size : UINT32_MAX,
                      view.slot - view.range_index, view.space, offset});
    offset += range.size();
  }
  std::vector<D3D12_STATIC_SAMPLER_DESC> samplers;
  for (const Sampler& sampler : pipeline.samplers) {
    constexpr auto kClamp = D3D12_TEXTURE_ADDRESS_MODE_CLAMP;
    samplers.push_back({.Filter = D3D12_FILTER_MIN_MAG_MIP_POINT,
                        .AddressU = kClamp,
                        .AddressV = kClamp,
                        .AddressW = kClamp,
                        .ComparisonFunc = D3D12_COMPARISON_FUNC_NEVER,
                        .ShaderRegister = sampler.slot,
                        .RegisterSpace = sampler.space});
  }
  D3D12_ROOT_PARAMETER table{D3D12_ROOT_PARAMETER_TYPE_DESCRIPTOR_TABLE};
  table.DescriptorTable = {static_cast<uint32_t>(ranges.size()), ranges.data()};
  return serialize(
      {ranges.empty() ? 0U : 1U, &table, static_cast<uint32_t>(samplers.size()), samplers.data(),
       pipeline.stage == kCompute ? D3D12_ROOT_SIGNATURE_FLAG_NONE
                                  : D3D12_ROOT_SIGNATURE_FLAG_ALLOW_INPUT_ASSEMBLER_INPUT_LAYOUT});
}

D3D12_SHADER_BYTECODE code_of(const Pipeline& pipeline, Stage stage) {
  const std::string& shader = pipeline.shaders[stage];
  return {shader.empty() ? nullptr : shader.data(), shader.size()};
}

D3D12_PRIMITIVE_TOPOLOGY_TYPE kind_of(uint32_t topology) {
  switch (topology) {
    case kPoints: return D3D12_PRIMITIVE_TOPOLOGY_TYPE_POINT;
    case kLines:
    case kLinesWithAdjacency: return D3D12_PRIMITIVE_TOPOLOGY_TYPE_LINE;
    case kTriangles:
    case kTrianglesWithAdjacency: return D3D12_PRIMITIVE_TOPOLOGY_TYPE_TRIANGLE;
    default: return D3D12_PRIMITIVE_TOPOLOGY_TYPE_PATCH;  // of any size
  }
}

}  // namespace

Shaders::Shaders(Device& device, const Pipeline& pipeline, const std::vector<View>& views) {
  for (const Range& range : ranges_of(views)) table.insert(table.end(), range.begin(), range.end());
  const ComPtr<ID3DBlob> blob = root_signature(pipeline, views);
  require(device.api->CreateRootSignature(0, blob->GetBufferPointer(), blob->GetBufferSize(),
                                          IID_ID3D12RootSignature, Out(root)),
          "CreateRootSignature", Fault::refused);
  if (pipeline.stage == kCompute) {
    const D3D12_COMPUTE_PIPELINE_STATE_DESC compute{root.get(), code_of(pipeline, kCompute)};
    require(device.api->CreateComputePipelineState(&compute, IID_ID3D12PipelineState, Out(state)),
            "CreateComputePipelineState", Fault::refused);
    return;
  }

  const auto inputs = input_elements<D3D12_INPUT_ELEMENT_DESC>(pipeline);
  const D3D12_GRAPHICS_PIPELINE_STATE_DESC graphics{
      .pRootSignature = root.get(),
      .VS = code_of(pipeline, kVertex),
      .PS = code_of(pipeline, kPixel),
      .DS = code_of(pipeline, kDomain),
      .HS = code_of(pipeline, kHull),
      .GS = code_of(pipeline, kGeometry),
      .SampleMask = ~0U,
      .RasterizerState = {.FillMode = D3D12_FILL_MODE_SOLID,
                          .CullMode = D3D12_CULL_MODE_NONE,
                          .DepthClipEnable = TRUE},
      .DepthStencilState = {pipeline.rasterizes(), D3D12_DEPTH_WRITE_MASK_ZERO,
                            D3D12_COMPARISON_FUNC_LESS},
      .InputLayout = {inputs.data(), static_cast<uint32_t>(inputs.size())},
      .PrimitiveTopologyType = kind_of(pipeline.topology),
      .DSVFormat = kDepthFormat,
      .SampleDesc = {1, 0}};
  require(device.api->CreateGraphicsPipelineState(&graphics, IID_ID3D12PipelineState, Out(state)),
          "CreateGraphicsPipelineState", Fault::refused);
}

}  // namespace dxatom::runner::d3d12
