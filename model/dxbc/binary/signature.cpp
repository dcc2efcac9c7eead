#include "model/dxbc/binary/signature.h"

#include <algorithm>

#include "model/dxbc/signatures.h"

namespace dxatom::dxbc {
namespace {

constexpr uint32_t kRowsAt = 8;
constexpr Field kRowMask{0, 4};
constexpr Field kUsage{8, 4};

struct Form {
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
constexpr Form kForms[] = {
    {"ISGN", Interface::input, false, false},  {"ISG1", Interface::input, true, true},
    {"OSGN", Interface::output, false, false}, {"OSG5", Interface::output, true, false},
    {"OSG1", Interface::output, true, true},   {"PCSG", Interface::patch, false, false},
    {"PSG1", Interface::patch, true, true},
};

const Form* form_of(std::string_view tag) {
  const Form* found = std::find_if(std::begin(kForms), std::end(kForms),
                                   [&](const Form& each) { return each.tag == tag; });
  return found == std::end(kForms) ? nullptr : found;
}

bool has_minimum_precision(const Program& program) {
  return std::any_of(
      program.instructions.begin(), program.instructions.end(), [](const auto& each) {
        return each.opcode == Opcode::dcl_global_flags && each.has(control::kMinimumPrecision);
      });
}

WrittenChunk write_signature(const Program& program, Interface interface) {
  const Signature signature = signature_of(program, interface);
  bool streams =
      interface == Interface::output && program.stage == Stage::geometry && program.major == 5;
  bool precisions = has_minimum_precision(program);
  for (const SignatureElement& each : signature) {
    streams |= each.stream != 0;
    precisions |= each.precision != 0;
  }
  const Form& form = *std::find_if(std::begin(kForms), std::end(kForms), [&](const Form& each) {
    return each.interface == interface && each.has_stream >= streams &&
           each.has_precision >= precisions;
  });

  const auto count = static_cast<uint32_t>(signature.size());
  const uint32_t names_at = kRowsAt + count * form.element_bytes();
  std::vector<uint32_t> words{count, kRowsAt};
  std::string names;
  for (const SignatureElement& each : signature) {
    if (form.has_stream) words.push_back(each.stream);
    words.insert(
        words.end(),
        {names_at + static_cast<uint32_t>(names.size()), each.index, each.system_value, each.type,
         each.reg, kRowMask.put(each.mask) | kUsage.put(form.usage(each.used, program.stage))});
    if (form.has_precision) words.push_back(each.precision);
    names.append(each.semantic).push_back('\0');
  }
  names.resize((names.size() + 3) / 4 * 4);
  return {form.tag, std::string(bytes_of(words)) + names};
}

}  // namespace

std::optional<Interface> interface_in(std::string_view tag) {
  const Form* form = form_of(tag);
  return form != nullptr ? std::optional(form->interface) : std::nullopt;
}

Signature read_signature(const Chunk& chunk, Stage stage) {
  const Form& form = *form_of(chunk.tag);
  const uint32_t count = chunk.word(0, "its count");
  if (count > limits::kSignatureElements) {
    reject_byte(chunk.base, "a signature is limited to {} elements", limits::kSignatureElements);
  }
  Signature signature(count);
  size_t at = count == 0 ? 0 : chunk.word(4, "its elements");
  const auto next = [&] { return chunk.word((at += 4) - 4, "its last element"); };
  for (SignatureElement& each : signature) {
    if (form.has_stream) each.stream = next();
    each.semantic = chunk.name(at);
    at += 4;
    for (uint32_t* field : {&each.index, &each.system_value, &each.type, &each.reg})
      *field = next();
    const uint32_t masks = next();
    each.mask = kRowMask.get(masks);
    each.used = form.usage(kUsage.get(masks), stage);
    if (form.has_precision) each.precision = next();
  }
  return signature;
}

std::vector<WrittenChunk> write_signatures(const Program& program) {
  std::vector<WrittenChunk> chunks{write_signature(program, Interface::input),
                                   write_signature(program, Interface::output)};
  if (program.stage == Stage::hull || program.stage == Stage::domain) {
    chunks.push_back(write_signature(program, Interface::patch));
  }
  return chunks;
}

}  // namespace dxatom::dxbc
