#include "model/dxbc/advice.h"
#include "model/dxbc/binary/tokens.h"
#include "model/dxbc/text/parser.h"
#include "model/dxbc/text/text.h"
#include "model/limits.h"

namespace dxatom::dxbc {

std::string_view code_in(std::string_view line) {
  line = trimmed(line.substr(0, line.find("//")));
  if (line.starts_with('#')) return {};  // as in #line
  const size_t end = line.find_first_not_of("0123456789abcdefxABCDEFX \t");
  const bool labelled = end != kNotFound && line[end] == ':' && is_digit(line[0]);
  return labelled ? trimmed(line.substr(end + 1)) : line;
}

std::optional<Program> profile_in(std::string_view code) {
  const auto stage = index_of(kStagePrefixes, code.substr(0, 2));
  const auto digit = [&](size_t at) { return static_cast<uint8_t>(code[at] - '0'); };
  const auto separates = [&](size_t at) { return code[at] == '_' || code[at] == '.'; };
  if (!stage || code.size() != 6 || !separates(2) || !separates(4) || digit(3) > 9)
    return std::nullopt;
  return Program{static_cast<Stage>(*stage), digit(3), digit(5)};
}

void check_line_count(std::string_view text) {
  if (std::ranges::count(text, '\n') > limits::kLines)
    reject_line(limits::kLines + 1, "a shader is limited to {} lines", limits::kLines);
}

namespace {

class Assembler {
 public:
  explicit Assembler(std::string_view source) : rest_(source) {}

  Program parse_profile() {
    if (!next_line()) reject_line(1, "the shader is empty");
    const std::optional<Program> profile = profile_in(code_);
    if (!profile) Scanner(code_, line_).expected("a profile such as cs_5_0");
    if (profile->major == 6) reject_line(line_, "{}", advice::kDxil);
    if (!profile->has_known_model()) {
      reject_line(line_, "{} is not of shader model 4.0 to 5.1", excerpt(code_));
    }
    return *profile;
  }

  void parse_instructions(Program& program) {
    while (next_line()) {
      const uint32_t first = line_;
      std::optional<Instruction> exact = commented_tokens(program);
      program.instructions.push_back(
          exact ? std::move(*exact) : parse_instruction(statement(), first, program.has_ranges()));
      program.instructions.back().line = first;
      read_origin(program.instructions.back());
    }
  }

 private:
  /// Moves to the next line that has code.
  bool next_line() {
    while (!rest_.empty()) {
      ++line_;
      full_line_ = take_line(rest_);
      code_ = code_in(full_line_);
      read_line_directive();
      if (!code_.empty()) return true;
    }
    return false;
  }

  /// With /Zi, fxc gives the HLSL line of the code that follows as #line 7 "file".
  void read_line_directive() {
    Scanner in(full_line_, line_);
    if (!in.accept('#') || !in.accept("line") || !parse_all(in.word(), source_.line)) return;
    const size_t open = full_line_.find('"'), close = full_line_.rfind('"');
    if (open < close)
      source_.file =
          full_line_.substr(open + 1, std::min<size_t>(close - open - 1, limits::kNameBytes));
  }

  void read_origin(Instruction& instruction) const {
    const size_t comment = full_line_.find(kHlslComment);
    const std::string_view origin =
        comment == kNotFound ? "" : trimmed(full_line_.substr(comment + kHlslComment.size()));
    if (info(instruction.opcode).has(OperandRole::binding)) instruction.name = unescaped(origin);
    if (info(instruction.opcode).declares()) return;
    const size_t colon = origin.rfind(':');
    if (uint32_t line = 0; colon != kNotFound && parse_all(origin.substr(colon + 1), line)) {
      instruction.source = {unescaped(origin.substr(0, colon)), line};
    } else if (!source_.file.empty()) {
      instruction.source = source_;
    }
  }

  /// A statement goes on over lines while a brace is open.
  std::string statement() {
    using std::ranges::count;
    const auto opened = [&] { return count(code_, '{') - count(code_, '}'); };
    const uint32_t first = line_;
    std::string text(code_);
    for (ptrdiff_t braces = opened(); braces > 0; braces += opened()) {
      if (!next_line()) reject_line(first, "a brace is never closed");
      text.append(" ").append(code_);
    }
    return text;
  }

  /// The tokens in the line's comment, unless the code before it was edited to say something else.
  [[nodiscard]] std::optional<Instruction> commented_tokens(const Program& program) const {
    const std::string_view comment = drop(full_line_, full_line_.find("//"));
    if (!istarts_with(comment, kTokensComment)) return std::nullopt;
    Scanner in(comment.substr(kTokensComment.size()), line_);
    std::vector<uint32_t> tokens;
    for (uint32_t token = 0; parse_all(in.word(), token, 16);) tokens.push_back(token);
    try {
      Instruction instruction = decode_one(tokens, program.has_ranges());
      if (iequals(trimmed(print(program, instruction)), code_)) return instruction;
    } catch (const InputError&) {
      // Then it is a comment like any other.
    }
    return std::nullopt;
  }

  std::string_view rest_;
  std::string_view full_line_;
  std::string_view code_;
  uint32_t line_ = 0;
  SourcePosition source_;
};

}  // namespace

Program assemble(std::string_view source) {
  check_line_count(source);
  Assembler assembler(source);
  Program program = assembler.parse_profile();
  assembler.parse_instructions(program);
  read_tables(source, program);
  return program;
}

}  // namespace dxatom::dxbc
