#include "model/dxbc/binary/checksum.h"

#include <md5.h>

#include <string>

#include "model/dxbc/binary/bytes.h"

namespace dxatom::dxbc {

// MD5's block function with a padding of Microsoft's own: the bit count leads the last block
// instead of ending it, and a second form of the count takes its place.
std::array<uint32_t, 4> checksum(std::string_view container) {
  constexpr size_t kCoveredFrom = 20;
  constexpr size_t kBlock = MD5_BLOCK_LENGTH;
  const std::string_view covered = container.substr(kCoveredFrom);
  const auto bits = static_cast<uint32_t>(covered.size() * 8);
  const size_t whole = covered.size() - covered.size() % kBlock;

  std::string tail = std::string(covered.substr(whole)) + '\x80';
  std::string count;
  append_word(count, bits);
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

}  // namespace dxatom::dxbc
