// A signature chunk holds a count, the offset of the first element, the elements, and their names.

#include "model/dxbc/binary/chunks.h"
#include "model/dxbc/signatures.h"

namespace dxatom::dxbc {
namespace {

constexpr uint32_t kRowsAt = 8;
constexpr Field kRowMask{0, 4};
constexpr Field kUsage{8, 4};

struct SignatureFormat {
  std::string_view tag;
  Interface interface;
  bool has_stream;
  bool has_precision;

  [[nodiscard]] uint32_t element_bytes() const { return 4 * (6 + has_stream + has_precision); }

  /// Inputs list the components that are read; outputs, those that are never written.
  [[nodiscard]] uint32_t usage(uint32_t bits, Stage stage) const {
    const bool is_read =
        interface == Interface::input || (interface == Interface::patch && stage == Stage::domain);
    return is_read ? bits : bits ^ kUsage.max();
  }
};

// For each interface, from the oldest to the newest.
constexpr SignatureFormat kSignatureFormats[] = {
    {"ISGN", Interface::input, false, false},  {"ISG1", Interface::input, true, true},
    {"OSGN", Interface::output, false, false}, {"OSG5", Interface::output, true, false},
    {"OSG1", Interface::output, true, true},   {"PCSG", Interface::patch, false, false},
    {"PSG1", Interface::patch, true, true},
};

bool has_interface(Stage stage, Interface interface) {
  return interface != Interface::patch || stage == Stage::hull || stage == Stage::domain;
}

bool enables_minimum_precision(const Instruction& each) {
  return each.opcode == Opcode::dcl_global_flags && each.has(control::kMinimumPrecision);
}

OwnedChunk write_signature(const Program& program, Interface interface) {
  const Signature signature = signature_of(program, interface);
  bool streams =
      interface == Interface::output && program.stage == Stage::geometry && program.major == 5;
  bool precisions = std::ranges::any_of(program.instructions, enables_minimum_precision);
  for (const SignatureElement& each : signature) {
    streams |= each.stream != 0;
    precisions |= each.precision != 0;
  }
  const SignatureFormat& format =
      *std::ranges::find_if(kSignatureFormats, [&](const SignatureFormat& each) {
        return each.interface == interface && each.has_stream >= streams &&
               each.has_precision >= precisions;
      });

  const auto count = static_cast<uint32_t>(signature.size());
  const uint32_t names_at = kRowsAt + count * format.element_bytes();
  std::vector<uint32_t> words{count, kRowsAt};
  std::string names;
  for (const SignatureElement& each : signature) {
    if (format.has_stream) words.push_back(each.stream);
    words.insert(
        words.end(),
        {names_at + static_cast<uint32_t>(names.size()), each.index, each.system_value, each.type,
         each.reg, kRowMask.put(each.mask) | kUsage.put(format.usage(each.used, program.stage))});
    if (format.has_precision) words.push_back(each.precision);
    names.append(each.semantic).push_back('\0');
  }
  names.resize((names.size() + 3) / 4 * 4);
  return {format.tag, std::string(bytes_of(words)) + names};
}

}  // namespace

void read_signature(const Chunk& chunk, Program& program) {
  const SignatureFormat* format =
      std::ranges::find(kSignatureFormats, chunk.tag, &SignatureFormat::tag);
  if (format == std::end(kSignatureFormats) || !has_interface(program.stage, format->interface))
    return;
  const uint32_t count = chunk.word(0, "its count");
  if (count > limits::kSignatureElements) {
    reject_byte(chunk.base, "a signature is limited to {} elements", limits::kSignatureElements);
  }
  Signature signature(count);
  size_t at = count == 0 ? 0 : chunk.word(4, "its elements");
  const auto next = [&] { return chunk.word((at += 4) - 4, "its last element"); };
  for (SignatureElement& each : signature) {
    if (format->has_stream) each.stream = next();
    each.semantic = chunk.name(at);
    at += 4;
    for (uint32_t* field : {&each.index, &each.system_value, &each.type, &each.reg})
      *field = next();
    const uint32_t masks = next();
    each.mask = kRowMask.get(masks);
    each.used = format->usage(kUsage.get(masks), program.stage);
    if (format->has_precision) each.precision = next();
  }
  program.signatures.at(static_cast<size_t>(format->interface)) = std::move(signature);
}

std::vector<OwnedChunk> write_signatures(const Program& program) {
  std::vector<OwnedChunk> chunks;
  for (const Interface interface : {Interface::input, Interface::output, Interface::patch}) {
    if (has_interface(program.stage, interface))
      chunks.push_back(write_signature(program, interface));
  }
  return chunks;
}

}  // namespace dxatom::dxbc
