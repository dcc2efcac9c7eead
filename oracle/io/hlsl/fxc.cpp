#include "oracle/io/hlsl/fxc.h"

#include <mutex>
#include <utility>

#include "model/error.h"
#include "model/limits.h"
#include "oracle/io/hlsl/cache.h"

namespace dxatom::hlsl {
namespace {

namespace fs = std::filesystem;

constexpr double kWinePrefixSeconds = 180;

std::string variable(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

bool is_under_wsl() {
  return !variable("WSL_DISTRO_NAME").empty() || !variable("WSL_INTEROP").empty();
}

/// Empty for the one that Windows has.
fs::path library() {
  const std::string given = variable("DXATOM_D3DCOMPILER");
  if (!given.empty())
    return fs::is_directory(given) ? fs::path(given) / "d3dcompiler_47.dll" : fs::path(given);
  return is_under_wsl() ? "" : cache_folder() / "d3dcompiler_47.dll";
}

/// The launcher names a program that installs what is missing. Nothing else installs anything.
void set_up() {
  if (variable("DXATOM_SET_UP_FXC").empty()) return;
  if (std::system(R"("$DXATOM_SET_UP_FXC" >&2 </dev/null)") != 0)
    reject(
        "Microsoft's HLSL compiler could not be set up; $DXATOM_D3DCOMPILER may name a "
        "d3dcompiler_47.dll, or --compiler another compiler");
}

std::vector<std::string> fxc_command() {
  const fs::path dll = library();
  const bool has_library = dll.empty() || fs::is_regular_file(dll);
  if (!has_library && !variable("DXATOM_D3DCOMPILER").empty())
    reject("$DXATOM_D3DCOMPILER: {} is no file", dll.string());
  set_up();
  const fs::path program = helper_program("dxatom-fxc.exe");
  if (!fs::exists(program)) {
    reject(
        "no HLSL compiler: {} is missing. Install g++-mingw-w64-x86-64-posix and wine, build "
        "dxatom "
        "again, and run dxatom-fetch-fxc to get Microsoft's d3dcompiler_47.dll; or give --compiler "
        "'CMD {{in}} {{out}}'",
        program.string());
  }
  if (!dll.empty() && !fs::exists(dll)) {
    reject(
        "no HLSL compiler: run {} to fetch Microsoft's, set $DXATOM_D3DCOMPILER to a "
        "d3dcompiler_47.dll, or give --compiler 'CMD {{in}} {{out}}'",
        helper_program("dxatom-fetch-fxc").string());
  }
  if (!is_under_wsl()) return {helper_program("dxatom-wine"), "no3d", program, dll};
  if (dll.empty()) return {program};
  return {"/bin/sh", "-c", R"sh(exec "$0" "$(wslpath -aw "$1")")sh", program, dll};
}

/// Wine takes a second to start, so all shaders share one process.
class MicrosoftCompiler : public Compiler {
 public:
  MicrosoftCompiler(Sources& sources, Defines defines, double seconds)
      : sources_(sources), defines_(std::move(defines)), fxc_(std::move(idle())) {
    if (!fxc_) fxc_ = std::make_unique<Fxc>(seconds);
    fxc_->seconds = seconds;
  }
  MicrosoftCompiler(const MicrosoftCompiler&) = delete;
  ~MicrosoftCompiler() override {
    if (std::uncaught_exceptions() == 0) idle() = std::move(fxc_);
  }

  std::optional<std::string> whole_source() override {
    return fxc_->preprocess(sources_, defines_);
  }

  // Debug data leaves the code as it is, and gives the listing its #line directives.
  Compilation compile(const std::string& entry, const std::string& profile) override {
    const uint32_t flags =
        Fxc::kDebugData | (profile.ends_with("5_1") ? Fxc::kUnboundedTables : 0U);
    Compilation compiled = fxc_->compile(sources_, defines_, entry, profile, flags);
    if (compiled.container) compiled.listing = fxc_->disassemble(*compiled.container).value_or("");
    return compiled;
  }

  [[nodiscard]] bool can_be_cached() const override { return true; }

 private:
  static std::unique_ptr<Fxc>& idle() {
    static std::unique_ptr<Fxc> fxc;
    return fxc;
  }

  static inline std::mutex mutex_;
  std::lock_guard<std::mutex> lock_{mutex_};
  Sources& sources_;
  Defines defines_;
  std::unique_ptr<Fxc> fxc_;
};

}  // namespace

Fxc::Fxc(double timeout) : seconds(timeout) {
  process_.start(fxc_command());
  const protocol::Message greeting = receive(kWinePrefixSeconds);
  if (greeting[0] != protocol::kDone)
    reject("{} cannot be loaded: {}", library().string(), greeting[1]);
}

protocol::Message Fxc::receive(double timeout) {
  size_t taken = 0;
  protocol::Message message = protocol::read_message([&](size_t count) {
    if (count > limits::kCaseBytes)
      reject("the compiler's output is past the limit of {} bytes", limits::kCaseBytes);
    while (received_.size() < taken + count) {
      if (!process_.read(received_, timeout)) reject("the compiler {}", process_.exit_reason());
    }
    return received_.substr(std::exchange(taken, taken + count), count);
  });
  if (message.size() < (message.empty() || message[0] == protocol::kFailed ? 2 : 3))
    reject("the compiler did not start or answer: {}",
           without_controls(received_.substr(0, received_.find('\n')).substr(0, 200)));
  received_.erase(0, taken);
  return message;
}

protocol::Message Fxc::ask(protocol::Message request, Sources* sources, const Defines& defines) {
  if (sources != nullptr) request.push_back(sources->as_compiled(0, sources->files[0].text));
  for (const auto& [name, value] : defines) request.insert(request.end(), {name, value});
  while (true) {
    process_.write(protocol::framed(request), seconds);
    protocol::Message reply = receive(seconds);
    if (reply[0] != protocol::kInclude || sources == nullptr) return reply;
    request = {protocol::kFile};
    if (const auto file = sources->include(reply[1], std::stoul(reply[2]))) {
      request.insert(request.end(), {std::to_string(*file),
                                     sources->as_compiled(*file, sources->files[*file].text)});
    }
  }
}

std::string Fxc::preprocess(Sources& sources, const Defines& defines) {
  const protocol::Message reply = ask({protocol::kPreprocess}, &sources, defines);
  return reply[0] == protocol::kDone ? reply[1] : "";
}

Compilation Fxc::compile(Sources& sources, const Defines& defines, const std::string& entry,
                         const std::string& profile, uint32_t flags) {
  const protocol::Message reply =
      ask({protocol::kCompile, entry, profile, std::to_string(flags)}, &sources, defines);
  if (reply[0] != protocol::kDone) return {.messages = reply[1]};
  return {.container = reply[1], .messages = reply[2]};
}

std::optional<std::string> Fxc::disassemble(const std::string& container) {
  constexpr uint32_t kHexLiterals = 0x80;
  const protocol::Message reply =
      ask({protocol::kDisassemble, container, std::to_string(kHexLiterals)});
  if (reply[0] != protocol::kDone) return std::nullopt;
  return reply[1].c_str();  // without its terminator
}

std::unique_ptr<Compiler> microsoft_compiler(Sources& sources, Defines defines, double seconds) {
  return std::make_unique<MicrosoftCompiler>(sources, std::move(defines), seconds);
}

// The fetched one is pinned by its hash, and may not be there yet.
std::string microsoft_compiler_identity() {
  if (!variable("DXATOM_D3DCOMPILER").empty()) return stamp_of(library());
  return is_under_wsl() ? stamp_of("/mnt/c/Windows/System32/d3dcompiler_47.dll") : "pinned";
}

}  // namespace dxatom::hlsl
