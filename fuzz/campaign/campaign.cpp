#include "fuzz/campaign/campaign.h"

#include <nlohmann/json.hpp>

#include "model/error.h"
#include "oracle/cases/case_file.h"
#include "oracle/cases/files.h"

namespace dxatom {
namespace {

constexpr int kFormat = 1;

std::string name_of(const Judgement& judgement) {
  return fmt::format("{}-{}-{}{}{}", judgement.rule, judgement.memory, judgement.instruction,
                     judgement.disputed.empty() ? "" : "-", judgement.disputed);
}

/// Open words that the shader's author is to blame for: a report must not gain any.
bool is_careless(const Case& subject) {
  for (const PromisedResource& resource : predict(subject).resources) {
    for (const Promise& word : resource.data) {
      if (!word.value && word.reason != Reason::out_of_bounds) return true;
    }
  }
  return false;
}

}  // namespace

Campaign::Campaign(Target& target, std::filesystem::path out, Readings allowed)
    : target_(target), folder_(std::move(out /= "findings")), allowed_(allowed) {
  std::filesystem::create_directories(folder_);
  for (const auto& entry : std::filesystem::directory_iterator(folder_)) {
    if (entry.path().extension() != ".json") continue;
    const Json finding = Json::parse(read_file(entry.path(), 1U << 20), nullptr, false);
    if (!finding.contains("format") || finding["format"] != kFormat)
      reject("{}: not a finding of format {}", entry.path().string(), kFormat);
    findings_[entry.path().stem()] = finding.dump();
  }
}

std::optional<Judgement> Campaign::breaks(const Case& subject, const Judgement& like) const {
  try {
    if (is_careless(subject)) return std::nullopt;
    Judgement judgement = check(subject, target_.execute(subject), allowed_);
    if (judgement.rule == like.rule && judgement.disputed == like.disputed) return judgement;
  } catch (const InputError&) {   // the cut made it invalid
  } catch (const TargetError&) {  // or a different fault
  }
  return std::nullopt;
}

// Cuts atomics, each with the two instructions that log its result.
void Campaign::reduce(Case& subject, Judgement& judgement) const {
  for (size_t i = subject.program.instructions.size(); i-- > 0;) {
    if (!is_atomic(subject.program.instructions[i].opcode)) continue;
    Case smaller = subject;
    auto& code = smaller.program.instructions;
    const bool logged = code[i + 1].opcode == Opcode::imad;
    code.erase(code.begin() + static_cast<ptrdiff_t>(i),
               code.begin() + static_cast<ptrdiff_t>(i + (logged ? 3 : 1)));
    for (uint32_t at = 0; at < code.size(); ++at) code[at].line = at + 2;
    if (auto again = breaks(smaller, judgement)) {
      subject = std::move(smaller);
      judgement = std::move(*again);
    }
  }
}

void Campaign::keep(const std::string& name, const Case& subject, Json finding) {
  if (findings_.contains(name)) return;
  finding.update({{"format", kFormat}, {"device", target_.device()}});
  const std::string text = finding.dump(2, ' ', false, Json::error_handler_t::replace);
  write_file(folder_ / (name + ".toml"),
             case_text(subject, finding["message"].get<std::string>() + '\n' + target_.device()));
  write_file(folder_ / (name + ".json"), text + '\n');
  findings_[name] = text;
}

void Campaign::judge(const Batch& batch) {
  ++shaders_;
  for (Case subject : batch.cases) {
    Judgement judgement;
    try {
      judgement = check(subject, target_.execute(subject), allowed_);
    } catch (const TargetError& error) {
      const std::string memory =
          validate(subject.program, subject.level).find({File::uav, 0})->kind();
      keep("target_fault-" + memory, subject,
           {{"rule", "target_fault"},
            {"message", error.what()},
            {"instruction", nullptr},
            {"memory", memory},
            {"disputed", nullptr}});
      return;
    }
    ++cases_;
    atomics_ += judgement.atomics;
    undecided_ += judgement.verdict == Verdict::undecided ? 1 : 0;
    if (judgement.verdict != Verdict::illegal) continue;
    ++disagreements_;
    if (findings_.contains(name_of(judgement)) || !met_.insert(name_of(judgement)).second) continue;
    reduce(subject, judgement);
    keep(name_of(judgement), subject, json_of(judgement));
  }
}

double Campaign::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

Json Campaign::report() const {
  Json findings = Json::array();
  for (const auto& [name, text] : findings_) {
    findings.push_back(Json::parse(text));
    findings.back()["case"] = (folder_ / (name + ".toml")).string();
  }
  return {{"device", target_.device()},
          {"seconds", seconds()},
          {"shaders", shaders_},
          {"cases", cases_},
          {"atomics", atomics_},
          {"undecided", undecided_},
          {"disagreements", disagreements_},
          {"findings", findings}};
}

std::string Campaign::progress() const {
  return fmt::format("{:.0f} s: {} shaders, {} cases, {} atomics, {} undecided, {} findings",
                     seconds(), shaders_, cases_, atomics_, undecided_, findings_.size());
}

}  // namespace dxatom
