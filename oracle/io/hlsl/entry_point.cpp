#include "oracle/io/hlsl/entry_point.h"

#include <fmt/ranges.h>

#include <map>
#include <set>

#include "model/error.h"
#include "oracle/io/c_lexer.h"

namespace dxatom::hlsl {
namespace {

using Tokens = std::vector<std::string_view>;

/// A function that has a body. Its head runs from its attributes to its semantic.
struct Function {
  std::string_view name;
  Tokens head;
  bool returns_value = false;
};

bool has_token(const Tokens& tokens, std::initializer_list<std::string_view> any) {
  return std::ranges::find_first_of(tokens, any, iequals) != tokens.end();
}

bool has_attribute(const Function& function, std::string_view name) {
  const Tokens& head = function.head;
  for (size_t i = 0; i + 2 < head.size(); ++i) {
    if (head[i] == "[" && iequals(head[i + 1], name) && head[i + 2] == "(") return true;
  }
  return false;
}

/// The name stands before the first parenthesis that is in no attribute.
std::optional<Function> function_of(Tokens head) {
  size_t depth = 0;
  for (size_t i = 0; i < head.size() && (depth > 0 || (head[i] != "=" && head[i] != ":")); ++i) {
    depth += head[i] == "[" ? 1 : head[i] == "]" && depth > 0 ? -1 : 0;
    if (head[i] == "(" && depth == 0 && i >= 2)
      return Function{head[i - 1], head, head[i - 2] != "void"};
  }
  return std::nullopt;
}

/// The top level of a source, as far as a guess needs it. The compiler has the last word.
struct Outline {
  explicit Outline(std::string_view source) {
    CLexer in(source, CLexer::Directives::skipped);
    Tokens head, body;
    size_t depth = 0;
    bool in_register = false;
    for (std::string_view token = in.next(), last; !token.empty();
         last = token, token = in.next()) {
      uint32_t space = 0;
      in_register = token == "register" || (in_register && token != ")");
      needs_ranges |=
          (in_register && token.starts_with("space") && parse_all(token.substr(5), space)) ||
          (last == "ConstantBuffer" && token == "<") || token == "NonUniformResourceIndex";
      if (token == "{") {
        ++depth;
      } else if (token == "}" && depth > 0 && --depth == 0) {
        if (head.size() > 1 && head[0] == "struct") structs[head[1]] = body;
        if (auto function = function_of(head)) functions.push_back(std::move(*function));
        head = body = {};
      } else if (token == ";" && depth == 0) {
        head = {};
      } else {
        (depth == 0 ? head : body).push_back(token);
      }
    }
  }

  [[nodiscard]] std::string_view stage_of(const Function& function) const {
    if (has_attribute(function, "numthreads")) return "cs";
    if (has_attribute(function, "maxvertexcount")) return "gs";
    if (has_attribute(function, "patchconstantfunc")) return "hs";
    Tokens all = function.head;
    std::set<std::string_view> expanded;
    for (size_t i = 0; i < all.size(); ++i) {
      const auto members = structs.find(all[i]);
      if (members != structs.end() && expanded.insert(all[i]).second)
        all.insert(all.end(), members->second.begin(), members->second.end());
    }
    if (has_token(all, {"SV_DomainLocation", "OutputPatch"})) return "ds";
    const bool writes_pixel = std::ranges::any_of(all, [](std::string_view token) {
      return istarts_with(token, "SV_Target") || istarts_with(token, "SV_Depth") ||
             iequals(token, "SV_Coverage");
    });
    const bool has_output = function.returns_value || has_token(function.head, {"out", "inout"});
    return !writes_pixel && (has_output || has_token(all, {"SV_VertexID"})) ? "vs" : "ps";
  }

  std::vector<Function> functions;
  std::map<std::string_view, Tokens> structs;
  bool needs_ranges = false;  // of model 5.1
};

std::string choose_entry(const Outline& outline, const Options& options) {
  Tokens kernels;
  for (const Function& each : outline.functions) {
    if (outline.stage_of(each) == "cs" && std::ranges::count(kernels, each.name) == 0)
      kernels.push_back(each.name);
  }
  if (!options.profile.empty() && !options.profile.starts_with("cs")) kernels.clear();
  if (kernels.size() == 1) return std::string(kernels[0]);
  // With no function at all, the compiler's own error says more than ours would.
  if (outline.functions.empty() ||
      std::ranges::count(outline.functions, "main", &Function::name) > 0)
    return "main";
  if (kernels.empty())
    reject(
        "it has no main, and no function with [numthreads]; name the entry point with --entry, or "
        "a case's entry");
  reject("it has the entry points {}; choose one with --entry, or a case's entry",
         fmt::join(kernels, ", "));
}

}  // namespace

EntryPoint find_entry_point(std::string_view source, const Options& options) {
  const Outline outline(source);
  EntryPoint entry{options.entry.empty() ? choose_entry(outline, options) : options.entry};
  if (!options.profile.empty()) return {entry.name, {options.profile}};
  const auto function = std::ranges::find(outline.functions, entry.name, &Function::name);
  const std::string stage(function == outline.functions.end() ? "cs" : outline.stage_of(*function));
  // Only a failure shows that an array of resources is indexed at run time.
  if (!outline.needs_ranges) entry.profiles.push_back(stage + "_5_0");
  entry.profiles.push_back(stage + "_5_1");
  return entry;
}

}  // namespace dxatom::hlsl
