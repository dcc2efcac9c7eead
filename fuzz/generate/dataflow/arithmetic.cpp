// Integer and bit instructions.

#include "fuzz/generate/dataflow/writer.h"

namespace dxatom::dataflow {
namespace {

/// Those whose syntax in the specification has a minus sign.
bool takes_negation(Opcode opcode) {
  using enum Opcode;
  return dxbc::is_one_of(opcode, {iadd, imad, imax, imin, imul});
}

bool is_literal(const Operand& operand) { return !operand.literal.empty(); }

}  // namespace

// The conversions are in floats.cpp, and msad is an optional feature.
std::vector<Opcode> Writer::integer_opcodes() {
  std::vector<Opcode> opcodes;
  for (const dxbc::OpcodeInfo& each : dxbc::all_opcodes()) {
    if (each.category == dxbc::Category::integer &&
        !dxbc::is_one_of(each.opcode, {Opcode::ftoi, Opcode::ftou, Opcode::msad}))
      opcodes.push_back(each.opcode);
  }
  return opcodes;
}

void Writer::keep_in_range(Opcode opcode, Lanes lanes, std::vector<Operand>& sources) {
  using enum Opcode;
  const auto restrict = [&](Operand& source, Opcode by, uint32_t bits) {
    for (uint32_t& word : source.literal) word = by == and_ ? word & bits : std::max(word, 1U);
    if (is_literal(source)) return;
    const Operand kept = scratch(lanes);
    code_.emit(by, {kept, source, splat(lanes, bits)});
    source = as_source(kept);
  };
  if (dxbc::is_one_of(opcode, {ishl, ishr, ushr})) restrict(sources[1], and_, 31);
  if (opcode == udiv) restrict(sources[1], or_, 1U << random_.below(4));
  if (!dxbc::is_one_of(opcode, {ubfe, ibfe, bfi})) return;
  Operand &width = sources[0], &offset = sources[1];
  const bool are_known = is_literal(width) && is_literal(offset);
  restrict(width, and_, are_known ? 31 : 15);
  restrict(offset, and_, are_known ? 31 : 15);
  for (size_t c = 0; c < width.literal.size() && are_known; ++c)
    width.literal[c] = std::min(width.literal[c], 32 - offset.literal[c]);
}

Operand Writer::compute(Opcode opcode, Lanes lanes, std::vector<Operand> sources, bool is_last,
                        std::optional<bool> second) {
  if (!has(Feature::edges) || random_.one_in(4)) {
    keep_in_range(opcode, lanes, sources);
  } else if (opcode == Opcode::udiv && !is_literal(sources[1])) {
    sources[1] = compute(Opcode::and_, lanes, {sources[1], splat(lanes, 5)}, false);
  }
  const bool has_two = info(opcode).destinations == 2;
  if (has_two && !second) second = opcode == Opcode::imul ? !random_.one_in(3) : random_.one_in(2);
  const bool takes_both =
      has_two && (!may_omit_result(opcode, *second ? 0 : 1) || random_.one_in(4));
  const Operand& read = sources[0];
  const bool overwrites =
      read.file == dxbc::RegisterFile::temp && read.number() - pool_ < kPool && random_.one_in(2);
  const Operand result = !is_last     ? scratch(lanes)
                         : overwrites ? destination_in(read.number() - pool_, lanes)
                                      : destination(lanes);
  std::vector<Arg> arguments{result};
  if (has_two) {
    const Arg other =
        takes_both ? destination(lanes, result.number()) : Arg(dxbc::RegisterFile::null);
    arguments.insert(*second ? arguments.begin() : arguments.end(), other);
  }
  arguments.insert(arguments.end(), sources.begin(), sources.end());
  code_.emit(opcode, arguments);
  return as_source(result);
}

// In a chain, each result has one use, which is when optimisers combine the most.
void Writer::arithmetic() {
  const Lanes chosen = lanes();
  std::optional<Operand> carried;
  for (uint32_t left = random_.pick({1U, 1U, 2U, 3U}); left > 0; --left) {
    const Opcode opcode = random_.pick(opcodes_);
    std::vector<Operand> sources(info(opcode).operand_count - info(opcode).destinations);
    const uint32_t main = random_.below(static_cast<uint32_t>(sources.size()));
    for (uint32_t i = 0; i < sources.size(); ++i) {
      sources[i] = i != main ? source(chosen) : carried ? *carried : variable(chosen);
      sources[i].negate = has(Feature::modifiers) && takes_negation(opcode) &&
                          !is_literal(sources[i]) && random_.one_in(2);
    }
    if (random_.one_in(12)) sources[(main + 1) % sources.size()] = sources[main];
    carried = compute(opcode, chosen, std::move(sources), left == 1);
  }
}

}  // namespace dxatom::dataflow
