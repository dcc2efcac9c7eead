#include "model/dxbc/container.h"

#include "model/dxbc/bytes.h"
#include "model/dxbc/checksum.h"
#include "model/dxbc/signature.h"
#include "model/dxbc/tokens.h"
#include "model/error.h"

namespace dxatom::dxbc {
namespace {

constexpr size_t kChecksumAt = 4;
constexpr size_t kSizeAt = 24;
constexpr size_t kChunkCountAt = 28;
constexpr size_t kHeaderBytes = 32;
constexpr size_t kChunkHeaderBytes = 8;

struct Chunk {
  std::string_view tag;
  std::string body;
};

uint32_t word_at(std::string_view bytes, size_t offset, std::string_view what) {
  if (offset + 4 > bytes.size()) reject_byte(offset, "the container ends before {}", what);
  return words_of(bytes.substr(offset, 4))[0];
}

std::string_view without_trailing_bytes(std::string_view bytes) {
  const uint32_t size = word_at(bytes, kSizeAt, "its size");
  if (size > bytes.size()) {
    reject_byte(kSizeAt, "the container is truncated: it has {} of its {} bytes", bytes.size(),
                size);
  }
  return bytes.substr(0, size);
}

}  // namespace

bool is_container(std::string_view bytes) { return bytes.starts_with("DXBC"); }

Program read(std::string_view container) {
  if (!is_container(container)) reject_byte(0, "not a DXBC container");
  container = without_trailing_bytes(container);
  const size_t chunks = word_at(container, kChunkCountAt, "its chunk count");
  if (kHeaderBytes + 4 * chunks > container.size()) {
    reject_byte(kChunkCountAt, "{} chunks do not fit in {} bytes", chunks, container.size());
  }
  for (size_t chunk = 0; chunk < chunks; ++chunk) {
    const size_t start = word_at(container, kHeaderBytes + 4 * chunk, "its chunk table");
    const size_t size = word_at(container, start + 4, "a chunk's size");
    const size_t body = start + kChunkHeaderBytes;
    if (body + size > container.size()) {
      reject_byte(start + 4, "a chunk of {} bytes runs past the container's end", size);
    }
    const std::string_view tag = container.substr(start, 4);
    if (tag == "SHEX" || tag == "SHDR") return decode(words_of(container.substr(body, size)), body);
  }
  reject_byte(kChunkCountAt, "the container has no SHEX or SHDR chunk with shader tokens");
}

bool checksum_holds(std::string_view container) {
  return bytes_of(checksum(without_trailing_bytes(container))) == container.substr(kChecksumAt, 16);
}

std::string write(const Program& program) {
  std::vector<Chunk> chunks{{"ISGN", signature(program, Interface::input)},
                            {"OSGN", signature(program, Interface::output)}};
  if (program.stage == Stage::hull || program.stage == Stage::domain) {
    chunks.push_back({"PCSG", signature(program, Interface::patch)});
  }
  chunks.push_back({program.major < 5 ? "SHDR" : "SHEX", std::string(bytes_of(encode(program)))});

  const size_t bodies_at = kHeaderBytes + 4 * chunks.size();
  std::string table;
  std::string bodies;
  for (const Chunk& chunk : chunks) {
    append_word(table, static_cast<uint32_t>(bodies_at + bodies.size()));
    bodies += chunk.tag;
    append_word(bodies, static_cast<uint32_t>(chunk.body.size()));
    bodies += chunk.body;
  }
  std::string container = "DXBC" + std::string(16, '\0');
  append_word(container, 1);
  append_word(container, static_cast<uint32_t>(bodies_at + bodies.size()));
  append_word(container, static_cast<uint32_t>(chunks.size()));
  container += table + bodies;
  return container.replace(kChecksumAt, 16, bytes_of(checksum(container)));
}

}  // namespace dxatom::dxbc
