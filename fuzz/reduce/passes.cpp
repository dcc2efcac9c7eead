#include "fuzz/reduce/passes.h"

#include <algorithm>
#include <bit>
#include <set>
#include <utility>

#include "fuzz/triage/reproducer.h"
#include "model/dxbc/text/text.h"
#include "oracle/check/judge.h"
#include "oracle/io/case_file.h"

namespace dxatom::passes {
namespace {

using Code = std::vector<dxbc::Instruction>;

Case without(Case test_case, const std::set<size_t>& gone) {
  Code& code = test_case.program.instructions;
  for (auto at = gone.rbegin(); at != gone.rend(); ++at)
    code.erase(code.begin() + static_cast<ptrdiff_t>(*at));
  return test_case;
}

int nesting(dxbc::Opcode opcode) {
  using enum dxbc::Opcode;
  return opcode == if_ || opcode == loop || opcode == switch_          ? 1
         : opcode == endif || opcode == endloop || opcode == endswitch ? -1
                                                                       : 0;
}

dxbc::Operand literal(std::vector<uint32_t> words) {
  dxbc::Operand operand{
      .file = dxbc::RegisterFile::literal,
      .selection = words.size() == 1 ? dxbc::Selection::scalar : dxbc::Selection::mask};
  operand.literal = std::move(words);
  return operand;
}

bool mentions(const dxbc::Operand& operand, dxbc::RegisterFile file, uint32_t number) {
  return (operand.file == file && operand.number() == number) ||
         std::any_of(operand.indices.begin(), operand.indices.end(), [&](const dxbc::Index& index) {
           return !index.relative.empty() && mentions(index.relative[0], file, number);
         });
}

bool is_used(const Code& code, dxbc::RegisterFile file, uint32_t number) {
  return std::any_of(code.begin(), code.end(), [&](const dxbc::Instruction& each) {
    return !info(each.opcode).declares() && std::any_of(each.operands.begin(), each.operands.end(),
                                                        [&](const dxbc::Operand& operand) {
                                                          return mentions(operand, file, number);
                                                        });
  });
}

/// A guess at what a source operand is when it is read, 0 where threads differ. The model makes it:
/// the shader is run with a store of the operand to a view of its own.
std::optional<std::array<uint32_t, 4>> first_value(Case test_case, size_t at, size_t operand) {
  constexpr uint32_t kSpareSlot = 63;
  Code& code = test_case.program.instructions;
  if (test_case.program.has_ranges() || is_used(code, dxbc::RegisterFile::uav, kSpareSlot))
    return std::nullopt;
  Code probe =
      dxbc::assemble("cs_5_0\ndcl_uav_raw u63\nstore_raw u63.xyzw, l(0), l(0)").instructions;
  probe[1].operands[2] = code[at].operands[operand];
  code.insert(code.begin() + static_cast<ptrdiff_t>(at), probe[1]);
  code.insert(code.begin(), probe[0]);
  test_case.level = dxbc::FeatureLevel::level_11_1;
  test_case.bindings.push_back({{SlotKind::uav, kSpareSlot}, std::vector<uint32_t>(4)});
  try {
    const Prediction prediction = Judge(test_case, {.timeout = 1}).bounds();
    std::array<uint32_t, 4> value{};
    for (size_t i = 0; i < value.size(); ++i)
      value.at(i) = prediction.resources[0].data[i].value.value_or(0);
    return value;
  } catch (const std::runtime_error&) {
    return std::nullopt;
  }
}

void drop_last_plane(Binding& texture, size_t axis) {
  Extent size{1, 1, 1};
  std::copy(texture.size.begin(), texture.size.end(), size.begin());
  const auto texel_words = static_cast<uint32_t>(texture.data.size() / volume(size));
  std::vector<uint32_t> kept;
  for (uint32_t word = 0; word < texture.data.size(); ++word) {
    if (unflatten(word / texel_words, size)[axis] + 1 < size.at(axis))
      kept.push_back(texture.data[word]);
  }
  texture.data = std::move(kept);
  --texture.size[axis];
}

/// Tries 1, 2, half and one less, each for as long as it is taken.
template <class Select>
void lower(const Case& test_case, const Offer& offer, Select select) {
  for (const auto step : {+[](uint32_t) { return 1U; }, +[](uint32_t) { return 2U; },
                          +[](uint32_t n) { return n / 2; }, +[](uint32_t n) { return n - 1; }}) {
    for (bool taken = true; taken;) {
      Case smaller = test_case;
      uint32_t& count = select(smaller);
      taken = count > 1 && step(count) < count && (count = step(count), offer(std::move(smaller)));
    }
  }
}

}  // namespace

// A result is replaced by 0, so that what uses it stays defined.
void atomics(const Case& test_case, const Offer& offer) {
  const auto silence = [](dxbc::Instruction& each) {
    const bool returns = info(each.opcode).destinations > 0;
    each = returns ? dxbc::Instruction{.opcode = dxbc::Opcode::mov,
                                       .operands = {each.operands[0], literal({0})}}
                   : dxbc::Instruction{};
  };
  // If the atomics fail without the plain stores, it is they that a report should be about.
  Case bare = test_case;
  std::erase_if(bare.program.instructions, [](const dxbc::Instruction& each) {
    return info(each.opcode).has(dxbc::OperandRole::stored_memory);
  });
  offer(std::move(bare));
  for (const bool all_but : {true, false}) {
    for (size_t at = 0; at < test_case.program.instructions.size(); ++at) {
      if (!is_atomic(test_case.program.instructions[at].opcode)) continue;
      Case smaller = test_case;
      size_t silenced = 0;
      for (size_t i = 0; i < smaller.program.instructions.size(); ++i) {
        dxbc::Instruction& each = smaller.program.instructions[i];
        if (!is_atomic(each.opcode) || (i == at) == all_but) continue;
        silence(each);
        ++silenced;
      }
      if (silenced > 0) offer(std::move(smaller));
    }
  }
}

void threads(const Case& test_case, const Offer& offer) {
  for (size_t launch = test_case.launches.size(); launch-- > 0;) {
    Case smaller = test_case;
    smaller.launches.erase(smaller.launches.begin() + static_cast<ptrdiff_t>(launch));
    if (!smaller.launches.empty() && offer(std::move(smaller))) continue;
    for (size_t axis = 0; axis < 3; ++axis)
      lower(test_case, offer, [&](Case& own) -> uint32_t& { return own.launches[launch][axis]; });
  }
  for (size_t at = 0; at < test_case.program.instructions.size(); ++at) {
    if (test_case.program.instructions[at].opcode != dxbc::Opcode::dcl_thread_group) continue;
    for (size_t axis = 0; axis < 3; ++axis) {
      lower(test_case, offer,
            [&](Case& own) -> uint32_t& { return own.program.instructions[at].words[axis]; });
    }
  }
}

void instructions(const Case& test_case, const Offer& offer) {
  const Code& code = test_case.program.instructions;
  for (size_t span = std::bit_floor(code.size()); span > 0; span /= 2) {
    for (size_t end = code.size(); end > 0;
         end = std::min(end - std::min(end, span), code.size())) {
      std::set<size_t> gone;
      for (size_t at = end - std::min(end, span); at < end; ++at) {
        if (!is_frame(code[at]) && (span == 1 || nesting(code[at].opcode) == 0)) gone.insert(at);
      }
      // A block gives up its brackets, and keeps what is between them.
      if (span == 1 && nesting(code[end - 1].opcode) > 0) {
        size_t close = end;
        for (int depth = 1; (depth += nesting(code[close].opcode)) > 0; ++close) {
          if (depth == 1 && code[end - 1].opcode == dxbc::Opcode::loop &&
              code[close].opcode == dxbc::Opcode::breakc)
            gone.insert(close);
        }
        gone.insert(close);
      }
      if (!gone.empty()) offer(without(test_case, gone));
    }
  }
}

void operands(const Case& test_case, const Offer& offer) {
  const Code& code = test_case.program.instructions;
  for (size_t at = code.size(); at-- > 0;) {
    using enum dxbc::OperandRole;
    if (info(code[at].opcode).declares()) continue;
    const auto roles = info(code[at].opcode).operands();
    for (size_t i = 0; i < roles.size(); ++i) {
      if (!is_one_of(roles[i], {scalar_source, unsigned_source, signed_source, untyped_source}) ||
          code[at].operands[i].file == dxbc::RegisterFile::literal)
        continue;
      std::optional<std::array<uint32_t, 4>> value = first_value(test_case, at, i);
      if (!value) continue;
      Case simpler = test_case;
      dxbc::Operand& operand = simpler.program.instructions[at].operands[i];
      operand = literal({value->begin(),
                         value->begin() + (operand.selection == dxbc::Selection::swizzle ? 4 : 1)});
      offer(std::move(simpler));
    }
  }
}

void trimmings(const Case& test_case, const Offer& offer) {
  Case plainer = test_case;
  const dxbc::Declarations declared = validate(test_case);
  Code& code = plainer.program.instructions;
  std::erase_if(code, [](const dxbc::Instruction& each) {
    return each.opcode == dxbc::Opcode::dcl_global_flags &&
           each.controls == dxbc::control::kRefactoringAllowed;
  });
  const bool counts = std::any_of(code.begin(), code.end(), [](const dxbc::Instruction& each) {
    return uses_counter(each.opcode);
  });
  for (dxbc::Instruction& each : code) {
    if (each.opcode >= dxbc::Opcode::dcl_uav_typed &&
        each.opcode <= dxbc::Opcode::dcl_uav_structured) {
      each.controls &=
          ~(dxbc::control::kCoherent | (counts ? 0 : dxbc::control::kOrderPreservingCounter));
    }
    if (!is_atomic(each.opcode) || uses_counter(each.opcode) || test_case.program.has_ranges())
      continue;
    std::vector<uint32_t>& address = each.operands[info(each.opcode).destinations + 1].literal;
    const size_t used = address_components(declared.find(*each.memory()->reg().slot())->layout);
    if (address.size() > used)
      std::fill(address.begin() + static_cast<ptrdiff_t>(used), address.end(), 0);
  }
  for (Binding& binding : plainer.bindings) {
    if (!counts) binding.counter.reset();
  }
  if (case_text(plainer) != case_text(test_case)) offer(std::move(plainer));
}

void declarations(const Case& test_case, const Offer& offer) {
  Case smaller = test_case;
  Code& code = smaller.program.instructions;
  if (!test_case.program.has_ranges()) {
    std::erase_if(code, [&](const dxbc::Instruction& each) {
      if (!info(each.opcode).declares() || each.operands.empty()) return false;
      const dxbc::Operand& declared = each.operands[0];
      const bool optional = declared.file >= dxbc::RegisterFile::uav ||
                            declared.file == dxbc::RegisterFile::resource ||
                            declared.file == dxbc::RegisterFile::constants;
      if (!optional || is_used(test_case.program.instructions, declared.file, declared.number()))
        return false;
      std::erase_if(smaller.bindings,
                    [&](const Binding& binding) { return binding.slot == declared.reg().slot(); });
      return true;
    });
  }
  bool fewer_temps = false;
  for (dxbc::Instruction& each : code) {
    while (each.opcode == dxbc::Opcode::dcl_temps && each.words[0] > 0 &&
           !is_used(code, dxbc::RegisterFile::temp, each.words[0] - 1)) {
      --each.words[0];
      fewer_temps = true;
    }
  }
  std::erase_if(code, [](const dxbc::Instruction& each) {
    return each.opcode == dxbc::Opcode::dcl_temps && each.words[0] == 0;
  });
  if (fewer_temps || code.size() < test_case.program.instructions.size()) offer(std::move(smaller));
}

void words(const Case& test_case, const Offer& offer) {
  for (size_t index = 0; index < test_case.bindings.size(); ++index) {
    const auto edited = [&](auto edit) {
      Case smaller = test_case;
      edit(smaller.bindings[index]);
      return offer(std::move(smaller));
    };
    const auto own = [&]() -> const Binding& { return test_case.bindings[index]; };
    const uint32_t stride = own().slot.kind == SlotKind::constants
                                ? 4
                                : validate(test_case).find(own().slot)->element_words;
    if (own().first_element != 0) {
      edited([&](Binding& binding) {
        binding.data.erase(binding.data.begin(),
                           binding.data.begin() + std::exchange(binding.first_element, 0) * stride);
      });
    }
    for (size_t cut = std::bit_floor(own().data.size() / stride);
         cut > 0 && own().size.empty() && own().slot.kind != SlotKind::constants;) {
      const size_t elements = own().data.size() / stride;
      const bool taken = cut + own().first_element < elements && edited([&](Binding& binding) {
                           binding.data.resize((elements - cut) * stride);
                           if (binding.elements >= elements - cut - binding.first_element)
                             binding.elements.reset();
                         });
      if (!taken) cut /= 2;
    }
    for (size_t axis = 0; axis < own().size.size(); ++axis) {
      while (own().size[axis] > 1 &&
             edited([&](Binding& binding) { drop_last_plane(binding, axis); })) {
      }
    }
    for (size_t span = std::bit_ceil(own().data.size()); span > 0 && own().data.size() <= 64 * span;
         span /= 2) {
      for (size_t first = 0; first < own().data.size(); first += span) {
        const auto part =
            std::span(own().data).subspan(first, std::min(span, own().data.size() - first));
        if (std::all_of(part.begin(), part.end(), [](uint32_t word) { return word == 0; }))
          continue;
        edited([&](Binding& binding) { std::fill_n(&binding.data[first], part.size(), 0); });
      }
    }
  }
}

}  // namespace dxatom::passes
