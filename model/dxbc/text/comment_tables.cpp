#include <fmt/format.h>

#include "model/dxbc/text/names.h"
#include "model/dxbc/text/text.h"
#include "model/limits.h"

namespace dxatom::dxbc {
namespace {

using Row = std::vector<std::string_view>;

constexpr std::string_view kTitles[] = {
    "Input signature:", "Output signature:", "Patch Constant signature:"};
constexpr std::string_view kTableSystemValues[] = {
    "NONE",  "POS",    "CLIPDST",  "CULLDST", "RTINDEX", "VPINDEX", "VERTID",  "PRIMID", "INSTID",
    "FFACE", "SAMPLE", "QUADEDGE", "QUADINT", "TRIEDGE", "TRIINT",  "LINEDET", "LINEDEN"};
constexpr std::string_view kFeaturesTitle = "Note: shader requires additional functionality:";
constexpr std::string_view kFeatures[] = {
    "Double-precision floating point",
    "Raw and Structured buffers",
    "UAVs at every shader stage",
    "64 UAV slots",
    "Minimum-precision data types",
    "Double-precision extensions for 11.1",
    "Shader extensions for 11.1",
    "Comparison filtering for feature level 9",
    "Tiled resources",
    "PS Output Stencil Ref",
    "PS Inner Coverage",
    "Typed UAV Load Additional Formats",
    "Raster Ordered UAVs",
    "SV_RenderTargetArrayIndex or SV_ViewportArrayIndex from any shader feeding rasterizer"};

struct ComponentFormat {
  const char* name;
  uint32_t type;
  uint32_t precision;
};
constexpr ComponentFormat kComponentFormats[] = {
    {"uint", kUintComponent, 0},    {"int", kSintComponent, 0},      {"float", kFloatComponent, 0},
    {"min16f", kFloatComponent, 1}, {"min2_8f", kFloatComponent, 2}, {"min16i", kSintComponent, 4},
    {"min16u", kUintComponent, 5}};

/// What a line says, if it is a comment.
std::optional<std::string_view> comment_in(std::string_view line) {
  line = trimmed(line);
  return line.starts_with("//") ? std::optional(trimmed(line.substr(2))) : std::nullopt;
}

/// The comment lines under `title`, from the first with text up to the next without.
std::vector<std::string_view> lines_under(std::string_view listing, std::string_view title) {
  while (!listing.empty() && !iequals(comment_in(take_line(listing)).value_or(""), title)) {
  }
  std::vector<std::string_view> lines;
  while (!listing.empty() && lines.size() < limits::kBindings) {
    const std::string_view line = take_line(listing);
    const std::string_view text = comment_in(line).value_or("");
    if (!text.empty()) {
      lines.push_back(text);
    } else if (!trimmed(line).empty() && (!lines.empty() || !comment_in(line))) {
      break;
    }
  }
  return lines;
}

Row cells_of(std::string_view line) {
  constexpr size_t kMaxCells = 16;
  Row cells;
  while (!line.empty() && cells.size() < kMaxCells) {
    cells.push_back(line.substr(0, line.find_first_of(kBlanks)));
    line = trimmed(line.substr(cells.back().size()));
  }
  return cells;
}

/// A mask may have gaps, and so be several cells or none.
uint32_t take_mask(const Row& row, size_t& at) {
  uint32_t mask = 0;
  for (; at < row.size(); ++at) {
    const bool is_one = iequals(row[at], "N/A") || iequals(row[at], "YES");
    const auto part = is_one ? 1 : mask_of(row[at]);
    if (!part) break;
    mask |= *part;
  }
  return mask;
}

bool read_format(std::string_view cell, SignatureElement& element) {
  for (const ComponentFormat& each : kComponentFormats) {
    if (!iequals(each.name, cell)) continue;
    element.type = each.type;
    element.precision = each.precision;
    return true;
  }
  const size_t colon = cell.find(':');
  return colon != kNotFound && parse_all(cell.substr(0, colon), element.type) &&
         parse_all(cell.substr(colon + 1), element.precision);
}

std::optional<SignatureElement> element_in(const Row& row) {
  SignatureElement element;
  size_t at = 2;
  element.mask = take_mask(row, at);
  if (at + 3 > row.size() || !parse_all(row[1], element.index) ||
      !read_format(row[at + 2], element)) {
    return std::nullopt;
  }
  std::string_view name = row[0];
  if (const size_t colon = name.find(':'); colon != kNotFound) {
    if (colon == 0 || !parse_all(name.substr(1, colon - 1), element.stream)) return std::nullopt;
    name.remove_prefix(colon + 1);
  }
  element.semantic = unescaped(name);
  element.reg = parse_integer(row[at]).value_or(SignatureElement::kNoRegister);
  element.system_value =
      index_of(kTableSystemValues, row[at + 1]).value_or(parse_integer(row[at + 1]).value_or(0));
  at += 3;
  element.used = take_mask(row, at);
  return element;
}

/// The Register and SysValue cells.
std::pair<std::string, std::string> register_cells(const SignatureElement& element) {
  std::string reg = "special";
  std::string system_value = name_or_number(kTableSystemValues, element.system_value);
  if (element.system_value == 0 && iequals(element.semantic, "SV_Target")) system_value = "TARGET";
  for (const PixelOutput& each : kPixelOutputs) {
    if (element.system_value != 0 || !iequals(each.semantic, element.semantic)) continue;
    system_value = each.listed_as;
    reg = info(each.file).name;
  }
  if (element.reg != SignatureElement::kNoRegister) reg = fmt::to_string(element.reg);
  return {reg, system_value};
}

std::string format_cell(const SignatureElement& element) {
  for (const ComponentFormat& each : kComponentFormats) {
    if (each.type == element.type && each.precision == element.precision) return each.name;
  }
  return fmt::format("{}:{}", element.type, element.precision);
}

std::string row_text(const SignatureElement& element, bool streams) {
  const auto [reg, system_value] = register_cells(element);
  const bool scalar =
      element.reg == SignatureElement::kNoRegister && element.mask == 1 && element.used <= 1;
  const std::string stream = streams ? fmt::format("m{}:", element.stream) : "";
  const std::string scalar_used = element.used != 0 ? "YES" : "NO";
  const std::string row = fmt::format(
      "// {:<20} {:>5} {:>6} {:>8} {:>8} {:>7} {:>6}", stream + escaped(element.semantic),
      element.index, scalar ? "N/A" : letters_of(element.mask, " "), reg, system_value,
      format_cell(element), scalar ? scalar_used : letters_of(element.used, " "));
  return std::string(trimmed(row)) + '\n';
}

/// A row's cells are name, type, format and dimension; then the slot and the count. Newer listings
/// give the slot with its letter and its space, and put the number of a range before it.
std::optional<SlotName> name_in(const Row& row) {
  constexpr std::string_view kTypes[] = {"cbuffer", "texture", "tbuffer", "UAV"};
  constexpr SlotKind kKinds[] = {SlotKind::constants, SlotKind::srv, SlotKind::srv, SlotKind::uav};
  const auto type = row.size() >= 6 ? index_of(kTypes, row[1]) : std::nullopt;
  if (!type) return std::nullopt;
  SlotName named{{kKinds[*type]},
                 parse_integer(row.back()).value_or(0),
                 std::string(row[0].substr(0, limits::kNameBytes))};
  std::string_view bind = row[row.size() - 2];
  for (uint32_t* number : {&named.slot.number, &named.slot.space}) {
    bind = drop(bind, bind.find_first_of(kDigits));
    const char* end = std::from_chars(bind.data(), bind.data() + bind.size(), *number).ptr;
    bind.remove_prefix(static_cast<size_t>(end - bind.data()));
  }
  return named;
}

}  // namespace

void read_tables(std::string_view listing, Program& program) {
  if (listing.find("//") == kNotFound) return;
  for (size_t i = 0; i < program.signatures.size(); ++i) {
    Signature& signature = program.signatures[i];
    for (const std::string_view line : lines_under(listing, kTitles[i])) {
      const auto element = element_in(cells_of(line));
      if (element && signature.size() < limits::kSignatureElements) signature.push_back(*element);
    }
  }
  for (const std::string_view line : lines_under(listing, kFeaturesTitle)) {
    if (const auto bit = index_of(kFeatures, line)) program.features |= 1U << *bit;
  }
  std::vector<SlotName> names;
  for (const std::string_view line : lines_under(listing, "Resource Bindings:")) {
    if (auto named = name_in(cells_of(line))) names.push_back(std::move(*named));
  }
  program.name_declarations(names);
}

std::string tables_text(const Program& program) {
  const bool implied = (program.features & ~implied_features(program)) == 0;
  std::string text;
  for (uint32_t bit = 0; !implied && bit < std::size(kFeatures); ++bit) {
    if ((program.features >> bit & 1) == 0) continue;
    if (text.empty()) text = fmt::format("//\n// {}\n", kFeaturesTitle);
    text += fmt::format("//       {}\n", kFeatures[bit]);
  }
  for (const Interface interface : {Interface::input, Interface::output, Interface::patch}) {
    const Signature& signature = program.signatures.at(static_cast<size_t>(interface));
    if (signature.empty() || signature == implied_signature(program, interface)) continue;
    text += fmt::format(
        "//\n// {}\n//\n"
        "// Name                 Index   Mask Register SysValue  Format   Used\n"
        "// -------------------- ----- ------ -------- -------- ------- ------\n",
        kTitles[static_cast<size_t>(interface)]);
    const bool streams = std::ranges::any_of(signature, &SignatureElement::stream);
    for (const SignatureElement& element : signature) text += row_text(element, streams);
  }
  return text;
}

}  // namespace dxatom::dxbc
