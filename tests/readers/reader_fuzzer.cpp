// libFuzzer targets for all that reads input: reader_fuzzer READER FOLDER [libFuzzer's arguments].
// FOLDER is the corpus, and is seeded from the project's cases. A reader may refuse its input, but
// what it accepts must survive being written and read again.

#include <nlohmann/json.hpp>
#include <vkd3d_shader.h>

#include <cstdlib>

#include "fuzz/runners/wire.h"
#include "model/dxbc/binary/container.h"
#include "model/dxbc/binary/tokens.h"
#include "model/dxbc/text/text.h"
#include "model/error.h"
#include "model/spirv/lower/lower.h"
#include "oracle/io/case_file.h"
#include "oracle/io/results.h"
#include "oracle/io/shader_file.h"
#include "oracle/io/starter.h"
#include "oracle/translation/translation.h"

extern "C" int LLVMFuzzerRunDriver(int* argc, char*** argv, int (*test)(const uint8_t*, size_t));

namespace dxatom {
namespace {

namespace fs = std::filesystem;

void insist(bool holds, std::string_view what) {
  if (holds) return;
  fmt::print(stderr, "broken: {}\n", what);
  std::abort();
}

/// Empty if the input is refused. Any other exception ends the process.
template <class Read>
auto unless_refused(Read read) -> std::optional<decltype(read())> {
  try {
    return read();
  } catch (const InputError&) {
    return std::nullopt;
  }
}

void try_shader(std::string_view input) {
  const auto file = unless_refused([&] { return read_shader(input); });
  if (!file) return;
  const auto container = unless_refused([&] { return dxbc::write(file->program); });
  if (!container) return;
  const dxbc::Program read = dxbc::read(*container);
  const dxbc::Program listed = read_shader(dxbc::print(read)).program;
  insist(dxbc::encode(listed) == dxbc::encode(file->program), "a listing keeps the tokens");
  insist(dxbc::read(dxbc::write(listed)).signatures == read.signatures,
         "a listing keeps the signatures");
  if (const auto starter =
          unless_refused([&] { return starter_text(starter_case(file->program)); }))
    read_case(*starter);
}

void try_case(std::string_view input) {
  constexpr size_t kQuickWords = 1 << 16;
  const auto test_case = unless_refused([&] { return read_case(input); });
  if (!test_case) return;
  for (const Binding& binding : test_case->bindings) {
    if (binding.data.size() > kQuickWords) return;
  }
  if (const auto toml = unless_refused([&] { return case_text(*test_case); })) {
    insist(case_text(read_case(*toml)) == *toml, "a written case reads back");
  }
}

void try_observation(std::string_view input) {
  unless_refused([&] { return read_observation(input); });
}

template <class Message>
void try_message(std::string_view payload) {
  try {
    std::string again;
    protocol::put(again, protocol::decode<Message>(payload));
    insist(payload.starts_with(again), "a message is written as it was read");
  } catch (const TargetError& error) {
    insist(error.fault == Fault::garbled, "a bad message is called garbled");
  }
}

void try_protocol(std::string_view input) {
  using namespace protocol;
  // No mutation keeps a checksum, so the payload is read whatever becomes of its frame.
  const std::string_view payload = input.substr(std::min(sizeof(Header), input.size()));
  try_message<Request>(payload);
  try_message<Hello>(payload);
  try_message<Job>(payload);
  try_message<Words>(payload);
  try_message<ErrorReply>(payload);
  try {
    if (frame_bytes(input) > input.size()) return;
    insist(payload.starts_with(unframed(std::string(input)).second), "a frame holds its payload");
  } catch (const TargetError& error) {
    insist(error.fault == Fault::garbled, "a bad frame is called garbled");
  }
}

std::string job_for(const Case& test_case) {
  protocol::Job job;
  job.pipeline.shaders[protocol::kCompute] = dxbc::write(test_case.program);
  for (const Binding& binding : test_case.bindings)
    job.sets.push_back({test_case.launches, {{}}, binding.data});
  return protocol::framed(protocol::Frame::job, job);
}

// Whatever the module binds, it is given these views in turn.
void try_spirv(std::string_view input) try {
  static const Case kCase = starter_case(dxbc::assemble(R"(cs_5_0
dcl_uav_raw u0
dcl_uav_structured u1, 8
dcl_uav_typed_texture2d (uint,uint,uint,uint) u2
dcl_constantbuffer cb0[2], dynamicIndexed
dcl_thread_group 1, 1, 1
ret)"));
  const auto module = std::make_shared<const spirv::Module>(input);
  const auto source = compile(kCase);
  for (uint32_t first = 0; first < kCase.bindings.size(); ++first) {
    spirv::Interface interface;
    for (uint32_t binding = 0; binding < 8; ++binding)
      interface.descriptors[{0, binding}] = {
          {{0, kCase.bindings[(first + binding) % kCase.bindings.size()].slot}}};
    try {
      const auto target =
          std::make_shared<const ir::Module>(spirv::lower(module, interface, *source));
      translation::run({source, target}, kCase, Budget(1));
    } catch (const Unsupported&) {  // the next views may fit
    }
  }
} catch (const InputError&) {
} catch (const LimitExceeded&) {
}

/// Empty if vkd3d refuses the shader.
std::string translation_of(const Case& test_case) {
  const std::string dxbc = dxbc::write(test_case.program);
  const vkd3d_shader_compile_info info{.type = VKD3D_SHADER_STRUCTURE_TYPE_COMPILE_INFO,
                                       .source = {dxbc.data(), dxbc.size()},
                                       .source_type = VKD3D_SHADER_SOURCE_DXBC_TPF,
                                       .target_type = VKD3D_SHADER_TARGET_SPIRV_BINARY};
  vkd3d_shader_code code{};
  if (vkd3d_shader_compile(&info, &code, nullptr) < 0) return {};
  std::string bytes(static_cast<const char*>(code.code), code.size);
  vkd3d_shader_free_shader_code(&code);
  return bytes;
}

struct Reader {
  std::string_view name;
  void (*attempt)(std::string_view input);
  std::string (*seed)(const Case& test_case);
};

constexpr Reader kReaders[] = {
    {"container", try_shader, [](const Case& each) { return dxbc::write(each.program); }},
    {"text", try_shader, [](const Case& each) { return dxbc::print(each.program); }},
    {"case", try_case, [](const Case& each) { return case_text(each); }},
    {"observation", try_observation,
     [](const Case& each) { return json_of(predict(each)).dump(); }},
    {"protocol", try_protocol, job_for},
    {"spirv", try_spirv, translation_of}};

const Reader* chosen = nullptr;

void write_seeds(const fs::path& folder) {
  constexpr size_t kSeedBytes = 3072;
  fs::create_directories(folder);
  for (const auto& entry : fs::recursive_directory_iterator(DXATOM_SOURCE_DIR "/corpus")) {
    const fs::path& path = entry.path();
    // One case in eight is enough to show each form, and keeps a short run short.
    if (path.extension() != ".toml" || protocol::checksum(path.stem().string()) % 8 != 0) continue;
    const std::string seed = chosen->seed(load_case(path));
    if (seed.size() <= kSeedBytes) write_file(folder / path.stem(), seed);
  }
}

}  // namespace
}  // namespace dxatom

int main(int argc, char** argv) {
  using namespace dxatom;
  for (const Reader& each : kReaders) {
    if (argc >= 3 && each.name == argv[1]) chosen = &each;
  }
  if (chosen == nullptr) {
    fmt::print(stderr,
               "usage: {} container|text|case|observation|protocol|spirv FOLDER [ARGUMENTS]\n",
               argv[0]);
    return 2;
  }
  write_seeds(argv[2]);
  argv[1] = argv[0];
  --argc;
  ++argv;
  return LLVMFuzzerRunDriver(&argc, &argv, [](const uint8_t* data, size_t size) {
    chosen->attempt({reinterpret_cast<const char*>(data), size});
    return 0;
  });
}
