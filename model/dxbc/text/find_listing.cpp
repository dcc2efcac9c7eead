// Finds a listing among other text, as in Unity's compiled shaders, a log or a mail.

#include "model/dxbc/advice.h"
#include "model/dxbc/text/log_prefix.h"
#include "model/dxbc/text/parser.h"
#include "model/dxbc/text/renderdoc.h"

namespace dxatom::dxbc {
namespace {

constexpr std::string_view kQuoteMarks = ">% \t";  // of a mail, or a comment in a shader_test

/// What lies around one profile, up to the profiles before and after it.
struct Section {
  std::string_view header;
  std::string_view listing;  // from the profile on
  uint32_t line = 0;         // of the profile
  bool begins_text = false;
};

std::string_view unquoted(std::string_view line, size_t most = kNotFound) {
  return drop(line, std::min(line.find_first_not_of(kQuoteMarks), most));
}

std::optional<Opcode> opcode_in(std::string_view code) {
  return opcode_named(Scanner(code, 0).word());
}

bool has_instruction_next(std::string_view text) {
  std::string_view code;
  while (code.empty() && !text.empty()) code = code_in(unquoted(take_line(text)));
  return opcode_in(code).has_value();
}

std::vector<Section> sections_of(std::string_view text) {
  std::vector<Section> sections;
  uint32_t direct3d9_line = 0;
  bool has_code = false, begins_with_profile = false;
  std::string_view rest = text;
  for (uint32_t line = 1; !rest.empty(); ++line) {
    const std::string_view from_here = rest;
    const std::string_view code = code_in(unquoted(take_line(rest)));
    const std::optional<Program> profile = profile_in(code);
    begins_with_profile |= profile && !has_code;
    has_code |= !code.empty();
    const bool begins_text = begins_with_profile && sections.empty();
    if (!profile || !(begins_text || has_instruction_next(rest))) continue;
    // A shader for feature level 9 is listed twice, in Direct3D 9's instructions first.
    if (profile->major < 4) {
      if (direct3d9_line == 0) direct3d9_line = line;
      continue;
    }
    std::string_view before = sections.empty() ? text : sections.back().listing;
    before.remove_suffix(from_here.size());
    if (!sections.empty()) sections.back().listing = before;
    sections.push_back({before, from_here, line, begins_text});
  }
  if (sections.empty() && direct3d9_line != 0)
    reject_line(direct3d9_line, "{}", advice::kDirect3d9);
  return sections;
}

bool parses(std::string_view code) try {
  parse_instruction(code, 0, false);
  return true;
} catch (const InputError&) {
  return false;
}

/// The code ends with a `ret` outside every block, unless more of it follows. In a text that began
/// as a listing, the very next line is taken for code, so that a slip there is reported.
size_t end_of_code(std::string_view listing, bool begins_text) {
  using enum Opcode;
  size_t depth = 0, end = kNotFound;
  bool is_adjacent = false;
  for (std::string_view rest = listing; !rest.empty();) {
    const std::string_view line = take_line(rest), code = code_in(line);
    is_adjacent &= !trimmed(line).empty() && !istarts_with(trimmed(line), "// Approximately");
    if (code.empty()) continue;
    if (end != kNotFound && !(is_adjacent && begins_text) && !parses(code)) return end;
    const Opcode opcode = opcode_in(code).value_or(nop);
    if (is_one_of(opcode, {if_, loop, switch_})) ++depth;
    if (is_one_of(opcode, {endif, endloop, endswitch}) && depth > 0) --depth;
    is_adjacent = opcode == ret && depth == 0;
    end = is_adjacent ? listing.size() - rest.size() : kNotFound;
  }
  return end == kNotFound ? listing.size() : end;
}

/// The text with each line as `edit` gives it.
template <class Edit>
std::string edited(std::string_view text, Edit edit) {
  std::string result;
  while (!text.empty()) result.append(edit(take_line(text))).append("\n");
  return result;
}

std::string comments_in(std::string_view text) {
  return edited(text,
                [](std::string_view line) { return trimmed(line).starts_with("//") ? line : ""; });
}

/// Unity names the slots above the listing, as in: Set UAV "Hits" to slot 1
std::vector<SlotName> unity_names(std::string_view header) {
  std::vector<SlotName> names;
  while (!header.empty()) {
    const std::string_view line = trimmed(take_line(header));
    const size_t open = line.find('"'), close = line.rfind('"'), slot = line.rfind(" slot ");
    const bool is_constants = line.starts_with("Constant Buffer ");
    uint32_t number = 0;
    if (!(is_constants || line.starts_with("Set ")) || line.starts_with("Set Sampler") ||
        open >= close || slot == kNotFound ||
        !parse_all(Scanner(line.substr(slot + 6), 0).word(), number))
      continue;
    const SlotKind kind = is_constants                   ? SlotKind::constants
                          : line.starts_with("Set UAV ") ? SlotKind::uav
                                                         : SlotKind::srv;
    names.push_back({{kind, number}, 1, unescaped(line.substr(open + 1, close - open - 1))});
  }
  return names;
}

/// The first line on which fxc may have rounded a float: it prints six decimals.
uint32_t first_rounded_line(std::string_view listing) {
  for (uint32_t number = 1; !listing.empty(); ++number) {
    const std::string_view line = code_in(take_line(listing));
    for (size_t dot = line.find('.'); dot != kNotFound; dot = line.find('.', dot + 1)) {
      const std::string_view decimals = line.substr(dot + 1, 6);
      uint32_t millionths = 0;
      constexpr uint32_t kSixtyFourth = 15625;  // its multiples are exact
      if (decimals.size() == 6 && parse_all(decimals, millionths) && millionths % 100 != 0 &&
          millionths % kSixtyFourth != 0) {
        return number;
      }
    }
  }
  return 0;
}

/// What is left of the header once the listing before it is taken away.
std::string_view own_header(const Section& section, bool is_first) {
  return is_first ? section.header : section.header.substr(end_of_code(section.header, false));
}

ShaderFile read_section(const Section& section, bool is_first, bool is_last) {
  const std::string_view profile = section.listing.substr(0, section.listing.find('\n'));
  const size_t last_mark =
      profile.substr(0, profile.find_first_not_of(kQuoteMarks)).find_last_of(">%");
  const auto unquote = [&](std::string_view line) {
    const bool is_reply = last_mark != kNotFound && !trimmed(line).starts_with(trimmed(profile)[0]);
    return is_reply ? "" : unquoted(line, last_mark + 1);
  };
  const std::string header = edited(own_header(section, is_first), unquote);
  std::string listing = edited(section.listing, unquote);
  ShaderFile file;
  if (is_renderdoc(header, listing)) listing = from_renderdoc(listing, section.line, file.warnings);

  // Every instruction keeps its line in the whole text, and the tables in comments are kept.
  const size_t end = end_of_code(listing, section.begins_text);
  const std::string_view after = std::string_view(listing).substr(end);
  std::string text(section.line - line_number(header, header.size()), '\n');
  text += comments_in(header) + listing.substr(0, end) + (is_last ? comments_in(after) : "");
  file.program = assemble(text);
  file.program.name_declarations(unity_names(header));

  const bool is_fxcs = header.find("Generated by Microsoft") != kNotFound;
  if (const uint32_t line = is_fxcs ? first_rounded_line(text) : 0; line != 0) {
    file.warnings.push_back(
        fmt::format("line {}: fxc rounds floats to six decimals; the output of /Fo, /Fh or /Lx has "
                    "their exact bits",
                    line));
  }
  const bool has_rest = edited(after, code_in).find_first_not_of('\n') != kNotFound;
  if (section.begins_text && is_last && has_rest && !is_fxcs) {
    file.is_whole = false;
    file.warnings.push_back(fmt::format("the listing ends on line {}, and what follows is not read",
                                        file.program.instructions.back().line));
  }
  return file;
}

bool has_word(std::string_view text, std::string_view word) {
  for (size_t at = text.find(word); at != kNotFound; at = text.find(word, at + 1)) {
    const size_t end = at + word.size();
    if ((at == 0 || !is_identifier_char(text[at - 1])) &&
        (end == text.size() || !is_identifier_char(text[end])))
      return true;
  }
  return false;
}

size_t choose_section(const std::vector<Section>& sections, std::string_view entry) {
  std::vector<int> interest;
  for (const Section& section : sections) {
    const std::string code =
        edited(section.listing.substr(0, end_of_code(section.listing, false)), code_in);
    const bool is_wanted = entry.empty() || sections.size() == 1 ||
                           has_word(own_header(section, interest.empty()), entry);
    interest.push_back(!is_wanted                          ? -1
                       : code.find("atomic_") != kNotFound ? 2
                       : code.find("dcl_uav") != kNotFound ? 1
                                                           : 0);
  }
  const auto best = std::ranges::max_element(interest);
  if (*best < 0) reject("none of its {} listings is headed {}", sections.size(), excerpt(entry));
  return best - interest.begin();
}

}  // namespace

std::optional<ShaderFile> find_listing(std::string_view text, std::string_view entry) {
  check_line_count(text);
  std::vector<Section> sections = sections_of(text);
  const std::optional<std::string> messages =
      sections.empty() ? without_log_prefix(text) : std::nullopt;
  if (messages) sections = sections_of(*messages);
  if (sections.empty()) return std::nullopt;
  if (messages) sections[0].begins_text = false;
  const size_t chosen = choose_section(sections, entry);
  ShaderFile file = read_section(sections[chosen], chosen == 0, chosen + 1 == sections.size());
  if (sections.size() > 1) {
    file.is_whole = false;
    file.warnings.push_back(fmt::format("of its {} listings, the one on line {} is read",
                                        sections.size(), sections[chosen].line));
  }
  return file;
}

}  // namespace dxatom::dxbc
