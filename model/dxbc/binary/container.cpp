#include "model/dxbc/binary/container.h"

#include <md5.h>

#include "model/dxbc/advice.h"
#include "model/dxbc/binary/chunks.h"
#include "model/dxbc/binary/tokens.h"
#include "model/dxbc/signatures.h"

namespace dxatom::dxbc {
namespace {

constexpr size_t kChecksumAt = 4;
constexpr size_t kVersionAt = 20;
constexpr size_t kSizeAt = 24;
constexpr size_t kChunkCountAt = 28;
constexpr size_t kHeaderBytes = 32;
constexpr size_t kChunkHeaderBytes = 8;
constexpr uint32_t kVersion = 1;

/// MD5's block function, from the version on, with a padding of Microsoft's own: the bit count
/// leads the last block instead of ending it, and a second form of the count takes its place.
std::array<uint32_t, 4> checksum(std::string_view container) {
  constexpr size_t kBlock = MD5_BLOCK_LENGTH;
  const std::string_view covered = container.substr(kVersionAt);
  const auto bits = static_cast<uint32_t>(covered.size() * 8);
  const size_t whole = covered.size() - covered.size() % kBlock;

  std::string tail = std::string(covered.substr(whole)) + '\x80';
  const std::string_view count = bytes_of({&bits, 1});
  if (tail.size() <= kBlock - 8) {
    tail.insert(0, count);
    tail.resize(kBlock - 4);
  } else {
    tail.resize(kBlock);
    tail += count;
    tail.resize(2 * kBlock - 4);
  }
  append_word(tail, (bits >> 2) | 1);

  MD5_CTX md5;
  MD5Init(&md5);
  for (const std::string_view part : {covered.substr(0, whole), std::string_view(tail)}) {
    for (size_t at = 0; at < part.size(); at += kBlock) {
      MD5Transform(md5.state, reinterpret_cast<const uint8_t*>(part.data() + at));
    }
  }
  return std::to_array(md5.state);
}

std::vector<Chunk> chunks_of(std::string_view container, size_t base) {
  Chunk whole{"DXBC", container, base};
  const uint32_t size = whole.word(kSizeAt, "its size");
  if (size > container.size()) {
    reject_byte(base + kSizeAt, "the container is truncated: it has {} of its {} bytes",
                container.size(), size);
  }
  whole.bytes = container.substr(0, size);
  const size_t count = whole.word(kChunkCountAt, "its chunk count");
  if (count > limits::kChunks) {
    reject_byte(base + kChunkCountAt, "{} chunks are past the limit of {}", count, limits::kChunks);
  }
  std::vector<Chunk> chunks;
  for (size_t i = 0; i < count; ++i) {
    const size_t start = whole.word(kHeaderBytes + 4 * i, "the end of its chunk table");
    const size_t length = whole.word(start + 4, "a chunk that its table lists");
    const size_t body = start + kChunkHeaderBytes;
    if (body + length > size) {
      reject_byte(base + start + 4, "a chunk of {} bytes runs past the container's end", length);
    }
    chunks.push_back({container.substr(start, 4), container.substr(body, length), base + body});
  }
  return chunks;
}

const Chunk* find(const std::vector<Chunk>& chunks, std::string_view tag) {
  const auto found = std::ranges::find(chunks, tag, &Chunk::tag);
  return found == chunks.end() ? nullptr : &*found;
}

/// By D3D_SHADER_INPUT_TYPE. A sampler has no slot in a case.
std::optional<SlotKind> kind_of(uint32_t input_type) {
  enum : uint32_t { kCbuffer, kTbuffer, kTexture, kSampler, kStructured = 5, kByteAddress = 7 };
  if (input_type == kSampler) return std::nullopt;
  if (input_type == kCbuffer) return SlotKind::constants;
  const bool is_srv = is_one_of(input_type, {kTbuffer, kTexture, kStructured, kByteAddress});
  return is_srv ? SlotKind::srv : SlotKind::uav;
}

void read_names(const Chunk& reflection, std::vector<SlotName>& names) {
  constexpr uint32_t kWithSpaces = 0x501;
  constexpr std::string_view kWhat = "its bindings";
  const bool has_spaces = (reflection.word(16, kWhat) & 0xffff) >= kWithSpaces;
  const size_t count = std::min(reflection.word(8, kWhat), limits::kBindings);
  for (size_t i = 0; i < count; ++i) {
    const size_t at = reflection.word(12, kWhat) + i * (has_spaces ? 40 : 32);
    const auto kind = kind_of(reflection.word(at + 4, kWhat));
    if (!kind) continue;
    const Slot slot{*kind, reflection.word(at + 20, kWhat),
                    has_spaces ? reflection.word(at + 32, kWhat) : 0};
    names.push_back({slot, reflection.word(at + 24, kWhat), reflection.name(at)});
  }
}

std::vector<SlotName> slot_names(const std::vector<Chunk>& chunks) {
  std::vector<SlotName> names;
  try {
    if (const Chunk* reflection = find(chunks, "RDEF")) read_names(*reflection, names);
  } catch (const InputError&) {
    // Drivers run a shader whatever its reflection data holds, and names change no result.
  }
  return names;
}

}  // namespace

bool is_container(std::string_view bytes) {
  return bytes.starts_with("DXBC") &&
         (bytes.size() < kSizeAt || words_of(bytes.substr(kVersionAt, 4))[0] == kVersion);
}

Program read(std::string_view container, size_t base) {
  if (!container.starts_with("DXBC")) reject_byte(base, "not a DXBC container");
  if (!is_container(container)) {
    reject_byte(base + kVersionAt, "the container's header is damaged: its version is not 1");
  }
  const std::vector<Chunk> chunks = chunks_of(container, base);
  const Chunk* code = find(chunks, "SHEX");
  if (code == nullptr) code = find(chunks, "SHDR");
  if (code == nullptr) {
    if (const Chunk* dxil = find(chunks, "DXIL")) reject_byte(dxil->base, "{}", advice::kDxil);
    reject_byte(base + kChunkCountAt, "the container has no SHEX or SHDR chunk with shader tokens");
  }
  Program program = decode(words_of(code->bytes), code->base);
  for (const Chunk& chunk : chunks) {
    read_signature(chunk, program);
    if (chunk.tag == "SFI0") program.features = chunk.word(0, "its flags");
  }
  program.name_declarations(slot_names(chunks));
  return program;
}

size_t container_size(std::string_view container) {
  return words_of(container.substr(kSizeAt, 4))[0];
}

bool checksum_holds(std::string_view container) {
  return bytes_of(checksum(container.substr(0, container_size(container)))) ==
         container.substr(kChecksumAt, 16);
}

std::string write(const Program& program) {
  std::vector<OwnedChunk> chunks = write_signatures(program);
  chunks.push_back({program.major < 5 ? "SHDR" : "SHEX", std::string(bytes_of(encode(program)))});
  if (const uint32_t features = program.features | implied_features(program); features != 0) {
    chunks.push_back({"SFI0", std::string(bytes_of(std::array{features, 0U}))});
  }

  const size_t bodies_at = kHeaderBytes + 4 * chunks.size();
  std::string table;
  std::string bodies;
  for (const OwnedChunk& chunk : chunks) {
    append_word(table, static_cast<uint32_t>(bodies_at + bodies.size()));
    bodies += chunk.tag;
    append_word(bodies, static_cast<uint32_t>(chunk.bytes.size()));
    bodies += chunk.bytes;
  }
  std::string container = "DXBC" + std::string(16, '\0');
  append_word(container, kVersion);
  append_word(container, static_cast<uint32_t>(bodies_at + bodies.size()));
  append_word(container, static_cast<uint32_t>(chunks.size()));
  container += table + bodies;
  return container.replace(kChecksumAt, 16, bytes_of(checksum(container)));
}

}  // namespace dxatom::dxbc
