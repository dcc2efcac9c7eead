#include "fuzz/runners/vulkan/translator.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>
#include <vkd3d_shader.h>

#include <cstring>
#include <fstream>
#include <iterator>
#include <optional>

#include "model/spirv/validity.h"
#include "oracle/io/shell.h"

namespace dxatom::runner::vulkan {
namespace {

constexpr size_t kMaxCached = 64, kMaxRemarkBytes = 2000;

[[noreturn]] void fail_translator(const std::string& what) {
  throw TargetError(Fault::translator, "the translator " + what);
}

/// A failure of the machine, which must not be filed as the driver's or the translator's.
[[noreturn]] void fail_host(const std::string& what) {
  throw TargetError(Fault::cannot_start, what);
}

std::string by_library(const std::string& dxbc, bool has_demote, std::string& remarks) {
  constexpr auto kDemote = VKD3D_SHADER_SPIRV_EXTENSION_EXT_DEMOTE_TO_HELPER_INVOCATION;
  const vkd3d_shader_spirv_target_info target{
      .type = VKD3D_SHADER_STRUCTURE_TYPE_SPIRV_TARGET_INFO,
      .environment = VKD3D_SHADER_SPIRV_ENVIRONMENT_VULKAN_1_0,
      .extensions = &kDemote,
      .extension_count = has_demote ? 1U : 0U};
  const vkd3d_shader_compile_info info{.type = VKD3D_SHADER_STRUCTURE_TYPE_COMPILE_INFO,
                                       .next = &target,
                                       .source = {dxbc.data(), dxbc.size()},
                                       .source_type = VKD3D_SHADER_SOURCE_DXBC_TPF,
                                       .target_type = VKD3D_SHADER_TARGET_SPIRV_BINARY,
                                       .log_level = VKD3D_SHADER_LOG_ERROR};
  vkd3d_shader_code code{};
  char* log = nullptr;
  const int result = vkd3d_shader_compile(&info, &code, &log);
  if (log != nullptr) remarks = log;
  vkd3d_shader_free_messages(log);
  if (result < 0) fail_translator("failed with " + std::to_string(result));
  std::string bytes(static_cast<const char*>(code.code), code.size);
  vkd3d_shader_free_shader_code(&code);
  return bytes;
}

int run_shell(std::string script, std::string in, std::string out, const std::string& log) {
  std::string shell = "/bin/sh", flag = "-c";
  const std::array<char*, 7> arguments{shell.data(), flag.data(), script.data(),
                                       shell.data(), in.data(),   out.data()};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
  pid_t pid = 0;
  const int error = posix_spawn(&pid, shell.c_str(), &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) fail_host(shell + ": " + std::strerror(error));
  int status = 0;
  while (waitpid(pid, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

/// The end of a log, which has the cause of a failure, without the folder that differs each time.
std::string remarks_in(const std::string& log, const std::string& folder) {
  std::ifstream file(log, std::ios::binary | std::ios::ate);
  file.seekg(std::max<std::streamoff>(0, file.tellg() - std::streamoff{kMaxRemarkBytes}));
  std::string text(std::istreambuf_iterator<char>(file), {});
  for (size_t at = 0; (at = text.find(folder + '/')) != std::string::npos;)
    text.erase(at, folder.size() + 1);
  return text;
}

std::string by_command(const std::string& dxbc, const std::string& command,
                       std::string& remarks) try {
  const TemporaryFolder folder("dxatom-translator");
  const std::string in = folder.path + "/shader.dxbc", out = folder.path + "/shader.spv";
  if (!(std::ofstream(in, std::ios::binary) << dxbc << std::flush))
    fail_host(in + " cannot be written");
  const std::string log = folder.path + "/log";
  const int status = run_shell(with_parameters(command, {"{in}", "{out}"}), in, out, log);
  remarks = remarks_in(log, folder.path);
  if (WIFSIGNALED(status))
    fail_translator("was killed by signal " + std::to_string(WTERMSIG(status)));
  if (constexpr int kNotFound = 127; WEXITSTATUS(status) == kNotFound)
    fail_host("the translator cannot be started: " + remarks);
  if (status != 0) fail_translator("exited with status " + std::to_string(WEXITSTATUS(status)));
  std::ifstream written(out, std::ios::binary);
  if (!written) fail_translator("did not write {out}");
  return {std::istreambuf_iterator<char>(written), {}};
} catch (const std::system_error& error) {
  fail_host(std::string("no temporary folder: ") + error.what());
}

void validate(const Words& words, const Translator::Abilities& device) {
  const spv_target_env vulkan = device.version >= VK_API_VERSION_1_3   ? SPV_ENV_VULKAN_1_3
                                : device.version >= VK_API_VERSION_1_2 ? SPV_ENV_VULKAN_1_2
                                                                       : SPV_ENV_VULKAN_1_1;
  if (!spirv::objection_to(words, vulkan, device.has_scalar_layout)) return;
  // What would be valid on a better device is no fault of the translator's.
  if (const auto objection = spirv::objection_to(words))
    fail_translator("wrote invalid SPIR-V: " + *objection);
  throw TargetError(Fault::unsupported,
                    "the translated shader needs a later Vulkan, or scalarBlockLayout");
}

Words words_in(const std::string& bytes) {
  if (bytes.empty() || bytes.size() % 4 != 0)
    fail_translator("wrote invalid SPIR-V: " + std::to_string(bytes.size()) +
                    " bytes are not a module");
  Words words(bytes.size() / 4);
  std::memcpy(words.data(), bytes.data(), bytes.size());
  return words;
}

[[noreturn]] void throw_with(const TargetError& error, const std::string& remarks) {
  const bool has_remarks = error.fault == Fault::translator && !remarks.empty();
  throw TargetError(error.fault, error.what() + (has_remarks ? '\n' + remarks : ""));
}

}  // namespace

std::string Translator::name() const {
  // Each version of the validator finds more.
  return std::string("SPIRV-Tools ") + spvSoftwareVersionString() + ", " +
         (command_.empty() ? vkd3d_shader_get_version(nullptr, nullptr) : "translator " + command_);
}

std::string Translator::run(const std::string& dxbc, std::string& remarks) const {
  send_marker(Frame::translating);
  std::string bytes = command_.empty() ? by_library(dxbc, device_.has_demote, remarks)
                                       : by_command(dxbc, command_, remarks);
  send_marker(Frame::translated);
  return bytes;
}

const Translation& Translator::translate(const Pipeline& pipeline, uint32_t stage) {
  const std::string& dxbc = pipeline.shaders[stage];
  if (const auto known = cache_.find(dxbc); known != cache_.end()) return known->second;
  if (cache_.size() == kMaxCached) cache_.clear();
  Translation made;
  try {
    validate(made.spirv = words_in(run(dxbc, made.remarks)), device_);
  } catch (const TargetError& error) {
    constexpr const char* kNames[]{"pixel", "vertex", "geometry", "hull", "domain"};
    std::string message = error.what();
    if (stage != pipeline.stage)
      message.insert(0, std::string("for the ") + kNames[stage] + " shader that dxatom adds, ");
    throw_with(TargetError(error.fault, message), made.remarks);
  }
  return cache_[dxbc] = std::move(made);
}

Result Translator::unvalidated(const std::string& dxbc) const {
  Result made;
  try {
    made.words = words_in(run(dxbc, made.remarks));
  } catch (const TargetError& error) {
    throw_with(error, made.remarks);
  }
  return made;
}

Result Translator::show(const std::string& dxbc) const {
  std::string remarks;
  const std::string bytes = run(dxbc, remarks);
  Result shown{Words(bytes.size() / 4)};
  if (shown.words.empty()) return shown;
  std::memcpy(shown.words.data(), bytes.data(), 4 * shown.words.size());
  spvtools::SpirvTools(SPV_ENV_VULKAN_1_3)
      .Disassemble(shown.words, &shown.remarks,
                   SPV_BINARY_TO_TEXT_OPTION_FRIENDLY_NAMES | SPV_BINARY_TO_TEXT_OPTION_INDENT);
  return shown;
}

}  // namespace dxatom::runner::vulkan
