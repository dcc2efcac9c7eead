#include "fuzz/runners/d3d12/resources.h"

#include <bit>

namespace dxatom::runner::d3d12 {
namespace {

constexpr auto kHeapType = D3D12_DESCRIPTOR_HEAP_TYPE_CBV_SRV_UAV;

D3D12_RESOURCE_DESC buffer_of(size_t bytes, D3D12_RESOURCE_FLAGS flags = D3D12_RESOURCE_FLAG_NONE) {
  return {.Dimension = D3D12_RESOURCE_DIMENSION_BUFFER,
          .Width = bytes,
          .Height = 1,
          .DepthOrArraySize = 1,
          .MipLevels = 1,
          .SampleDesc = {1, 0},
          .Layout = D3D12_TEXTURE_LAYOUT_ROW_MAJOR,
          .Flags = flags};
}

D3D12_RESOURCE_DESC texture_of(const View& view) {
  return {.Dimension =
              static_cast<D3D12_RESOURCE_DIMENSION>(D3D12_RESOURCE_DIMENSION_BUFFER + view.axes()),
          .Width = view.size[0],
          .Height = view.size[1],
          .DepthOrArraySize = static_cast<uint16_t>(view.size[2]),
          .MipLevels = static_cast<uint16_t>(view.mips),
          .Format = static_cast<DXGI_FORMAT>(view.format),
          .SampleDesc = {1, 0},
          .Flags = view.kind == ViewKind::uav ? D3D12_RESOURCE_FLAG_ALLOW_UNORDERED_ACCESS
                                              : D3D12_RESOURCE_FLAG_NONE};
}

D3D12_RESOURCE_STATES for_upload(ViewKind /*kind*/) { return D3D12_RESOURCE_STATE_COPY_DEST; }

D3D12_RESOURCE_STATES for_shaders(ViewKind kind) {
  return kind == ViewKind::uav ? D3D12_RESOURCE_STATE_UNORDERED_ACCESS
                               : D3D12_RESOURCE_STATE_GENERIC_READ;
}

D3D12_RESOURCE_STATES for_download(ViewKind kind) {
  return kind == ViewKind::uav ? D3D12_RESOURCE_STATE_COPY_SOURCE : for_shaders(kind);
}

D3D12_RESOURCE_BARRIER transition(ID3D12Resource* resource, D3D12_RESOURCE_STATES from,
                                  D3D12_RESOURCE_STATES to) {
  D3D12_RESOURCE_BARRIER barrier{D3D12_RESOURCE_BARRIER_TYPE_TRANSITION};
  barrier.Transition = {resource, D3D12_RESOURCE_BARRIER_ALL_SUBRESOURCES, from, to};
  return barrier;
}

char* map(ID3D12Resource& staging, const D3D12_RANGE& read) {
  void* bytes = nullptr;
  require(staging.Map(0, &read, &bytes), "Map");
  return static_cast<char*>(bytes);
}

template <class Description>
Description description_of(const Allocation& allocation) {
  const View& view = *allocation.view;
  auto description = describe_view<Description>(view);
  if (view.is_texture()) return description;
  auto& buffer = description.Buffer;
  description.ViewDimension = static_cast<decltype(description.ViewDimension)>(Dimension::buffer);
  buffer.FirstElement = allocation.view_offset() / view.stride;
  buffer.NumElements = view.elements;
  if (view.dimension == Dimension::structured) buffer.StructureByteStride = view.stride;
  if (view.dimension == Dimension::raw)
    buffer.Flags = static_cast<decltype(buffer.Flags)>(D3D12_BUFFER_UAV_FLAG_RAW);
  return description;
}

}  // namespace

Resources::Resources(Device& device)
    : device_(device), descriptor_bytes_(device.api->GetDescriptorHandleIncrementSize(kHeapType)) {}

void Resources::grow(size_t bytes, size_t descriptors) {
  if (bytes > bytes_) {
    bytes_ = std::bit_ceil(bytes);
    upload_ = device_.create(D3D12_HEAP_TYPE_UPLOAD, buffer_of(bytes_),
                             D3D12_RESOURCE_STATE_GENERIC_READ);
    uavs_ =
        device_.create(D3D12_HEAP_TYPE_DEFAULT,
                       buffer_of(bytes_, D3D12_RESOURCE_FLAG_ALLOW_UNORDERED_ACCESS), uavs_state_);
    readback_ =
        device_.create(D3D12_HEAP_TYPE_READBACK, buffer_of(bytes_), D3D12_RESOURCE_STATE_COPY_DEST);
  }
  if (descriptors >= descriptors_) {
    descriptors_ = std::bit_ceil(descriptors + 1);
    heap_ = device_.create({kHeapType, static_cast<uint32_t>(descriptors_),
                            D3D12_DESCRIPTOR_HEAP_FLAG_SHADER_VISIBLE});
  }
}

void Resources::describe(const Allocation& allocation, ID3D12Resource* texture,
                         D3D12_CPU_DESCRIPTOR_HANDLE at) const {
  const View& view = *allocation.view;
  if (view.kind == ViewKind::uav) {
    auto uav = description_of<D3D12_UNORDERED_ACCESS_VIEW_DESC>(allocation);
    const bool counts = view.counter != Counter::none;
    if (counts) uav.Buffer.CounterOffsetInBytes = allocation.counter;
    device_.api->CreateUnorderedAccessView(texture != nullptr ? texture : uavs_.get(),
                                           counts ? uavs_.get() : nullptr, &uav, at);
  } else if (view.kind == ViewKind::resource) {
    auto srv = description_of<D3D12_SHADER_RESOURCE_VIEW_DESC>(allocation);
    srv.Shader4ComponentMapping = D3D12_DEFAULT_SHADER_4_COMPONENT_MAPPING;
    device_.api->CreateShaderResourceView(texture != nullptr ? texture : upload_.get(), &srv, at);
  } else {
    const D3D12_CONSTANT_BUFFER_VIEW_DESC cbv{
        upload_->GetGPUVirtualAddress() + allocation.offset,
        static_cast<uint32_t>(aligned(size_t{4} * view.words, kAlignments.constants))};
    device_.api->CreateConstantBufferView(&cbv, at);
  }
}

void Resources::copy(const Texture& texture, bool upload) const {
  const auto format = static_cast<DXGI_FORMAT>(texture.allocation->view->format);
  for (const auto& [part, offset, row_pitch] : texture.allocation->footprints) {
    D3D12_TEXTURE_COPY_LOCATION image{texture.resource, D3D12_TEXTURE_COPY_TYPE_SUBRESOURCE_INDEX};
    D3D12_TEXTURE_COPY_LOCATION buffer{upload ? upload_.get() : readback_.get(),
                                       D3D12_TEXTURE_COPY_TYPE_PLACED_FOOTPRINT};
    image.SubresourceIndex = part.index;
    const auto [width, height, depth] = part.size;
    buffer.PlacedFootprint = {offset,
                              {format, width, height, depth, static_cast<uint32_t>(row_pitch)}};
    device_.commands->CopyTextureRegion(upload ? &image : &buffer, 0, 0, 0,
                                        upload ? &buffer : &image, nullptr);
  }
}

void Resources::transition_uavs(D3D12_RESOURCE_STATES state) {
  if (state == uavs_state_) return;
  const D3D12_RESOURCE_BARRIER barrier = transition(uavs_.get(), uavs_state_, state);
  device_.commands->ResourceBarrier(1, &barrier);
  uavs_state_ = state;
}

void Resources::transition_textures(StateFor from, StateFor to) const {
  std::vector<D3D12_RESOURCE_BARRIER> barriers;
  for (const Texture& texture : textures_) {
    const ViewKind kind = texture.allocation->view->kind;
    if (from(kind) != to(kind))
      barriers.push_back(transition(texture.resource, from(kind), to(kind)));
  }
  if (!barriers.empty())
    device_.commands->ResourceBarrier(static_cast<uint32_t>(barriers.size()), barriers.data());
}

void Resources::upload(const Arena& arena, size_t sets, const std::vector<size_t>& table) {
  grow(arena.bytes(), sets * table.size());
  arena.pack(map(*upload_, {0, 0}));
  upload_->Unmap(0, nullptr);
  transition_uavs(D3D12_RESOURCE_STATE_COPY_DEST);
  device_.commands->CopyBufferRegion(uavs_.get(), 0, upload_.get(), 0, arena.buffer_bytes());

  pool_.recycle();
  textures_.clear();
  std::vector<ID3D12Resource*> textures;  // for each allocation; null for a buffer
  for (const Allocation& allocation : arena.allocations()) {
    const View& view = *allocation.view;
    const auto make = [&] {
      return device_.create(D3D12_HEAP_TYPE_DEFAULT, texture_of(view), for_upload(view.kind));
    };
    textures.push_back(view.is_texture() ? pool_.take(view, make).get() : nullptr);
    if (view.is_texture())
      copy(textures_.emplace_back(Texture{&allocation, textures.back()}), true);
  }
  transition_textures(for_upload, for_shaders);

  D3D12_CPU_DESCRIPTOR_HANDLE descriptor = heap_->GetCPUDescriptorHandleForHeapStart();
  for (size_t set = 0; set < sets; ++set) {
    for (const size_t view : table) {
      const size_t index = set * (textures.size() / sets) + view;
      describe(arena.allocations()[index], textures[index], descriptor);
      descriptor.ptr += descriptor_bytes_;
    }
  }
}

void Resources::bind() {
  transition_uavs(D3D12_RESOURCE_STATE_UNORDERED_ACCESS);
  ID3D12DescriptorHeap* heap = heap_.get();
  device_.commands->SetDescriptorHeaps(1, &heap);
}

D3D12_GPU_DESCRIPTOR_HANDLE Resources::table_at(size_t descriptor) const {
  return {heap_->GetGPUDescriptorHandleForHeapStart().ptr + descriptor * descriptor_bytes_};
}

void Resources::submit() {
  transition_uavs(D3D12_RESOURCE_STATE_COMMON);  // to which Windows lets every buffer decay
  device_.submit();
}

Words Resources::download(const Arena& arena) {
  transition_uavs(D3D12_RESOURCE_STATE_COPY_SOURCE);
  transition_textures(for_shaders, for_download);
  device_.commands->CopyBufferRegion(readback_.get(), 0, uavs_.get(), 0, arena.buffer_bytes());
  for (const Texture& texture : textures_) {
    if (texture.allocation->view->kind == ViewKind::uav) copy(texture, false);
  }
  transition_textures(for_download, for_upload);
  submit();

  Words result = arena.unpack(map(*readback_, {0, arena.bytes()}));
  const D3D12_RANGE nothing{0, 0};
  readback_->Unmap(0, &nothing);
  return result;
}

}  // namespace dxatom::runner::d3d12
