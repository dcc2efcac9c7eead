#include "fuzz/runners/d3d11/shaders.h"

namespace dxatom::runner::d3d11 {
namespace {

using Api = ID3D11Device;
using Context = ID3D11DeviceContext;

template <class Shader>
void set_shader(Device& device, const std::string& code,
                HRESULT (Api::*create)(const void*, SIZE_T, ID3D11ClassLinkage*, Shader**),
                void (Context::*set)(Shader*, ID3D11ClassInstance* const*, UINT)) {
  if (code.empty()) return;
  ComPtr<Shader> shader;
  require((*device.api.*create)(code.data(), code.size(), nullptr, Out(shader)),
          "creating the shader", Fault::refused);
  (*device.context.*set)(shader.get(), nullptr, 0);
  if (!std::is_same_v<Shader, ID3D11ComputeShader>)
    device.graphics_shaders.push_back(std::move(shader));
}

void use_vertices(Device& device, const Pipeline& pipeline) {
  device.context->IASetPrimitiveTopology(static_cast<D3D_PRIMITIVE_TOPOLOGY>(pipeline.topology));
  if (pipeline.attributes.empty()) return;
  const auto inputs = input_elements<D3D11_INPUT_ELEMENT_DESC>(pipeline);
  const std::string& code = pipeline.shaders[kVertex];
  ComPtr<ID3D11InputLayout> layout;
  require(device.api->CreateInputLayout(inputs.data(), inputs.size(), code.data(), code.size(),
                                        Out(layout)),
          "CreateInputLayout", Fault::refused);
  device.context->IASetInputLayout(layout.get());

  const D3D11_BUFFER_DESC description{sizeof kVertices, D3D11_USAGE_IMMUTABLE,
                                      D3D11_BIND_VERTEX_BUFFER};
  const D3D11_SUBRESOURCE_DATA data{kVertices};
  const auto vertices = device.create(&Api::CreateBuffer, "CreateBuffer", description, &data);
  ID3D11Buffer* buffer = vertices.get();
  const UINT stride = pipeline.vertex_stride(), offset = 0;
  device.context->IASetVertexBuffers(0, 1, &buffer, &stride, &offset);
}

void use_depth_test(Device& device, bool enabled) {
  constexpr D3D11_DEPTH_STENCILOP_DESC kKeep{D3D11_STENCIL_OP_KEEP, D3D11_STENCIL_OP_KEEP,
                                             D3D11_STENCIL_OP_KEEP, D3D11_COMPARISON_ALWAYS};
  const D3D11_DEPTH_STENCIL_DESC test{.DepthEnable = enabled,
                                      .DepthWriteMask = D3D11_DEPTH_WRITE_MASK_ZERO,
                                      .DepthFunc = D3D11_COMPARISON_LESS,
                                      .FrontFace = kKeep,
                                      .BackFace = kKeep};
  ComPtr<ID3D11DepthStencilState> state;
  require(device.api->CreateDepthStencilState(&test, Out(state)), "CreateDepthStencilState");
  device.context->OMSetDepthStencilState(state.get(), 0);
}

}  // namespace

// The default states do the rest: kVertices' triangles face the front, and a null sampler is valid.
void use_shaders(Device& device, const Pipeline& pipeline) {
  device.context->ClearState();
  const auto& code = pipeline.shaders;
  set_shader(device, code[kPixel], &Api::CreatePixelShader, &Context::PSSetShader);
  set_shader(device, code[kVertex], &Api::CreateVertexShader, &Context::VSSetShader);
  set_shader(device, code[kGeometry], &Api::CreateGeometryShader, &Context::GSSetShader);
  set_shader(device, code[kHull], &Api::CreateHullShader, &Context::HSSetShader);
  set_shader(device, code[kDomain], &Api::CreateDomainShader, &Context::DSSetShader);
  set_shader(device, code[kCompute], &Api::CreateComputeShader, &Context::CSSetShader);
  if (pipeline.stage == kCompute) return;
  use_vertices(device, pipeline);
  use_depth_test(device, pipeline.rasterizes());
}

void bind(Device& device, Stage stage, uint32_t slot, ID3D11Buffer* constants) {
  constexpr std::array kSet{&Context::PSSetConstantBuffers, &Context::VSSetConstantBuffers,
                            &Context::GSSetConstantBuffers, &Context::HSSetConstantBuffers,
                            &Context::DSSetConstantBuffers, &Context::CSSetConstantBuffers};
  (*device.context.*kSet[stage])(slot, 1, &constants);
}

void bind(Device& device, Stage stage, uint32_t slot, ID3D11ShaderResourceView* resource) {
  constexpr std::array kSet{&Context::PSSetShaderResources, &Context::VSSetShaderResources,
                            &Context::GSSetShaderResources, &Context::HSSetShaderResources,
                            &Context::DSSetShaderResources, &Context::CSSetShaderResources};
  (*device.context.*kSet[stage])(slot, 1, &resource);
}

}  // namespace dxatom::runner::d3d11
