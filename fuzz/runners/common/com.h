#pragma once

#include <cstdio>
#include <cstring>
#include <memory>

#include "fuzz/runners/common/driver.h"

/// What Direct3D 11 and 12 have in common.
namespace dxatom::runner {

struct Release {
  void operator()(auto* object) const { object->Release(); }
};

template <class T>
using ComPtr = std::unique_ptr<T, Release>;

/// Throws if `call` gave a failing HRESULT.
inline void require(int32_t result, const char* call, Fault fault = Fault::crashed) {
  if (result >= 0) return;
  const auto code = static_cast<uint32_t>(result);
  if (code == 0x8007000e && fault == Fault::crashed) throw std::bad_alloc();  // E_OUTOFMEMORY
  // DXGI_ERROR_DEVICE_REMOVED, _HUNG and _RESET, and DXGI_ERROR_DRIVER_INTERNAL_ERROR.
  const bool lost = (code >= 0x887a0005 && code <= 0x887a0007) || code == 0x887a0020;
  std::array<char, 200> message{};
  std::snprintf(message.data(), message.size(), "%s%s failed with 0x%08x",
                lost ? "the device was lost: " : "", call, code);
  throw TargetError(lost ? Fault::device_lost : fault, message.data());
}

/// Stands for the last argument of a call that creates an object, and hands that to its owner.
template <class T>
class Out {
 public:
  explicit Out(ComPtr<T>& owner) : owner_(owner) {}
  Out(const Out&) = delete;
  ~Out() { owner_.reset(object_); }

  operator T**() { return &object_; }
  operator void**() { return reinterpret_cast<void**>(&object_); }

 private:
  ComPtr<T>& owner_;
  T* object_ = nullptr;
};

/// Throws if the device lacks a typed view of the job. `query` gives the bits of a DXGI format's
/// support, which the two APIs number alike.
template <class Query>
void require_formats(const Job& job, Query query) {
  constexpr uint32_t kR32Float = 41, kR32Sint = 43;  // these and R32_UINT are never optional
  constexpr uint32_t kBuffer = 0x1, kTexture1d = 0x10, kLoad = 0x100, kTypedUav = 0x2000000;
  for (const InputSet& set : job.sets) {
    for (const View& view : set.views) {
      if (!view.is_typed() || (view.format >= kR32Float && view.format <= kR32Sint)) continue;
      const uint32_t needed = (view.is_texture() ? kTexture1d << (view.axes() - 1) : kBuffer) |
                              (view.kind == ViewKind::uav ? kTypedUav : kLoad);
      if ((query(view.format) & needed) == needed) continue;
      throw TargetError(Fault::unsupported, "the device has no such view of DXGI format " +
                                                std::to_string(view.format));
    }
  }
}

template <class Element>
std::vector<Element> input_elements(const Pipeline& pipeline) {
  std::vector<Element> inputs;
  inputs.reserve(pipeline.attributes.size());
  for (const Attribute& each : pipeline.attributes)
    inputs.push_back(
        {each.semantic.c_str(), each.index, static_cast<decltype(Element::Format)>(each.format)});
  return inputs;
}

/// Either API's description of a view: complete for a texture, and only the format for a buffer.
/// The members of its union start alike.
template <class Description>
Description describe_view(const View& view) {
  Description description;
  std::memset(&description, 0, sizeof description);
  description.Format = static_cast<decltype(description.Format)>(view.format);
  if (!view.is_texture()) return description;
  description.ViewDimension = static_cast<decltype(description.ViewDimension)>(view.dimension);
  if constexpr (requires { description.Texture2D.MipLevels; }) {
    description.Texture2D.MostDetailedMip = view.mip;
    description.Texture2D.MipLevels = 1;
  } else if (view.dimension == Dimension::texture3d) {
    description.Texture3D = {view.mip, view.first_slice, view.slices_in_view()};
  } else {
    description.Texture2D.MipSlice = view.mip;
  }
  const auto set_slices = [&](auto& array) {
    array.FirstArraySlice = view.first_slice;
    array.ArraySize = view.slices_in_view();
  };
  if (view.dimension == Dimension::texture1darray) set_slices(description.Texture1DArray);
  if (view.dimension == Dimension::texture2darray) set_slices(description.Texture2DArray);
  return description;
}

}  // namespace dxatom::runner
