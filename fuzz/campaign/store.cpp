#include "fuzz/campaign/store.h"

#include <nlohmann/json.hpp>
#include <sha1.h>
#include <unistd.h>

#include <algorithm>

#include "fuzz/runners/wire.h"
#include "model/error.h"
#include "oracle/io/files.h"

namespace dxatom {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(LitmusCounts, instances, weak)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Statistics, devices, stages, started, seconds, shaders, cases,
                                   atomics, undecided, disagreements, blocks, grid, skipped,
                                   families, litmus)

namespace {

namespace fs = std::filesystem;

constexpr size_t kFileBytes = 1U << 30;

/// In order, without drafts.
std::vector<fs::path> entries_of(const fs::path& folder) {
  std::vector<fs::path> entries;
  std::error_code missing;
  for (const auto& entry : fs::directory_iterator(folder, missing)) {
    if (entry.path().extension() != ".partial") entries.push_back(entry.path());
  }
  std::ranges::sort(entries);
  return entries;
}

template <class Read>
auto read_record(const fs::path& path, Read read) {
  const Json record = Json::parse(read_file(path, kFileBytes), nullptr, false);
  if (!record.contains("format") || record["format"] != kCampaignFormat)
    reject("{}: not a record of campaign format {}", path.string(), kCampaignFormat);
  try {
    return read(record);
  } catch (const Json::exception& error) {
    reject("{}: {}", path.string(), error.what());
  }
}

Statistics statistics_of(nlohmann::json record) {
  // Older records lack these.
  record.emplace("skipped", 0);
  for (const char* key : {"families", "litmus"}) record.emplace(key, nlohmann::json::object());
  return record.get<Statistics>();
}

Json finding_in(const fs::path& folder) {
  return read_record(folder / "finding.json", [&](Json record) {
    static_cast<void>(record.at("found").get<double>());
    record["case"] = (folder / "case.toml").string();
    return record;
  });
}

std::string instance_name(const Failure& failure) {
  const Judgement& judgement = failure.judgement;
  return fmt::format("{}-{}-{}-{}", judgement.instruction.empty() ? "none" : judgement.instruction,
                     judgement.memory.empty() ? "none" : judgement.memory,
                     dxbc::prefix_of(failure.test_case.program.stage),
                     failure.fault ? name_of(*failure.fault) : judgement.rule.name);
}

}  // namespace

Store::Store(fs::path root) : root_(std::move(root)) {
  for (const char* part : {"corpus", "incoming", "findings", "runs"}) make_folder(root_ / part);
}

// libFuzzer names an input by its SHA-1, which tells a whole one from one that was cut short.
void Store::promote_inputs() const {
  for (const fs::path& path : entries_of(root_ / "incoming")) {
    std::array<char, SHA1_DIGEST_STRING_LENGTH> digest{};
    std::error_code gone;
    if (SHA1File(path.c_str(), digest.data()) != nullptr && path.filename() == digest.data()) {
      fs::rename(path, root_ / "corpus" / path.filename(), gone);
    } else {
      fs::remove(path, gone);
    }
  }
}

void Store::save(const std::string& run, const Statistics& statistics) const {
  nlohmann::json record = statistics;
  record["format"] = kCampaignFormat;
  write_file(root_ / "runs" / (run + ".json"),
             record.dump(-1, ' ', false, Json::error_handler_t::replace));
}

Statistics Store::statistics(std::string_view prefix) const {
  Statistics sum;
  for (const fs::path& path : entries_of(root_ / "runs")) {
    if (path.filename().string().starts_with(prefix)) sum += read_record(path, statistics_of);
  }
  return sum;
}

void Store::add(const std::string& cause, const std::string& instance,
                const std::map<std::string, std::string>& files) const {
  const fs::path folder = root_ / "findings" / cause / instance;
  if (fs::exists(folder)) return;
  const fs::path draft = root_ / "findings" / fmt::format("{}.partial", gettid());
  std::error_code error;
  fs::remove_all(draft, error);
  try {
    make_folder(draft);
    for (const auto& [name, contents] : files) write_file(draft / name, contents);
    make_folder(folder.parent_path());
    fs::rename(draft, folder, error);
    if (!fs::exists(folder)) reject("{}: cannot be written: {}", folder.string(), error.message());
  } catch (const InputError&) {
    fs::remove_all(draft, error);
    throw;
  }
  fs::remove_all(draft, error);
}

void Store::add(const std::string& cause, const Finding& finding) const {
  add(cause, instance_name(finding.failure), files_of(finding));
}

bool Store::has(const std::string& cause, const Failure& failure) const {
  return fs::exists(root_ / "findings" / cause / instance_name(failure));
}

void Store::add_unreduced(const std::string& cause, const Finding& finding) const {
  const auto files = files_of(finding);
  add(cause,
      fmt::format("{}-{:08x}", instance_name(finding.failure),
                  protocol::checksum(files.at("case.toml"))),
      files);
}

std::string Store::message_of(const std::string& cause) const {
  return finding_in(entries_of(root_ / "findings" / cause).at(0)).value("message", "");
}

std::set<std::string> Store::causes() const {
  std::set<std::string> names;
  for (const fs::path& cause : entries_of(root_ / "findings")) {
    if (!entries_of(cause).empty()) names.insert(cause.filename());
  }
  return names;
}

Json Store::findings() const {
  const auto by_time = [](const Json& a, const Json& b) { return a["found"] < b["found"]; };
  std::vector<Json> firsts;
  for (const std::string& cause : causes()) {
    std::vector<Json> instances;
    for (const fs::path& folder : entries_of(root_ / "findings" / cause))
      instances.push_back(finding_in(folder));
    std::ranges::sort(instances, by_time);
    Json& first = firsts.emplace_back(instances[0]);
    first.update({{"cause", cause}, {"also", Json::array()}});
    for (const Json& other : std::span(instances).subspan(1)) {
      first["also"].push_back({{"case", other["case"]},
                               {"instruction", other.value("instruction", "")},
                               {"memory", other.value("memory", "")},
                               {"rule", other.value("rule", "")}});
    }
  }
  std::ranges::sort(firsts, by_time);
  std::ranges::stable_sort(firsts, {}, severity_of);
  return firsts;
}

void Store::merge(const fs::path& other) const {
  if (!fs::is_directory(other / "runs")) reject("{}: not a campaign's folder", other.string());
  for (const char* part : {"corpus", "incoming"}) {
    for (const fs::path& input : entries_of(other / part))
      write_file(root_ / part / input.filename(), read_file(input, kFileBytes));
  }
  promote_inputs();
  for (const fs::path& run : entries_of(other / "runs")) {
    const Statistics theirs = read_record(run, statistics_of);
    const fs::path own = root_ / "runs" / run.filename();
    if (!fs::exists(own) || read_record(own, statistics_of).seconds < theirs.seconds)
      save(run.stem(), theirs);
  }
  for (const fs::path& cause : entries_of(other / "findings")) {
    for (const fs::path& instance : entries_of(cause)) {
      const std::string device = finding_in(instance).value("device", "");
      std::map<std::string, std::string> files;
      for (const fs::path& file : entries_of(instance))
        files[file.filename()] = read_file(file, kFileBytes);
      // Another device's case of the same name is another finding.
      std::string name = instance.filename();
      for (const fs::path own = root_ / "findings" / cause.filename();
           fs::exists(own / name) && finding_in(own / name).value("device", "") != device;)
        name += '+';
      add(cause.filename(), name, files);
    }
  }
}

}  // namespace dxatom
