#include "fuzz/runners/windows/adapter.h"

#include <GL/gl.h>
#include <dxgi1_6.h>

#include <cstdlib>

namespace dxatom::runner {
namespace {

std::string name_of(const DXGI_ADAPTER_DESC1& adapter) {
  std::array<char, 4 * sizeof adapter.Description> name{};
  WideCharToMultiByte(CP_UTF8, 0, adapter.Description, -1, name.data(), name.size(), nullptr,
                      nullptr);
  return name.data();
}

/// Wine's OpenGL renderer names its adapter after some well-known card, so ask OpenGL itself.
void name_opengl_device(Hello& hello) {
  const char* settings = std::getenv("WINE_D3D_CONFIG");
  if (settings == nullptr || !contains_ignoring_case(settings, "renderer=gl")) return;
  HWND window = CreateWindowA("STATIC", "", 0, 0, 0, 1, 1, nullptr, nullptr, nullptr, nullptr);
  HDC surface = GetDC(window);
  const PIXELFORMATDESCRIPTOR format{sizeof format, 1, PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL};
  SetPixelFormat(surface, ChoosePixelFormat(surface, &format), &format);
  HGLRC context = wglCreateContext(surface);
  if (context != nullptr && wglMakeCurrent(surface, context) != FALSE) {
    hello.device = reinterpret_cast<const char*>(glGetString(GL_RENDERER));
    hello.driver.append(", OpenGL ").append(reinterpret_cast<const char*>(glGetString(GL_VERSION)));
    wglMakeCurrent(nullptr, nullptr);
  }
  wglDeleteContext(context);
  DestroyWindow(window);
}

std::string driver_of(IDXGIAdapter1& adapter) {
  // Wine makes up a driver version, so its own says more. dxatom-wine names what replaces its DLLs.
  if (const FARPROC wine = GetProcAddress(GetModuleHandleA("ntdll.dll"), "wine_get_version")) {
    const char* layer = std::getenv("DXATOM_WINE_DIRECT3D");
    return (layer != nullptr ? layer + std::string(" on Wine ") : "Wine ") +
           reinterpret_cast<const char* (*)()>(reinterpret_cast<void (*)()>(wine))();
  }
  LARGE_INTEGER version{};
  if (FAILED(adapter.CheckInterfaceSupport(IID_IDXGIDevice, &version))) return "unknown driver";
  std::string text = "driver ";
  for (int shift = 48; shift >= 0; shift -= 16)
    text += std::to_string(version.QuadPart >> shift & 0xffff) + (shift > 0 ? "." : "");
  return text;
}

/// Discrete GPUs come first where DXGI can tell. Otherwise that of the main display does.
ComPtr<IDXGIAdapter1> adapter_at(IDXGIFactory1& factory, uint32_t index) {
  ComPtr<IDXGIFactory6> newer;
  ComPtr<IDXGIAdapter1> adapter;
  if (SUCCEEDED(factory.QueryInterface(__uuidof(IDXGIFactory6), Out(newer)))) {
    newer->EnumAdapterByGpuPreference(index, DXGI_GPU_PREFERENCE_HIGH_PERFORMANCE,
                                      IID_IDXGIAdapter1, Out(adapter));
  } else {
    factory.EnumAdapters1(index, Out(adapter));
  }
  return adapter;
}

}  // namespace

ComPtr<IDXGIAdapter1> choose_adapter(const std::string& wanted, Hello& hello) {
  ComPtr<IDXGIFactory1> factory;
  require(CreateDXGIFactory1(IID_IDXGIFactory1, Out(factory)), "CreateDXGIFactory1");
  std::string others;
  for (uint32_t index = 0;; ++index) {
    ComPtr<IDXGIAdapter1> adapter = adapter_at(*factory, index);
    if (!adapter) break;
    DXGI_ADAPTER_DESC1 description;
    require(adapter->GetDesc1(&description), "GetDesc1");
    hello.device = name_of(description);
    hello.driver = driver_of(*adapter);
    name_opengl_device(hello);
    const bool is_warp = (description.Flags & DXGI_ADAPTER_FLAG_SOFTWARE) != 0;
    if (wanted == "warp" ? is_warp : contains_ignoring_case(hello.device, wanted)) return adapter;
    others += "; there is " + hello.device;
  }
  throw TargetError(Fault::cannot_start, "no adapter is named '" + wanted + "'" + others);
}

}  // namespace dxatom::runner
