#include "fuzz/runners/d3d11/resource.h"

#include "fuzz/runners/common/subresources.h"

namespace dxatom::runner::d3d11 {
namespace {

constexpr size_t kVectorBytes = 16;

ComPtr<ID3D11Resource> create_texture(Device& device, const View& view, D3D11_USAGE usage,
                                      UINT binds) {
  const auto [width, height, layers] = view.size;
  const auto format = static_cast<DXGI_FORMAT>(view.format);
  const UINT cpu = usage == D3D11_USAGE_STAGING ? D3D11_CPU_ACCESS_READ : 0;
  if (view.axes() == 1)
    return device.create(&ID3D11Device::CreateTexture1D, "CreateTexture1D",
                         {width, view.mips, layers, format, usage, binds, cpu});
  if (view.axes() == 2)
    return device.create(&ID3D11Device::CreateTexture2D, "CreateTexture2D",
                         {width, height, view.mips, layers, format, {1, 0}, usage, binds, cpu});
  return device.create(&ID3D11Device::CreateTexture3D, "CreateTexture3D",
                       {width, height, layers, view.mips, format, usage, binds, cpu});
}

ComPtr<ID3D11Resource> create_memory(Device& device, const View& view) {
  const UINT binds =
      view.kind == ViewKind::uav ? D3D11_BIND_UNORDERED_ACCESS : D3D11_BIND_SHADER_RESOURCE;
  if (view.is_texture()) return create_texture(device, view, D3D11_USAGE_DEFAULT, binds);
  D3D11_BUFFER_DESC buffer{4 * view.words, D3D11_USAGE_DEFAULT, binds};
  if (view.kind == ViewKind::constants) {
    buffer.ByteWidth = aligned(buffer.ByteWidth, kVectorBytes);
    buffer.BindFlags = D3D11_BIND_CONSTANT_BUFFER;
  } else if (view.dimension == Dimension::raw) {
    buffer.MiscFlags = D3D11_RESOURCE_MISC_BUFFER_ALLOW_RAW_VIEWS;
  } else if (view.dimension == Dimension::structured) {
    buffer.MiscFlags = D3D11_RESOURCE_MISC_BUFFER_STRUCTURED;
    buffer.StructureByteStride = view.stride;
  }
  return device.create(&ID3D11Device::CreateBuffer, "CreateBuffer", buffer);
}

D3D11_UNORDERED_ACCESS_VIEW_DESC uav_of(const View& view) {
  auto uav = describe_view<D3D11_UNORDERED_ACCESS_VIEW_DESC>(view);
  if (view.is_texture()) return uav;
  uav.ViewDimension = D3D11_UAV_DIMENSION_BUFFER;
  uav.Buffer = {view.first_element, view.elements};
  if (view.dimension == Dimension::raw) uav.Buffer.Flags = D3D11_BUFFER_UAV_FLAG_RAW;
  if (view.counter == Counter::ordered) uav.Buffer.Flags = D3D11_BUFFER_UAV_FLAG_COUNTER;
  if (view.counter == Counter::append) uav.Buffer.Flags = D3D11_BUFFER_UAV_FLAG_APPEND;
  return uav;
}

D3D11_SHADER_RESOURCE_VIEW_DESC srv_of(const View& view) {
  auto srv = describe_view<D3D11_SHADER_RESOURCE_VIEW_DESC>(view);
  if (view.is_texture()) return srv;
  srv.ViewDimension = D3D11_SRV_DIMENSION_BUFFEREX;
  srv.BufferEx = {view.first_element, view.elements};
  if (view.dimension == Dimension::raw) srv.BufferEx.Flags = D3D11_BUFFEREX_SRV_FLAG_RAW;
  return srv;
}

D3D11_MAPPED_SUBRESOURCE map(Device& device, ID3D11Resource& staging, UINT subresource) {
  D3D11_MAPPED_SUBRESOURCE mapped{};
  require(device.context->Map(&staging, subresource, D3D11_MAP_READ, 0, &mapped), "Map");
  return mapped;
}

}  // namespace

Resource::Resource(Device& device, const View& view) : memory(create_memory(device, view)) {
  if (view.kind == ViewKind::uav) {
    const auto description = uav_of(view);
    require(device.api->CreateUnorderedAccessView(memory.get(), &description, Out(uav)),
            "CreateUnorderedAccessView");
  } else if (view.kind == ViewKind::resource) {
    const auto description = srv_of(view);
    require(device.api->CreateShaderResourceView(memory.get(), &description, Out(srv)),
            "CreateShaderResourceView");
  }
}

void upload(Device& device, ID3D11Resource& memory, const View& view, const uint32_t* words) {
  Words padded;
  if (view.kind == ViewKind::constants) {
    padded.assign(words, words + view.words);
    padded.resize(aligned(view.words, kVectorBytes / 4));
  }
  const auto* bytes = reinterpret_cast<const char*>(padded.empty() ? words : padded.data());
  if (!view.is_texture())
    return device.context->UpdateSubresource(&memory, 0, nullptr, bytes, 0, 0);
  for (const Subresource& part : subresources_of(view)) {
    device.context->UpdateSubresource(&memory, part.index, nullptr, bytes + part.first_byte,
                                      part.row_bytes, part.row_bytes * part.size[1]);
  }
}

ComPtr<ID3D11Resource> staging_buffer(Device& device, size_t bytes) {
  return device.create(&ID3D11Device::CreateBuffer, "CreateBuffer",
                       {static_cast<UINT>(bytes), D3D11_USAGE_STAGING, 0, D3D11_CPU_ACCESS_READ});
}

ComPtr<ID3D11Resource> staging_texture(Device& device, const View& view) {
  return create_texture(device, view, D3D11_USAGE_STAGING, 0);
}

void read_buffer(Device& device, ID3D11Resource& staging, Words& words) {
  const auto* mapped = static_cast<const uint32_t*>(map(device, staging, 0).pData);
  words.assign(mapped, mapped + words.size());
  device.context->Unmap(&staging, 0);
}

void read_texture(Device& device, ID3D11Resource& staging, const View& view, uint32_t* words) {
  auto* to = reinterpret_cast<char*>(words);
  std::memset(to, 0, size_t{4} * view.words);
  for (const Subresource& part : subresources_of(view)) {
    const D3D11_MAPPED_SUBRESOURCE mapped = map(device, staging, part.index);
    for (size_t z = 0; z < part.size[2]; ++z) {
      const char* plane = static_cast<const char*>(mapped.pData) + z * mapped.DepthPitch;
      for (size_t y = 0; y < part.size[1]; ++y, to += part.row_bytes)
        std::memcpy(to, plane + y * mapped.RowPitch, part.row_bytes);
    }
    device.context->Unmap(&staging, part.index);
  }
}

}  // namespace dxatom::runner::d3d11
