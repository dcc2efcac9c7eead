#pragma once

#include <nlohmann/json_fwd.hpp>

#include <filesystem>

#include "oracle/check/judge.h"
#include "oracle/io/files.h"

namespace dxatom {

using Json = nlohmann::ordered_json;

/// Reads observed memory from its JSON. Throws InputError with the place and the cause.
Observation read_observation(std::string_view contents, const Folder& folder = {});
/// The same for a file, which errors name.
Observation load_observation(const std::filesystem::path& path);

/// On one line, and piece by piece: the tree of a large buffer would take gigabytes.
/// It ends with the members of `more`.
void write_json(const Prediction& prediction, const Json& more,
                const std::function<void(std::string_view)>& write);
Json json_of(const Prediction& prediction);
Json json_of(std::span<const Warning> warnings, const SourceLines& lines);
/// A line for each.
std::string text_of(std::span<const Warning> warnings);
Json json_of(const Observation& observation);
Json json_of(const LegalResults& legal);
Json json_of(const Judgement& judgement);
/// The message, rule and disputed reading in the JSON of a judgement or a finding.
std::string diagnostic_of(const Json& judgement);
/// Indented, for a file.
std::string text_of(const Json& document);
std::string_view name_of(Verdict verdict);

/// How many words from `first` on are open for its reason and line.
size_t open_run(const ExpectedWords& words, size_t first);

}  // namespace dxatom
