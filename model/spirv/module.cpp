#include "model/spirv/module.h"

#include <cstring>
#include <memory>

#include "model/error.h"
#include "model/spirv/validity.h"
#include "model/strings.h"

namespace dxatom::spirv {
namespace {

constexpr uint32_t kHeaderWords = 5, kBoundWord = 3;

}  // namespace

uint32_t Instruction::operator[](size_t operand) const {
  if (operand >= operands.size()) reject_byte(4 * first_word, "{} lacks an operand", name());
  return operands[operand];
}

std::string_view Instruction::string_at(size_t operand) const {
  const std::string_view bytes(reinterpret_cast<const char*>(from(operand).data()),
                               from(operand).size_bytes());
  return bytes.substr(0, bytes.find('\0'));
}

std::string_view Instruction::mnemonic() const { return spvOpcodeString(opcode); }

Module::Module(std::string_view bytes) {
  if (bytes.size() > kMaxBytes)
    reject("its {} bytes are past the limit of {} for a module", bytes.size(), kMaxBytes);
  if (bytes.size() < 4 * kHeaderWords || bytes.size() % 4 != 0)
    reject("{} bytes are not a module", bytes.size());
  words_.resize(bytes.size() / 4);
  std::memcpy(words_.data(), bytes.data(), bytes.size());
  if (words_[0] != spv::MagicNumber) reject_byte(0, "this is not little-endian SPIR-V");
  if (words_[kBoundWord] > kMaxIds)
    reject_byte(4 * kBoundWord, "a module is limited to {} IDs", kMaxIds);
  if (const auto objection = objection_to(words_)) reject("{}", *objection);
  lines_.resize(words_[kBoundWord]);
  parse();
  for (const Instruction& each : instructions_) add(each);
}

void Module::parse() {
  const auto take = [](void* user, const spv_parsed_instruction_t* parsed) {
    Module& self = *static_cast<Module*>(user);
    std::vector<Instruction>& all = self.instructions_;
    const auto first = static_cast<uint32_t>(
        all.empty() ? kHeaderWords
                    : std::to_address(all.back().operands.end()) - self.words_.data());
    const uint32_t skipped = 1 + (parsed->type_id != 0 ? 1 : 0) + (parsed->result_id != 0 ? 1 : 0);
    all.push_back({static_cast<spv::Op>(parsed->opcode), parsed->type_id, parsed->result_id,
                   std::span(self.words_).subspan(first + skipped, parsed->num_words - skipped),
                   static_cast<uint32_t>(all.size() + 1), first});
    return SPV_SUCCESS;
  };
  const spvtools::Context context(SPV_ENV_VULKAN_1_3);
  if (spvBinaryParse(context.CContext(), this, words_.data(), words_.size(), nullptr, take,
                     nullptr) != SPV_SUCCESS)
    throw InternalError("SPIRV-Tools cannot parse a module that it has validated");
}

void Module::add(const Instruction& each) {
  const auto operand = [&](size_t at) { return at < each.operands.size() ? each[at] : 0; };
  if (each.result != 0) lines_.at(each.result) = each.line;
  switch (each.opcode) {
    case spv::OpName: names_[each[0]] = each.string_at(1); break;
    case spv::OpDecorate: decorations_[{each[0], kWhole, each[1]}] = operand(2); break;
    case spv::OpMemberDecorate: decorations_[{each[0], each[1], each[2]}] = operand(3); break;
    default: break;
  }
}

std::optional<uint32_t> Module::decoration(Id id, spv::Decoration which, uint32_t member) const {
  const auto found = decorations_.find({id, member, which});
  return found == decorations_.end() ? std::nullopt : std::optional(found->second);
}

std::string_view Module::name(Id id) const {
  const auto found = names_.find(id);
  return found == names_.end() ? std::string_view() : found->second;
}

std::string Module::text(uint32_t line) const {
  if (listing_.empty()) {
    spvtools::SpirvTools(SPV_ENV_VULKAN_1_3)
        .Disassemble(
            words_, &listing_,
            SPV_BINARY_TO_TEXT_OPTION_FRIENDLY_NAMES | SPV_BINARY_TO_TEXT_OPTION_SHOW_BYTE_OFFSET);
  }
  const size_t end = listing_.rfind(fmt::format("; {:#010x}\n", 4 * at_line(line).first_word));
  if (end == kNotFound) return at_line(line).name();
  const size_t start = listing_.rfind('\n', end) + 1;
  return without_controls(
      std::string(trimmed(std::string_view(listing_).substr(start, end - start))));
}

}  // namespace dxatom::spirv
