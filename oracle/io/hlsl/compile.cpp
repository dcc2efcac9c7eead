#include "oracle/io/hlsl/compile.h"

#include <fmt/ranges.h>

#include "model/dxbc/binary/container.h"
#include "model/dxbc/text/text.h"
#include "model/error.h"
#include "model/strings.h"
#include "oracle/io/hlsl/cache.h"
#include "oracle/io/hlsl/compiler.h"
#include "oracle/io/hlsl/entry_point.h"
#include "oracle/io/process.h"

namespace dxatom::hlsl {
namespace {

bool is_identifier(std::string_view text) {
  return !text.empty() && !is_digit(text[0]) && std::ranges::all_of(text, is_identifier_char);
}

/// A value stays within its own #define, whichever way it reaches the compiler.
Defines defines_of(const Options& options) {
  Defines defines;
  for (const std::string& each : options.defines) {
    const std::string name = each.substr(0, each.find('='));
    const std::string value = name == each ? "1" : each.substr(name.size() + 1);
    if (!is_identifier(name)) reject("the define '{}' is not NAME or NAME=VALUE", excerpt(each));
    const size_t comment = value.rfind("/*");
    if (value.find_first_of(std::string_view("\r\n\0", 3)) != kNotFound ||
        trimmed(value).ends_with('\\') ||
        (comment != kNotFound && value.find("*/", comment + 2) == kNotFound))
      reject("the value of the define '{}' does not end on its line", name);
    defines[name] = value;
  }
  return defines;
}

void check_options(const Options& options) {
  if (!options.entry.empty() && !is_identifier(options.entry))
    reject("the entry point '{}' is not the name of a function", excerpt(options.entry));
  const std::string_view profile = options.profile;
  const bool is_known = index_of(dxbc::kStagePrefixes, profile.substr(0, 2)) &&
                        is_identifier(profile) &&
                        (profile.substr(2, 3) == "_4_" || profile.substr(2, 3) == "_5_");
  if (!profile.empty() && !is_known)
    reject("the profile '{}' is not one of shader model 4 or 5, such as cs_5_0", excerpt(profile));
}

/// The lines of a compiler's output that say something.
std::vector<std::string> message_lines(std::string_view text, const Sources& sources) {
  std::vector<std::string> lines;
  while (!text.empty()) {
    const std::string_view line = trimmed(take_line(text));
    if (!line.empty()) lines.push_back(without_controls(sources.without_aliases(line)));
  }
  return lines;
}

/// The container is what counts. Its listing only tells the line of each instruction.
void take_positions(dxbc::Program& program, std::string_view listing) try {
  const dxbc::Program listed = dxbc::assemble(listing);
  if (!std::ranges::equal(program.instructions, listed.instructions, {}, &dxbc::Instruction::opcode,
                          &dxbc::Instruction::opcode))
    return;
  for (size_t i = 0; i < listed.instructions.size(); ++i)
    program.instructions[i].source = listed.instructions[i].source;
} catch (const InputError&) {  // then verdicts name the lines of our own listing
}

/// Returns the first profile that compiles, or else the failure of the likeliest.
Compilation compile_entry_point(Compiler& compiler, const Options& options) {
  const bool is_given = !options.entry.empty() && !options.profile.empty();
  const std::optional<std::string> source = is_given ? std::nullopt : compiler.whole_source();
  const EntryPoint entry =
      source ? find_entry_point(*source, options) : EntryPoint{options.entry, {options.profile}};
  std::optional<Compilation> first;
  for (const std::string& profile : entry.profiles) {
    Compilation compiled = compiler.compile(entry.name, profile);
    if (compiled.container) return compiled;
    if (!first) first = std::move(compiled);
  }
  return *first;
}

CachedShader compile_anew(Sources& sources, const Options& options, const CacheEntry& cache) try {
  Compilation compiled;
  bool can_be_cached = false;
  {
    const std::unique_ptr<Compiler> compiler =
        options.compiler.empty() ? microsoft_compiler(sources, defines_of(options), options.seconds)
                                 : command_compiler(sources, defines_of(options), options);
    compiled = compile_entry_point(*compiler, options);
    can_be_cached = compiler->can_be_cached();
  }
  if (!compiled.container)
    reject("it does not compile:\n{}", fmt::join(message_lines(compiled.messages, sources), "\n"));
  dxbc::Program program =
      within("the compiler's output", [&] { return dxbc::read(*compiled.container); });
  take_positions(program, compiled.listing);
  CachedShader shader{dxbc::print(program), compiled.messages};
  if (can_be_cached) cache.store(sources, shader);
  return shader;
} catch (const std::system_error& error) {
  reject("the compiler cannot start: {}", error.what());
} catch (const ProcessHung& hang) {
  reject("the compiler {}; --compile-seconds gives it longer", hang.what());
}

}  // namespace

dxbc::ShaderFile compile(const std::filesystem::path& path, std::string_view bytes,
                         const Options& options) {
  check_options(options);
  Sources sources(path, bytes, options.include_folders);
  std::vector<std::string> settings{options.compiler.empty()
                                        ? microsoft_compiler_identity()
                                        : command_compiler_identity(options.compiler),
                                    options.profile, options.entry};
  for (const auto& [name, value] : defines_of(options))
    settings.insert(settings.end(), {name, value});
  const CacheEntry cache(sources, settings);
  std::optional<CachedShader> shader = cache.load(sources);
  if (!shader) shader = compile_anew(sources, options, cache);

  dxbc::ShaderFile file{dxbc::assemble(shader->listing)};
  file.program.from_hlsl = true;
  for (dxbc::Instruction& each : file.program.instructions)
    each.source.file = sources.without_aliases(each.source.file);
  for (std::string& line : message_lines(shader->warnings, sources)) {
    if (lower_case(line).find("warning") != kNotFound) file.warnings.push_back(std::move(line));
  }
  return file;
}

}  // namespace dxatom::hlsl
