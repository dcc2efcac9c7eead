#include "oracle/check/advice/data_races.h"

#include <algorithm>
#include <set>

#include "oracle/check/advice/happens_before.h"
#include "oracle/check/advice/loads.h"

namespace dxatom::advice {
namespace {

using schedule::Step;

constexpr size_t kMostForAView = 3, kLoadsRemembered = 8;

class RaceFinder {
 public:
  RaceFinder(const schedule::Machine& machine, Budget& budget, std::vector<Warning>& warnings)
      : bound_(machine.bound),
        code_(bound_.module.code),
        budget_(budget),
        warnings_(warnings),
        is_signal_(bound_.views.size()),
        reported_(bound_.views.size()) {
    for (ir::Label at = 0; at < code_.size(); ++at) {
      const bool loads = code_[at].as<ir::Load>() != nullptr &&
                         bound_.views[code_[at].address()->resource].resource.is_writable();
      uses_.push_back(loads ? use_of(bound_.module, at) : LoadUse());
      if (receives(at)) is_signal_[code_[at].address()->resource] = true;
    }
  }

  void run(std::span<const Step> steps) {
    find_checked_loads(steps);
    std::set<uint32_t> releasing;  // the threads whose last sync was a fence alone
    HappensBefore order(bound_.group_size(), budget_);
    std::unordered_map<WordKey, std::vector<Seen>, WordKey::Hash> words;
    for (HappensBefore::Time now = 0; const Step& step : steps) {
      if (++now % 64 == 0) budget_.spend(64);
      const ir::Instruction& instruction = code_[step.label];
      if (step.is_sync) {
        const Fence& fence = instruction.as<ir::Sync>()->fence;
        order.sync(step.thread, fence, now);
        fence.is_barrier ? void(releasing.erase(step.thread)) : void(releasing.insert(step.thread));
        continue;
      }
      if (step.is_masked) continue;
      if (receives(step.label)) order.receive(step.thread, step.key);
      const Seen own{&step, now, order.has_fenced(step.thread), releasing.contains(step.thread)};
      std::vector<Seen>& earlier = words[step.key];
      for (const Seen& other : earlier) compare(other, own, earlier, order);
      keep(earlier, own);
      if (!step.changes() || !is_signal_[step.key.place.view]) continue;
      order.send(step.thread, step.key, now);
      if (receives(step.label))
        order.receive(step.thread, step.key);  // so that it passes this on too
    }
  }

 private:
  struct Seen {
    const Step* step;
    HappensBefore::Time time;
    bool follows_a_fence, is_release;
  };

  [[nodiscard]] AccessKind kind_of(const Step& step) const {
    return code_[step.label].access_kind();
  }

  [[nodiscard]] bool tests_a_flag(ir::Label at) const {
    return uses_[at].decides && bound_.views[code_[at].address()->resource].resource.coherent;
  }

  [[nodiscard]] bool receives(ir::Label at) const {
    return uses_[at].polls || tests_a_flag(at) ||
           (code_[at].as<ir::AtomicRmw>() != nullptr && code_[at].result() != ir::kUnused);
  }

  /// Those whose thread goes on to an atomic on the same word before any barrier, as in a retry
  /// loop.
  void find_checked_loads(std::span<const Step> steps) {
    std::unordered_map<uint32_t, std::vector<const Step*>> loads;  // each thread's latest few
    for (const Step& step : steps) {
      std::vector<const Step*>& own = loads[step.thread];
      if (code_[step.label].is_barrier()) own.clear();
      if (step.is_sync) continue;
      for (const Step* load : own) {
        if (kind_of(step) == AccessKind::atomic && load->key == step.key)
          checked_.emplace(load->label, load->key);
      }
      if (kind_of(step) != AccessKind::load) continue;
      if (own.size() == kLoadsRemembered) own.erase(own.begin());
      own.push_back(&step);
    }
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
      const LoadUse& use = uses_[a.step->label];
      if (use.polls || (tests_a_flag(a.step->label) && b.is_release)) return true;
      if (kind_of(other) == AccessKind::atomic)
        return checked_.contains({a.step->label, other.key});
      return use.guarded_store == other.label || std::ranges::any_of(earlier, stored_the_same);
    }
    if (kind_of(other) == AccessKind::store) return a.step->after.word == other.after.word;
    const AtomicOp op = code_[other.label].as<ir::AtomicRmw>()->op;
    const bool may_acquire =
        op == AtomicOp::exch || op == AtomicOp::cmp_exch || op == AtomicOp::or_;
    return !bound_.views[other.key.place.view].is_shared() &&
           ((a.follows_a_fence && may_acquire) || !other.writes());
  }

  void compare(const Seen& first, const Seen& second, std::span<const Seen> earlier,
               HappensBefore& order) {
    if (first.step->thread == second.step->thread ||
        !(first.step->writes() || second.step->writes()))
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
  std::vector<LoadUse> uses_;  // by label
  std::set<std::pair<ir::Label, WordKey>> checked_;
  std::vector<bool> is_signal_;               // by view: some thread may receive through it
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
