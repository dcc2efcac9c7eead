#include "oracle/smt/refine/steps.h"

#include <fmt/core.h>

#include "model/semantics/addressing.h"
#include "model/semantics/alu.h"

namespace dxatom::smt {
namespace {

constexpr size_t kEvents = 512;
const Word kUndefined(kFalse, kTrue);

Word computed(const Step& step, const std::vector<Datum>& registers) {
  std::array<Word, 4> tagged;
  std::array<Term, 4> plain;
  Term open;
  for (size_t i = 0; i < tagged.size(); ++i) {
    tagged[i] = registers[step.from[i]].word;
    plain[i] = tagged[i].bits;
    open = open | tagged[i].open;
  }
  if (step.opcode == Opcode::mov) return tagged[0];
  const Word exact =
      opened(overflows(step.opcode, plain), defined(compute(step.opcode, step.second, plain)));
  if (open.is(kFalse)) return exact;
  return pick(
      nonzero(open),
      opened(overflows(step.opcode, tagged).highest(), compute(step.opcode, step.second, tagged)),
      exact);
}

Datum element(const Step& step, const std::vector<Datum>& registers, const Term& ready) {
  const Word& index = registers[step.from[0]].word;
  Datum found{kUndefined};
  for (uint32_t i = 0; i < step.length; ++i) {
    const Term here = equal(index.bits, Term(i)) & equal(index.open, kFalse);
    const Datum& slot = registers[step.target + 4 * i + step.component];
    found = {pick(here, slot.word, found.word), choose(here, slot.ready, found.ready)};
  }
  return {found.word, later(found.ready, ready)};
}

void pass_sync(const Step& step, uint32_t index, Syncs& syncs) {
  for (size_t scope = 0; scope < kScopes; ++scope) {
    if (!step.fences(static_cast<Scope>(scope))) continue;
    syncs.fences[scope] = syncs.fences[scope] + Term(1U);
    if (step.is_barrier()) syncs.barriers[scope] = syncs.barriers[scope] + Term(1U);
  }
  if (step.is_barrier())
    syncs.route = syncs.route + shift_left(syncs.route, Term(7U)) + Term(index + 1);
}

}  // namespace

Stepper::Stepper(const Compiled& shader, const Inputs& inputs, Trace& trace, uint32_t thread)
    : shader_(shader), inputs_(inputs), trace_(trace), thread_(thread) {}

Term Stepper::any_value(const Word& word) {
  return word.open.is(kFalse) ? word.bits : word.bits | (trace_.choose_any() & word.open);
}

Word Stepper::constant(const Step& step, const Term& index) const {
  const Resource& resource = shader_.declared.resources[step.target];
  const Term bound = less_unsigned(index, shift_right(inputs_.extent(resource)[0], Term(2U)));
  const Term value = Inputs::first_value(
      resource.slot, {shift_left(index, Term(2U)) + Term(uint32_t{step.component})});
  return opened(bound & ~less_unsigned(index, Term(resource.declared_words / 4)),
                defined(bound & value));
}

void Stepper::store_element(const Step& step, Path& path, const Term& ready) {
  const Term index = any_value(path.registers[step.from[0]].word);
  const Word value = path.registers[step.from[1]].word;
  trace_.loses_all = trace_.loses_all | (path.guard & ~less_unsigned(index, Term(step.length)));
  for (uint32_t i = 0; i < step.length; ++i) {
    const Term here = equal(index, Term(i));
    Datum& slot = path.registers[step.target + 4 * i + step.component];
    slot = {pick(here, value, slot.word), choose(here, ready, slot.ready)};
  }
}

// A compiler may answer a load with the value just stored there, bounds or not (22.19.2).
Term Stepper::is_forwarded(const Event& load) const {
  Term forwarded;
  if (!shader_.declared.refactoring_allowed ||
      (load.step->controls >> control::kPreciseShift & 0xf) != 0)
    return forwarded;
  for (const Event& store : trace_.events) {
    if (store.thread != thread_ || store.resource != load.resource || store.reads()) continue;
    Term unfenced = kTrue;
    for (size_t scope = 0; scope < kScopes; ++scope)
      unfenced = unfenced & equal(store.syncs.fences[scope], load.syncs.fences[scope]);
    forwarded = forwarded | (store.reached & unfenced & equal(store.at, load.at));
  }
  return forwarded;
}

Datum Stepper::access(const Step& step, Path& path, const Term& earliest) {
  const Resource& resource = shader_.declared.resources[step.target];
  Location<Term> location{kCounter};
  if (!uses_counter(step.opcode)) {
    Cell address;
    for (size_t axis = 0; axis < 3; ++axis)
      address[axis] = any_value(path.registers[step.from[axis]].word);
    location = locate(resource.layout, inputs_.extent(resource), address, step.component);
    location.past_struct =
        locate(resource.layout, inputs_.extent(resource), address, step.last).past_struct;
  }
  const AccessEffect<Term> effect =
      effect_of(location, resource.slot.file == RegisterFile::shared, kTrue);
  if (resource.slot.file == RegisterFile::resource) {
    return {opened(effect.loses,
                   defined(effect.lands & Inputs::first_value(resource.slot, location.at))),
            earliest};
  }

  if (trace_.events.size() == kEvents)
    throw LimitExceeded(fmt::format("the threads make more than {} accesses", kEvents));
  Session& session = Session::current();
  Event event{.thread = thread_,
              .group = thread_ / volume(shader_.declared.group),
              .step = &step,
              .resource = &resource,
              .at = location.at,
              .reached = path.guard,
              .happens = path.guard & effect.lands,
              .loses = step.kind == Step::Kind::load ? kFalse : path.guard & effect.loses,
              .compare = path.registers[step.from[3]].word,
              .value = path.registers[step.from[4]].word,
              .syncs = path.syncs,
              .earliest = earliest};
  event.time = event.sees = moment(trace_.choose_any(), trace_.events.size());
  if (!event.writes()) event.sees = moment(trace_.choose_any(), trace_.events.size());
  if (event.reads()) {
    event.found.bits = session.fresh_word();
    event.found.open =
        trace_.memory_is_defined && !event.is_shared() ? kFalse : session.fresh_word();
  }
  Word result = pick(effect.lands, event.found, opened(effect.loses | is_forwarded(event), Word()));
  if (event.writes()) {
    path.wrote = path.wrote | effect.lands;
    result = opened(~effect.lands,
                    returned(step.atomic, event.found,
                             updated(step.atomic, event.found, event.compare, event.value)));
  }
  trace_.events.push_back(event);
  return {result, choose(effect.lands, event.time, earliest)};
}

void Stepper::take(const Step& step, Path& path, const Term& decided) {
  Term ready;
  for (const Register source : step.from) {
    const Value& first = shader_.kernel.registers[source];
    if (first.is_unsettled())
      throw LimitExceeded(fmt::format("line {}: {}", step.line, explain(first.cause.reason)));
    ready = later(ready, path.registers[source].ready);
  }
  Datum& result = path.registers[step.to];
  switch (step.kind) {
    case Step::Kind::compute: result = {computed(step, path.registers), ready}; break;
    case Step::Kind::constant:
      result = {constant(step, any_value(path.registers[step.from[0]].word)), ready};
      break;
    case Step::Kind::array_load: result = element(step, path.registers, ready); break;
    case Step::Kind::array_store: store_element(step, path, ready); break;
    case Step::Kind::size: {
      const Resource& resource = shader_.declared.resources[step.target];
      result = {defined(size_of(resource.layout, inputs_.extent(resource), step.component))};
      break;
    }
    case Step::Kind::sync:
      pass_sync(step, static_cast<uint32_t>(&step - shader_.kernel.steps.data()), path.syncs);
      break;
    case Step::Kind::load:
    case Step::Kind::store:
    case Step::Kind::atomic: result = access(step, path, later(ready, decided)); break;
    default:
      throw LimitExceeded(
          fmt::format("line {}: only integer instructions can be compared", step.line));
  }
  if (result.word.bits.constant() && result.word.open.constant()) result.ready = {};
}

}  // namespace dxatom::smt
