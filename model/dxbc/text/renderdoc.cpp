#include "model/dxbc/text/renderdoc.h"

#include <cmath>
#include <map>
#include <utility>

#include "model/dxbc/text/parser.h"

namespace dxatom::dxbc {
namespace {

using Spelling = std::pair<std::string_view, std::string_view>;  // RenderDoc's, then fxc's

constexpr std::string_view kExactSources = "save the shader itself from the Pipeline State window";

constexpr Spelling kMnemonics[] = {{"ld_ms", "ldms"},
                                   {"sample_info", "sampleinfo"},
                                   {"debugbreak", "debug_break"},
                                   {"dcl_gs_instance_count", "dcl_gsinstances"},
                                   {"gather4_statusk", "gather4_s"},
                                   {"gather4_c_status", "gather4_c_s"},
                                   {"gather4_po_statusk", "gather4_po_s"},
                                   {"gather4_po_c_status", "gather4_po_c_s"},
                                   {"ld_ms_status", "ldms_s"},
                                   {"ld_uav_typed_status", "ld_uav_typed_s"},
                                   {"ld_raw_status", "ld_raw_s"},
                                   {"ld_structured_status", "ld_structured_s"},
                                   {"sample_l_status", "sample_l_s"},
                                   {"sample_c_lz_status", "sample_c_lz_s"},
                                   {"sample_status", "sample_cl_s"},
                                   {"sample_b_status", "sample_b_cl_s"},
                                   {"sample_d_status", "sample_d_cl_s"},
                                   {"sample_c_status", "sample_c_cl_s"}};

constexpr Spelling kRegisters[] = {{"vCoverageMask", "vCoverage"},
                                   {"oDepthLessEqual", "oDepthLE"},
                                   {"oDepthGreaterEqual", "oDepthGE"},
                                   {"min10f", "min2_8f"}};

constexpr Spelling kDeclarationWords[] = {
    {"doublePrecisionFloats", "enableDoublePrecisionFloatOps"},
    {"skipOptimisation", "skipOptimization"},
    {"enableMinPrecision", "enableMinimumPrecision"},
    {"doubleExtensions", "enable11_1DoubleExtensions"},
    {"shaderExtensions", "enable11_1ShaderExtensions"},
    {"d3d12AllResourcesBound", "allResourcesBound"},
    {"nointerpolation", "constant"},
    {"clipdistance", "clip_distance"},
    {"culldistance", "cull_distance"},
    {"vertexid", "vertex_id"},
    {"primitiveid", "primitive_id"},
    {"instanceid", "instance_id"},
    {"isfrontface", "is_front_face"},
    {"sampleidx", "sampleIndex"},
    {"finalLineEdgeTessFactor", "finalLineDetailTessFactor"},
    {"finalLineInsideTessFactor", "finalLineDensityTessFactor"},
    {"line_adj", "lineadj"},
    {"triangle_adj", "triangleadj"},
    {"linelist_adj", "linelistadj"},
    {"linestrip_adj", "linestripadj"},
    {"trianglelist_adj", "trianglelistadj"},
    {"trianglestrip_adj", "trianglestripadj"}};

/// These follow a UAV's declaration, where fxc has a suffix.
constexpr Spelling kUavFlags[] = {{"globallyCoherant", "_glc"},
                                  {"globallyCoherent", "_glc"},
                                  {"rasterizerOrderedAccess", "_rov"},
                                  {"hasOrderPreservingCounter", "_opc"}};

std::string_view respelled(std::string_view word, std::span<const Spelling> spellings) {
  const auto found = std::ranges::find_if(
      spellings, [&](const Spelling& each) { return iequals(each.first, word); });
  return found == spellings.end() ? word : found->second;
}

std::string_view take_word(std::string_view& text) {
  const auto size =
      static_cast<size_t>(std::ranges::find_if_not(text, is_identifier_char) - text.begin());
  return std::exchange(text, text.substr(size)).substr(0, size);
}

/// Removes text up to `end`, and that too.
std::string_view take_until(std::string_view& text, char end) {
  const std::string_view taken = text.substr(0, text.find(end));
  text = drop(text, taken.size() + 1);
  return taken;
}

/// Removes the "12:" before an instruction.
bool take_number(std::string_view& line) {
  const size_t end = line.find_first_not_of(kDigits);
  if (end == 0 || end == kNotFound || line[end] != ':') return false;
  line = trimmed(line.substr(end + 1));
  return true;
}

bool is_declaration(std::string_view line) {
  return istarts_with(line, "dcl_") || iequals(line, "hs_decls");
}

/// Such as "blur.hlsl:12 - main()", which begins the source lines of a shader with debug data.
bool is_source_heading(std::string_view line) {
  line = line.substr(0, line.rfind(" - "));
  const size_t colon = line.rfind(':');
  uint32_t number = 0;
  return colon != kNotFound && colon > 0 && parse_all(line.substr(colon + 1), number);
}

/// Of the first number with a point.
bool has_four_decimals(std::string_view values) {
  const size_t point = values.find('.');
  return point != kNotFound &&
         std::min(values.find_first_not_of(kDigits, point + 1), values.size()) == point + 5;
}

class RenderDocRewriter {
 public:
  RenderDocRewriter(uint32_t line, std::vector<std::string>& warnings)
      : line_(line), warnings_(warnings) {}

  std::string rewrite(std::string_view listing) {
    std::string text(take_line(listing));
    bool has_source = false, in_table = false;
    while (!listing.empty()) {
      ++line_;
      text += '\n';
      std::string_view code = trimmed(take_line(listing));
      if (in_table && code.starts_with('{')) {
        check_table_row(code);
        text += code;
        continue;
      }
      in_table = istarts_with(code, info(Opcode::custom_data).mnemonic);
      if (take_number(code)) {
        text += instruction(code_in(code));
      } else if (is_declaration(code)) {
        text += in_table ? std::string(code) : declaration(code_in(code));
      } else {
        has_source |= is_source_heading(code_in(code));
        if (!has_source) text += code;
      }
    }
    return text;
  }

 private:
  /// Of model 5.1. A range of one register is used without an index.
  struct Range {
    std::string first;
    bool is_single = false;
  };

  std::string declaration(std::string_view rest) {
    std::string mnemonic = lower_case(std::string(respelled(take_word(rest), kMnemonics)));
    std::string arguments;
    for (const auto& [flag, suffix] : kUavFlags) {
      if (lower_case(std::string(rest)).find(lower_case(std::string(flag))) != kNotFound &&
          mnemonic.starts_with("dcl_uav"))
        mnemonic += suffix;
    }
    const Opcode opcode = opcode_named(mnemonic).value_or(Opcode::nop);
    if (info(opcode).has(OperandRole::binding)) return mnemonic + binding(rest);
    while (!rest.empty()) {
      const std::string_view word = take_word(rest);
      if (word.empty()) {
        arguments += opcode == Opcode::dcl_global_flags && rest[0] == ',' ? '|' : rest[0];
        rest.remove_prefix(1);
      } else if (constexpr std::string_view kPatch = "control_point_patch_";
                 istarts_with(word, kPatch)) {
        arguments.append("patch").append(word.substr(kPatch.size()));
      } else if (opcode == Opcode::dcl_outputtopology && iequals(word, "point")) {
        arguments += "pointlist";
      } else {
        arguments += respelled(respelled(word, kRegisters), kDeclarationWords);
      }
    }
    return mnemonic + arguments;
  }

  /// Such as "(uint,uint,uint,uint) Depth (t0)", "cb0[4] (Params), immediateIndexed" or
  /// "U0, 4, globallyCoherant space=0,reg=3".
  std::string binding(std::string_view rest) {
    std::string text;
    while ((rest = trimmed(rest)).starts_with('(')) text.append(take_until(rest, ')')).append(")");
    const size_t space = lower_case(std::string(rest)).rfind("space=");
    const std::string_view place =
        drop(rest, space).find("reg") != kNotFound ? drop(rest, space) : "";
    rest.remove_suffix(place.size());
    std::string_view declared = trimmed(take_until(rest, ',')), name;
    if (declared.ends_with(')')) {
      name = trimmed(take_until(declared, '('));
      declared = take_until(declared, ')');
      // A constant buffer's name is in the brackets, and any other's before them.
      const bool is_constants =
          istarts_with(name, "cb") && name.ends_with(']') && !is_register(declared);
      if (is_constants) std::swap(name, declared);
      has_named_constants_ |= is_constants;
      if (!is_constants) registers_[std::string(name)] = declared;
    }
    text += ' ' + (place.empty() ? std::string(declared) : range(declared, place));
    while (!rest.empty()) {
      const std::string_view option = trimmed(take_until(rest, ','));
      if (respelled(option, kUavFlags) == option) text.append(", ").append(option);
    }
    if (!place.empty()) text.append(", ").append(place.substr(0, place.find(',')));
    return name.empty() ? text : fmt::format("{}  {} {}", text, kHlslComment, escaped(name));
  }

  /// `place` is such as "space=0,reg=3" or "space=1,regs=2:unbounded".
  std::string range(std::string_view declared, std::string_view place) {
    const std::string id(take_word(declared));
    const std::string_view size = istarts_with(id, "cb") ? drop(declared, declared.rfind('[')) : "";
    place = drop(place, place.rfind('=') + 1);
    const std::string_view first = take_until(place, ':');
    ranges_[lower_case(id)] = {std::string(first), place.empty()};
    const std::string_view last = place.empty() ? first : is_digit(place[0]) ? place : "*";
    return fmt::format("{}[{}:{}]{}", id, first, last, size);
  }

  std::string instruction(std::string_view rest) {
    constexpr std::string_view kIndexable = "_indexable";
    std::string stem = lower_case(std::string(take_word(rest)));
    if (stem == "error" || stem == "errorf") return "nop";  // a message for the debug layer
    std::string suffixes, groups;
    if (const size_t at = stem.find(kIndexable); at != kNotFound) stem.erase(at, kIndexable.size());
    while (rest.starts_with('(')) {
      const std::string group = lower_case(std::string(take_until(rest, ')'))) + ')';
      if (is_digit(group[1]) || group[1] == '-') {
        suffixes += "_aoffimmi";
      } else if (!suffixes.ends_with(kIndexable)) {
        suffixes += kIndexable;
      }
      groups += group == "(rawbuffer)" ? "(raw_buffer)" : group;
      if (istarts_with(rest, kIndexable)) rest.remove_prefix(kIndexable.size());
    }
    std::string mnemonic = std::string(respelled(stem, kMnemonics)) + suffixes + groups +
                           lower_case(std::string(take_word(rest)));
    if (const size_t at = mnemonic.find("_float"); at != kNotFound) mnemonic.erase(at, 6);
    if (istarts_with(trimmed(rest), "[precise")) mnemonic.append(take_until(rest, ']')).append("]");
    const Opcode opcode = opcode_named(respelled(stem, kMnemonics)).value_or(Opcode::nop);
    return mnemonic + operands(rest, info(opcode));
  }

  std::string operands(std::string_view rest, const OpcodeInfo& opcode) {
    std::string text;
    const std::string_view destination =
        opcode.destinations > 0 ? rest.substr(0, rest.find(',')) : "";
    const std::string_view mask =
        destination.find('.') == kNotFound ? "xyzw" : destination.substr(destination.rfind('.'));
    for (size_t operand = 0; !rest.empty();) {
      const bool is_suffix = text.ends_with('.') || text.ends_with('{') || text.ends_with("{ ");
      const std::string_view word = take_word(rest);
      if (word.empty()) {
        operand += rest[0] == ',' ? 1 : 0;
        text += rest[0] == ')' ? '|' : rest[0];
        rest.remove_prefix(1);
      } else if (rest.starts_with('(') && iequals(word, "abs")) {
        text += '|';
        rest.remove_prefix(1);
      } else if (rest.starts_with('(')) {
        const std::string_view values = take_until(rest, ')');
        if (iequals(word, "l")) check_literal(values.substr(1), opcode, operand, mask);
        text.append(word).append(values).append(")");
      } else if (is_suffix || is_digit(word[0])) {
        text += respelled(word, kRegisters);
      } else {
        text += register_for(word, rest);
      }
    }
    return text;
  }

  std::string register_for(std::string_view word, std::string_view& rest) const {
    std::string name(word);
    constexpr size_t kLongestIndex = 16;
    if (const std::string element =
            name + std::string(rest.substr(0, rest.substr(0, kLongestIndex).find(']') + 1));
        registers_.contains(element)) {
      rest.remove_prefix(element.size() - name.size());
      return registers_.at(element);
    }
    if (registers_.contains(name)) return registers_.at(name);
    if (const auto range = ranges_.find(lower_case(name)); range != ranges_.end())
      return range->second.is_single ? fmt::format("{}[{}]", name, range->second.first) : name;
    name = respelled(word, kRegisters);
    // Only the ranges of model 5.1, which have been dealt with, are printed in capitals.
    if (has_named_constants_ && (!is_register(name) || name[0] != to_lower(name[0]))) {
      reject_line(
          line_,
          "'{}' is the name of a constant, and the listing does not say where it lies in its "
          "buffer. In RenderDoc, turn off 'Rename disassembly registers' under Tools, "
          "Settings, Shader Viewer, and load the capture again; or {}",
          excerpt(word), kExactSources);
    }
    return name;
  }

  /// If any word of a literal has an exponent, all are printed as floats with four decimals. A
  /// float loses digits that way, and an integer may lose all of them. `mask` has the components
  /// that are used.
  void check_literal(std::string_view values, const OpcodeInfo& opcode, size_t operand,
                     std::string_view mask) {
    constexpr float kKeepsEveryBit = 1024;
    const OperandRole role =
        operand < opcode.operand_count ? opcode.roles[operand] : OperandRole::untyped_source;
    const bool is_stored =
        opcode.has(OperandRole::stored_memory) && operand + 1 == opcode.operand_count;
    const bool is_integer =
        role != OperandRole::float_source && role != OperandRole::untyped_source && !is_stored;
    if (!has_four_decimals(values)) return;
    bool is_lost = false, is_doubtful = false, only_zeros = true;
    const bool is_scalar = values.find(',') == kNotFound;
    size_t component = 0;
    for (std::string_view rest = values; !rest.empty(); ++component) {
      float value = NAN;
      parse_all(without_sign(trimmed(take_until(rest, ','))), value);
      const bool is_used = is_scalar || mask.find("xyzw"[component % 4]) != kNotFound;
      const bool is_rounded =
          std::isnan(value) || (value < kKeepsEveryBit && value * 16 != std::floor(value * 16));
      // The mask 0x3fffffff is as likely as the float 2, and any small integer looks like 0.
      is_lost |= is_rounded || (is_used && (value == 0 || value == 2));
      is_doubtful |=
          is_rounded || (is_used && value < kKeepsEveryBit &&
                         (is_integer || (value == 0 && role != OperandRole::float_source)));
      only_zeros &= value == 0;
    }
    if (is_integer && (is_lost || only_zeros)) {
      reject_line(line_, "RenderDoc printed the integer l({}) as a float, which lost its bits; {}",
                  excerpt(values), kExactSources);
    }
    if (is_doubtful || only_zeros) warn_of_rounding();
  }

  /// Each word of an immediate constant buffer is printed by itself, and a true 0 as an integer.
  void check_table_row(std::string_view row) {
    while (!row.empty()) {
      const std::string_view value =
          trimmed(take_until(row = drop(row, row.find_first_not_of("{} ")), ','));
      if (without_sign(value).starts_with("0.0000") && has_four_decimals(value))
        reject_line(line_, "RenderDoc printed a constant that is not 0 as 0.0000; {}",
                    kExactSources);
      if (has_four_decimals(value)) warn_of_rounding();
    }
  }

  void warn_of_rounding() {
    if (std::exchange(has_warned_, true)) return;
    warnings_.push_back(
        fmt::format("line {}: RenderDoc rounds literals to four decimals; for their exact bits, {}",
                    line_, kExactSources));
  }

  uint32_t line_;
  std::vector<std::string>& warnings_;
  std::map<std::string, std::string> registers_;  // by name
  std::map<std::string, Range> ranges_;           // by identifier, in lower case
  bool has_named_constants_ = false, has_warned_ = false;
};

}  // namespace

bool is_renderdoc(std::string_view header, std::string_view listing) {
  while (!header.empty()) {
    if (istarts_with(trimmed(take_line(header)), "Shader hash ")) return true;
  }
  // fxc numbers its instructions too, with /Ni, but then indents the profile like the declarations.
  const size_t profile_column = take_line(listing).find_first_not_of(kBlanks);
  size_t declaration_column = 0;
  while (!listing.empty()) {
    const std::string_view line = take_line(listing);
    std::string_view code = trimmed(line);
    if (take_number(code))
      return declaration_column > profile_column && declaration_column == line.find(':') + 2;
    if (!is_declaration(code)) continue;
    declaration_column = line.find_first_not_of(kBlanks);
    if (respelled(trimmed(drop(code, code.rfind(',') + 1)), kUavFlags).starts_with('_'))
      return true;
  }
  return false;
}

std::string from_renderdoc(std::string_view listing, uint32_t line,
                           std::vector<std::string>& warnings) {
  return RenderDocRewriter(line, warnings).rewrite(listing);
}

}  // namespace dxatom::dxbc
