#include "fuzz/targets/d3d12/resource.h"

namespace dxatom::d3d12 {
namespace {

using protocol::Shape;
using protocol::Use;

size_t aligned(size_t bytes, size_t to) { return (bytes + to - 1) / to * to; }

D3D12_RESOURCE_DESC buffer_of(size_t bytes) {
  return {.Dimension = D3D12_RESOURCE_DIMENSION_BUFFER,
          .Width = bytes,
          .Height = 1,
          .DepthOrArraySize = 1,
          .MipLevels = 1,
          .SampleDesc = {1, 0},
          .Layout = D3D12_TEXTURE_LAYOUT_ROW_MAJOR};
}

Owned<ID3D12Resource> create(Device& device, D3D12_HEAP_TYPE type,
                             const D3D12_RESOURCE_DESC& description) {
  const D3D12_HEAP_PROPERTIES heap{.Type = type};
  const auto state = type == D3D12_HEAP_TYPE_UPLOAD ? D3D12_RESOURCE_STATE_GENERIC_READ
                                                    : D3D12_RESOURCE_STATE_COPY_DEST;
  return make<ID3D12Resource>("CreateCommittedResource", [&](void** out) {
    return device.api->CreateCommittedResource(&heap, D3D12_HEAP_FLAG_NONE, &description, state,
                                               nullptr, IID_ID3D12Resource, out);
  });
}

char* map(ID3D12Resource* staging) {
  void* bytes = nullptr;
  require(staging->Map(0, nullptr, &bytes), "Map");
  return static_cast<char*>(bytes);
}

}  // namespace

Resource::Resource(Device& device, const protocol::View& view, const std::vector<uint32_t>& words)
    : device_(&device),
      view_(view),
      words_(words.size()),
      bytes_(aligned(4 * words_, view.use == Use::constants ? 256 : 4)) {
  if (is_texture()) {
    const auto [width, height, layers] = view.size;
    const uint32_t depth = view.shape == Shape::texture3d ? layers : 1;
    const auto pitch = static_cast<uint32_t>(aligned(size_t{4} * width, 256));
    bytes_ = 0;
    for (uint32_t slice = 0; slice < layers / depth; ++slice) {
      slices_.push_back({bytes_, {format(), width, height, depth, pitch}});
      bytes_ += aligned(size_t{pitch} * height * depth, 512);
    }
  }
  resource_ = create(device, D3D12_HEAP_TYPE_DEFAULT, description());
  upload_ = create(device, D3D12_HEAP_TYPE_UPLOAD, buffer_of(bytes_));
  if (view.use == Use::uav) readback_ = create(device, D3D12_HEAP_TYPE_READBACK, buffer_of(bytes_));
  char* staged = map(upload_.get());
  std::memset(staged, 0, bytes_);
  for (size_t i = 0; i < words_; ++i) std::memcpy(staged + staged_at(i), &words[i], 4);
  upload_->Unmap(0, nullptr);
  copy(upload_.get(), true);
  transition(D3D12_RESOURCE_STATE_COPY_DEST,
             view.use == Use::uav        ? D3D12_RESOURCE_STATE_UNORDERED_ACCESS
             : view.use == Use::resource ? D3D12_RESOURCE_STATE_NON_PIXEL_SHADER_RESOURCE
                                         : D3D12_RESOURCE_STATE_VERTEX_AND_CONSTANT_BUFFER);
}

DXGI_FORMAT Resource::format() const {
  if (view_.shape == Shape::raw) return DXGI_FORMAT_R32_TYPELESS;
  if (view_.shape == Shape::structured) return DXGI_FORMAT_UNKNOWN;
  return view_.is_signed != 0 ? DXGI_FORMAT_R32_SINT : DXGI_FORMAT_R32_UINT;
}

D3D12_RESOURCE_DESC Resource::description() const {
  D3D12_RESOURCE_DESC result = buffer_of(bytes_);
  if (view_.use == Use::uav) result.Flags = D3D12_RESOURCE_FLAG_ALLOW_UNORDERED_ACCESS;
  if (!is_texture()) return result;
  result.Dimension = view_.shape == Shape::texture3d   ? D3D12_RESOURCE_DIMENSION_TEXTURE3D
                     : view_.shape >= Shape::texture2d ? D3D12_RESOURCE_DIMENSION_TEXTURE2D
                                                       : D3D12_RESOURCE_DIMENSION_TEXTURE1D;
  result.Width = view_.size[0];
  result.Height = view_.size[1];
  result.DepthOrArraySize = static_cast<uint16_t>(view_.size[2]);
  result.Format = format();
  result.Layout = D3D12_TEXTURE_LAYOUT_UNKNOWN;
  return result;
}

size_t Resource::staged_at(size_t word) const {
  if (!is_texture()) return 4 * word;
  const D3D12_SUBRESOURCE_FOOTPRINT& slice = slices_[0].Footprint;
  const size_t row = word / slice.Width;
  const size_t rows = size_t{slice.Height} * slice.Depth;
  return slices_[row / rows].Offset + row % rows * slice.RowPitch + word % slice.Width * 4;
}

void Resource::copy(ID3D12Resource* staging, bool upload) const {
  ID3D12Resource* own = resource_.get();
  if (!is_texture())
    device_->commands->CopyBufferRegion(upload ? own : staging, 0, upload ? staging : own, 0,
                                        bytes_);
  for (uint32_t slice = 0; slice < slices_.size(); ++slice) {
    D3D12_TEXTURE_COPY_LOCATION texture{own, D3D12_TEXTURE_COPY_TYPE_SUBRESOURCE_INDEX};
    D3D12_TEXTURE_COPY_LOCATION buffer{staging, D3D12_TEXTURE_COPY_TYPE_PLACED_FOOTPRINT};
    texture.SubresourceIndex = slice;
    buffer.PlacedFootprint = slices_[slice];
    device_->commands->CopyTextureRegion(upload ? &texture : &buffer, 0, 0, 0,
                                         upload ? &buffer : &texture, nullptr);
  }
}

void Resource::transition(D3D12_RESOURCE_STATES from, D3D12_RESOURCE_STATES to) const {
  D3D12_RESOURCE_BARRIER barrier{D3D12_RESOURCE_BARRIER_TYPE_TRANSITION};
  barrier.Transition = {resource_.get(), D3D12_RESOURCE_BARRIER_ALL_SUBRESOURCES, from, to};
  device_->commands->ResourceBarrier(1, &barrier);
}

D3D12_UNORDERED_ACCESS_VIEW_DESC Resource::uav() const {
  D3D12_UNORDERED_ACCESS_VIEW_DESC result;
  std::memset(&result, 0, sizeof result);
  result.Format = format();
  switch (view_.shape) {
    case Shape::texture1d: result.ViewDimension = D3D12_UAV_DIMENSION_TEXTURE1D; break;
    case Shape::texture2d: result.ViewDimension = D3D12_UAV_DIMENSION_TEXTURE2D; break;
    case Shape::texture1darray:
      result.ViewDimension = D3D12_UAV_DIMENSION_TEXTURE1DARRAY;
      result.Texture1DArray.ArraySize = view_.size[2];
      break;
    case Shape::texture2darray:
      result.ViewDimension = D3D12_UAV_DIMENSION_TEXTURE2DARRAY;
      result.Texture2DArray.ArraySize = view_.size[2];
      break;
    case Shape::texture3d:
      result.ViewDimension = D3D12_UAV_DIMENSION_TEXTURE3D;
      result.Texture3D.WSize = view_.size[2];
      break;
    default:
      result.ViewDimension = D3D12_UAV_DIMENSION_BUFFER;
      result.Buffer = {
          view_.first_element, view_.elements, view_.shape == Shape::structured ? view_.stride : 0,
          0, view_.shape == Shape::raw ? D3D12_BUFFER_UAV_FLAG_RAW : D3D12_BUFFER_UAV_FLAG_NONE};
  }
  return result;
}

void Resource::describe(D3D12_CPU_DESCRIPTOR_HANDLE descriptor, const Resource* counter) const {
  if (view_.use == Use::uav) {
    const auto view = uav();
    device_->api->CreateUnorderedAccessView(resource_.get(),
                                            counter != nullptr ? counter->resource_.get() : nullptr,
                                            &view, descriptor);
  } else if (view_.use == Use::resource) {
    D3D12_SHADER_RESOURCE_VIEW_DESC view{format(), D3D12_SRV_DIMENSION_BUFFER,
                                         D3D12_DEFAULT_SHADER_4_COMPONENT_MAPPING};
    const bool raw = view_.shape == Shape::raw;
    view.Buffer = {view_.first_element, view_.elements, raw ? 0 : view_.stride,
                   raw ? D3D12_BUFFER_SRV_FLAG_RAW : D3D12_BUFFER_SRV_FLAG_NONE};
    device_->api->CreateShaderResourceView(resource_.get(), &view, descriptor);
  } else {
    const D3D12_CONSTANT_BUFFER_VIEW_DESC view{resource_->GetGPUVirtualAddress(),
                                               static_cast<uint32_t>(bytes_)};
    device_->api->CreateConstantBufferView(&view, descriptor);
  }
}

void Resource::record_readback() const {
  transition(D3D12_RESOURCE_STATE_UNORDERED_ACCESS, D3D12_RESOURCE_STATE_COPY_SOURCE);
  copy(readback_.get(), false);
}

std::vector<uint32_t> Resource::words() const {
  std::vector<uint32_t> result(words_);
  const char* staged = map(readback_.get());
  for (size_t i = 0; i < words_; ++i) std::memcpy(&result[i], staged + staged_at(i), 4);
  readback_->Unmap(0, nullptr);
  return result;
}

}  // namespace dxatom::d3d12
