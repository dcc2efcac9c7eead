#include "oracle/check/advice/data_races.h"

#include <algorithm>
#include <set>

#include "oracle/check/advice/happens_before.h"

namespace dxatom::advice {
namespace {

using schedule::Step;

constexpr size_t kMostForAView = 3;

/// Whether the load's result can end a loop that it is in.
bool polls(const std::vector<ir::Instruction>& code, ir::Label load) {
  for (ir::Label jump = load; jump < code.size(); ++jump) {
    const ir::Label* head = code[jump].target();
    if (head == nullptr || *head > load) continue;
    std::set<ir::Reg> fed{code[load].result()};
    for (ir::Label at = load + 1, rest = jump - *head; rest > 0; --rest, ++at) {
      if (at > jump) at = *head;
      const bool is_fed = code[at].visit([&](const auto& op) {
        return std::ranges::any_of(op.sources(), [&](ir::Reg reg) { return fed.contains(reg); });
      });
      const bool decides = is_fed && code[at].as<ir::Branch>() != nullptr;
      if (decides)
        return std::none_of(&code[*head], &code[jump], std::mem_fn(&ir::Instruction::is_barrier));
      is_fed ? void(fed.insert(code[at].result())) : void(fed.erase(code[at].result()));
    }
  }
  return false;
}

/// Whether an atomic on its resource follows before any barrier, as in a retry loop.
bool is_checked(const std::vector<ir::Instruction>& code, ir::Label load) {
  for (ir::Label at = load; at < code.size() && !code[at].is_barrier(); ++at) {
    const auto* atomic = code[at].as<ir::AtomicRmw>();
    if (atomic != nullptr && atomic->address.resource == code[load].address()->resource)
      return true;
  }
  return false;
}

class RaceFinder {
 public:
  RaceFinder(const schedule::Machine& machine, Budget& budget, std::vector<Warning>& warnings)
      : bound_(machine.bound),
        code_(bound_.module.code),
        budget_(budget),
        warnings_(warnings),
        reported_(bound_.views.size()) {
    for (ir::Label at = 0; at < code_.size(); ++at) {
      const bool loads = code_[at].as<ir::Load>() != nullptr &&
                         bound_.views[code_[at].address()->resource].resource.is_writable();
      polls_.push_back(loads && polls(code_, at));
      is_checked_.push_back(loads && is_checked(code_, at));
      const auto* sync = code_[at].as<ir::Sync>();
      has_signals_ |=
          sync != nullptr && (!sync->fence.is_barrier || sync->fence.scopes[Scope::group]);
    }
  }

  void run(std::span<const Step> steps) {
    HappensBefore order(bound_.group_size(), budget_);
    std::unordered_map<schedule::Key, std::vector<Seen>, schedule::Key::Hash> words;
    for (HappensBefore::Time now = 0; const Step& step : steps) {
      if (++now % 64 == 0) budget_.spend(64);
      const ir::Instruction& instruction = code_[step.label];
      if (step.is_sync) {
        order.sync(step.thread, instruction.as<ir::Sync>()->fence, now);
        continue;
      }
      const bool receives = polls_[step.label] || (kind_of(step) == AccessKind::atomic &&
                                                   instruction.result() != ir::kUnused);
      if (has_signals_ && receives) order.receive(step.thread, step.key);
      const Seen own{&step, now, order.has_fenced(step.thread)};
      std::vector<Seen>& earlier = words[step.key];
      for (const Seen& other : earlier) compare(other, own, earlier, order);
      keep(earlier, own);
      if (has_signals_ && step.changes()) order.send(step.thread, step.key, now);
    }
  }

 private:
  struct Seen {
    const Step* step;
    HappensBefore::Time time;
    bool follows_a_fence;
  };

  [[nodiscard]] AccessKind kind_of(const Step& step) const {
    return code_[step.label].access_kind();
  }
  [[nodiscard]] bool writes(const Step& step) const {
    return step.changes() || kind_of(step) == AccessKind::store;
  }

  /// Two of each instruction's accesses are kept: the first, and the latest.
  static void keep(std::vector<Seen>& earlier, const Seen& own) {
    const auto is_alike = [&](const Seen& each) { return each.step->label == own.step->label; };
    if (std::ranges::count_if(earlier, is_alike) < 2) return earlier.push_back(own);
    *std::find_if(earlier.rbegin(), earlier.rend(), is_alike) = own;
  }

  /// `a` is the plainer of the two.
  [[nodiscard]] bool is_benign(const Seen& a, const Seen& b, std::span<const Seen> earlier) const {
    const Step& other = *b.step;
    if (kind_of(*a.step) == AccessKind::load) {
      const auto stored_the_same = [&](const Seen& each) {
        return each.step->thread == a.step->thread && kind_of(*each.step) == AccessKind::store &&
               each.step->label == other.label && each.step->after.word == other.after.word;
      };
      return polls_[a.step->label] ||
             (kind_of(other) == AccessKind::atomic && is_checked_[a.step->label]) ||
             (kind_of(other) == AccessKind::store && std::ranges::any_of(earlier, stored_the_same));
    }
    if (kind_of(other) == AccessKind::store) return a.step->after.word == other.after.word;
    return !bound_.views[other.key.place.view].is_shared() && (a.follows_a_fence || !writes(other));
  }

  void compare(const Seen& first, const Seen& second, std::span<const Seen> earlier,
               HappensBefore& order) {
    if (first.step->thread == second.step->thread || !(writes(*first.step) || writes(*second.step)))
      return;
    const bool is_plainer = kind_of(*first.step) <= kind_of(*second.step);
    const Seen& a = is_plainer ? first : second;
    const Seen& b = is_plainer ? second : first;
    if (kind_of(*a.step) == AccessKind::atomic) return;
    const Resource& resource = bound_.views[a.step->key.place.view].resource;
    const bool spans_groups =
        a.step->thread / bound_.group_size() != b.step->thread / bound_.group_size();
    if (is_incoherent_load(resource, kind_of(*a.step), spans_groups))
      return report(
          *a.step, *b.step,
          fmt::format(
              " in another group, so the load is undefined: declare {} globallycoherent (_glc)",
              resource.label()));
    const Scope scope = spans_groups ? Scope::device : group_scope(resource);
    if (is_benign(a, b, earlier) ||
        order.orders(first.step->thread, first.time, scope, second.step->thread))
      return;
    report(*a.step, *b.step, fmt::format(", and nothing orders the two: {}", remedy(scope)));
  }

  [[nodiscard]] std::string_view remedy(Scope scope) const {
    if (bound_.module.stage != Stage::compute) return "use atomics";
    if (scope == Scope::device)
      return "no barrier orders groups, so use atomics, another dispatch, or DeviceMemoryBarrier "
             "(sync_uglobal) before an atomic that the other waits for";
    return scope == Scope::shared
               ? "GroupMemoryBarrierWithGroupSync (sync_g_t) is missing between them"
               : "DeviceMemoryBarrierWithGroupSync (sync_ugroup_t) is missing between them";
  }

  void report(const Step& a, const Step& b, std::string_view why) {
    const uint32_t line = code_[a.label].line, other_line = code_[b.label].line;
    const SourceLines& lines = bound_.module.lines;
    std::set<uint32_t>& reported = reported_[a.key.place.view];
    const auto is_same = [&](const Warning& each) {
      return each.kind == Warning::Kind::data_race && lines.name(each.line) == lines.name(line);
    };
    if (reported.size() == kMostForAView || !reported.insert(line).second ||
        std::ranges::any_of(warnings_, is_same))
      return;
    const auto verb = [&](const Step& step) {
      return kind_of(step) == AccessKind::load    ? "loads"
             : kind_of(step) == AccessKind::store ? "stores to"
                                                  : "updates";
    };
    warnings_.push_back(
        {Warning::Kind::data_race, line, other_line,
         fmt::format("{}: thread {} {} {}, thread {} {} it ({}){}", lines.name(line), a.thread,
                     verb(a), label_of(bound_, a.key.place), b.thread, verb(b),
                     lines.name(other_line), why)});
  }

  const BoundModule& bound_;
  const std::vector<ir::Instruction>& code_;
  Budget& budget_;
  std::vector<Warning>& warnings_;
  std::vector<bool> polls_, is_checked_;  // by label
  bool has_signals_ = false;              // a fence may publish something other than at a barrier
  std::vector<std::set<uint32_t>> reported_;  // lines, by view
};

}  // namespace

void find_data_races(const schedule::Machine& machine, Budget& budget,
                     std::vector<Warning>& warnings) try {
  RaceFinder finder(machine, budget, warnings);
  const std::vector<Step>& steps = machine.steps();
  for (auto first = steps.begin(), last = first; first != steps.end(); first = last) {
    last = std::find_if(first, steps.end(),
                        [&](const Step& each) { return each.launch != first->launch; });
    finder.run({first, last});
  }
} catch (const LimitExceeded&) {  // what was found by then stands
}

}  // namespace dxatom::advice
