// A user's own compiler, which knows nothing of our defines, include folders and encodings. Where
// any of those matter, it is given copies of the sources that have them written in.

#include <sstream>

#include "model/error.h"
#include "model/limits.h"
#include "model/strings.h"
#include "oracle/io/encoding.h"
#include "oracle/io/files.h"
#include "oracle/io/hlsl/cache.h"
#include "oracle/io/hlsl/compiler.h"
#include "oracle/io/process.h"

namespace dxatom::hlsl {
namespace {

namespace fs = std::filesystem;

constexpr size_t kMessageBytes = 1U << 14;
constexpr std::string_view kOutput = "shader.dxbc";

/// The name in "name" or <name>.
std::optional<std::string> quoted_name(std::string_view text) {
  const size_t end = text.find(text.starts_with('<') ? '>' : '"', 1);
  if (end == kNotFound || (text[0] != '<' && text[0] != '"')) return std::nullopt;
  return std::string(text.substr(1, end - 1));
}

/// The source may have come from a pipe, or from within a case.
bool is_on_disk(const SourceFile& file) {
  std::error_code unknown;
  return fs::is_regular_file(file.path, unknown) &&
         decode_text(read_file(file.path, limits::kShaderBytes)) == file.text;
}

class CommandCompiler : public Compiler {
 public:
  CommandCompiler(Sources& sources, Defines defines, const Options& options)
      : sources_(sources), defines_(std::move(defines)), options_(options) {
    for (const char* place : {"{in}", "{out}"}) {
      if (!takes(place)) reject("--compiler '{}': the command needs {}", options.compiler, place);
    }
    needs_copies_ =
        !defines_.empty() || !options.include_folders.empty() || !is_on_disk(sources.files[0]);
    for (size_t file = 0; file < sources.files.size(); ++file) follow_includes(file);
  }

  std::optional<std::string> whole_source() override {
    if (!takes("{entry}") && !takes("{profile}")) return std::nullopt;
    std::string text;
    for (const SourceFile& file : sources_.files) text += file.text + '\n';
    return text;
  }

  Compilation compile(const std::string& entry, const std::string& profile) override {
    Process process;
    const fs::path in =
        needs_copies_ ? write_copies(process.folder()) : fs::absolute(sources_.files[0].path);
    const fs::path out = fs::path(process.folder()) / kOutput;
    const std::string script =
        with_parameters(options_.compiler, {"{in}", "{out}", "{entry}", "{profile}"});
    process.start(
        {"/bin/sh", "-c", "exec </dev/null 2>&1\n" + script, "sh", in, out, entry, profile});
    std::string output;
    if (!process.finish(output, kMessageBytes, options_.seconds))
      return {.messages = fmt::format("{}\nthe compiler {}", output, process.exit_reason())};
    if (!fs::is_regular_file(out))
      return {.messages = output + "\nthe compiler wrote no container to {out}"};
    return {.container = read_file(out, limits::kShaderBytes), .messages = output};
  }

  /// What the shell expands may differ the next time.
  [[nodiscard]] bool can_be_cached() const override {
    return knows_every_include_ && options_.compiler.find_first_of("$`~*?") == kNotFound;
  }

 private:
  [[nodiscard]] bool takes(std::string_view placeholder) const {
    return options_.compiler.find(placeholder) != kNotFound;
  }

  /// It takes every #include for a real one, whatever #if it is under.
  void follow_includes(size_t file) {
    const std::string text = sources_.files[file].text;
    needs_copies_ |= !sources_.files[file].is_plain;
    std::string& copy = copies_.emplace_back();
    for (std::string_view rest = text; !rest.empty(); copy += '\n') {
      const std::string_view line = take_line(rest);
      const auto operand = directive_in(line, "include");
      const auto name = operand ? quoted_name(*operand) : std::nullopt;
      const auto found = name ? sources_.include(*name, file) : std::nullopt;
      knows_every_include_ &= found || !operand;
      copy += found ? fmt::format("#include \"{}.h\"{}", Sources::alias(*found),
                                  operand->substr(name->size() + 2))
                    : std::string(line);
    }
  }

  /// Returns the copy of the source itself.
  [[nodiscard]] fs::path write_copies(const fs::path& folder) const {
    for (size_t file = 0; file < copies_.size(); ++file)
      write_file(folder / (Sources::alias(file) + ".h"), sources_.as_compiled(file, copies_[file]));
    std::string text;
    for (const auto& [name, value] : defines_) text += fmt::format("#define {} {}\n", name, value);
    fs::path source = folder / (sources_.files[0].path.stem().string() + ".hlsl");
    write_file(source, text + sources_.as_compiled(0, copies_[0]));
    if (knows_every_include_) return source;
    // The compiler must find for itself what a macro names, so all that it might is linked here.
    std::vector<fs::path> others{sources_.files[0].path.parent_path() / "."};
    others.insert(others.end(), options_.include_folders.begin(), options_.include_folders.end());
    std::error_code ignored;
    for (const fs::path& other : others) {
      for (const auto& entry : fs::directory_iterator(other, ignored)) {
        if (const fs::path name = entry.path().filename(); name != kOutput)
          fs::create_symlink(fs::absolute(entry.path()), folder / name, ignored);
      }
    }
    return source;
  }

  Sources& sources_;
  Defines defines_;
  const Options& options_;
  std::vector<std::string> copies_;  // by file, with includes that name other copies
  bool needs_copies_ = false;
  bool knows_every_include_ = true;
};

}  // namespace

std::unique_ptr<Compiler> command_compiler(Sources& sources, Defines defines,
                                           const Options& options) {
  return std::make_unique<CommandCompiler>(sources, std::move(defines), options);
}

// The program that the command starts, and the first file that it names, as in `wine fxc.exe`.
std::string command_compiler_identity(const std::string& command) {
  std::string identity = command, program, word;
  std::error_code unknown;
  std::istringstream words(command);
  while (words >> std::ws >> std::quoted(word, words.peek() == '\'' ? '\'' : '"')) {
    if (program.empty()) program = word;
    if (!fs::is_regular_file(word, unknown)) continue;
    identity += stamp_of(word);
    break;
  }
  std::istringstream folders(std::getenv("PATH") != nullptr ? std::getenv("PATH") : "");
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (fs::is_regular_file(fs::path(folder) / program, unknown))
      return identity + stamp_of(fs::path(folder) / program);
  }
  return identity;
}

}  // namespace dxatom::hlsl
