// dxatom-fxc.exe [DLL]: serves Microsoft's d3dcompiler_47.dll on standard input and output.

#include <d3dcompiler.h>
#include <fcntl.h>
#include <io.h>
#include <windows.h>

#include <cstdio>
#include <list>
#include <map>

#include "oracle/io/hlsl/fxc_protocol.h"

namespace dxatom::hlsl::protocol {
namespace {

Message receive() {
  return read_message([](size_t count) {
    std::string bytes(count, '\0');
    if (std::fread(bytes.data(), 1, count, stdin) != count) ExitProcess(EXIT_SUCCESS);
    return bytes;
  });
}

void answer(const Message& message) {
  const std::string bytes = framed(message);
  std::fwrite(bytes.data(), 1, bytes.size(), stdout);
  std::fflush(stdout);
}

class Includes final : public ID3DInclude {
 public:
  HRESULT STDMETHODCALLTYPE Open(D3D_INCLUDE_TYPE, const char* name, const void* includer,
                                 const void** text, UINT* size) override {
    answer({kInclude, name, numbers_.contains(includer) ? numbers_[includer] : "0"});
    const Message file = receive();
    if (file.size() < 3) return E_FAIL;
    *text = texts_.emplace_back(file[2]).data();
    *size = static_cast<UINT>(file[2].size());
    numbers_[*text] = file[1];
    return S_OK;
  }
  HRESULT STDMETHODCALLTYPE Close(const void*) override { return S_OK; }

 private:
  std::list<std::string> texts_;
  std::map<const void*, std::string> numbers_;
};

std::string take(ID3DBlob* blob) {
  if (blob == nullptr) return {};
  std::string bytes(static_cast<const char*>(blob->GetBufferPointer()), blob->GetBufferSize());
  blob->Release();
  return bytes;
}

std::vector<D3D_SHADER_MACRO> macros_in(const Message& request, size_t first) {
  std::vector<D3D_SHADER_MACRO> macros;
  for (size_t i = first; i + 1 < request.size(); i += 2)
    macros.push_back({request[i].c_str(), request[i + 1].c_str()});
  macros.push_back({});
  return macros;
}

template <class Function>
Function* function_in(HMODULE library, const char* name) {
  return reinterpret_cast<Function*>(reinterpret_cast<void*>(GetProcAddress(library, name)));
}

class Compiler {
 public:
  explicit Compiler(HMODULE library)
      : preprocess_(function_in<decltype(D3DPreprocess)>(library, "D3DPreprocess")),
        compile_(function_in<decltype(D3DCompile)>(library, "D3DCompile")),
        disassemble_(function_in<decltype(D3DDisassemble)>(library, "D3DDisassemble")) {}

  [[nodiscard]] bool is_whole() const {
    return preprocess_ != nullptr && compile_ != nullptr && disassemble_ != nullptr;
  }

  [[nodiscard]] Message serve(const Message& request) const {
    Includes includes;
    ID3DBlob* output = nullptr;
    ID3DBlob* messages = nullptr;
    HRESULT result = E_NOTIMPL;
    if (request.at(0) == kPreprocess) {
      const std::string& source = request.at(1);
      result = preprocess_(source.data(), source.size(), "", macros_in(request, 2).data(),
                           &includes, &output, &messages);
    } else if (request[0] == kCompile) {
      const std::string& source = request.at(4);
      result = compile_(source.data(), source.size(), "", macros_in(request, 5).data(), &includes,
                        request[1].c_str(), request[2].c_str(), std::stoul(request[3]), 0, &output,
                        &messages);
    } else if (request[0] == kDisassemble) {
      result = disassemble_(request.at(1).data(), request[1].size(), std::stoul(request.at(2)),
                            nullptr, &output);
    }
    const std::string text = take(messages).c_str();
    if (SUCCEEDED(result)) return {kDone, take(output), text};
    char code[32];
    std::snprintf(code, sizeof code, "error 0x%08lx", result);
    return {kFailed, text.empty() ? code : text};
  }

 private:
  decltype(D3DPreprocess)* preprocess_;
  decltype(D3DCompile)* compile_;
  decltype(D3DDisassemble)* disassemble_;
};

int serve(const wchar_t* library) {
  _setmode(_fileno(stdin), _O_BINARY);
  _setmode(_fileno(stdout), _O_BINARY);
  // A crash must end the process, not wait in a dialog or a debugger.
  SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);
  SetUnhandledExceptionFilter([](EXCEPTION_POINTERS*) -> LONG {
    return TerminateProcess(GetCurrentProcess(), EXIT_FAILURE);
  });
  HMODULE loaded = LoadLibraryW(library);
  const Compiler compiler(loaded);
  if (loaded == nullptr || !compiler.is_whole()) {
    answer({kFailed, "it is not a d3dcompiler_47.dll for x86-64"});
    return EXIT_FAILURE;
  }
  answer({kDone, "", ""});
  while (true) answer(compiler.serve(receive()));
}

}  // namespace
}  // namespace dxatom::hlsl::protocol

extern "C" int wmain(int count, wchar_t** arguments) {
  return dxatom::hlsl::protocol::serve(count > 1 ? arguments[1] : L"d3dcompiler_47.dll");
}
