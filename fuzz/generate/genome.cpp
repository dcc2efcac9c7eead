#include "fuzz/generate/genome.h"

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <random>

namespace dxatom {
namespace {

template <class Part>
std::span<uint8_t, sizeof(Part)> bytes_of(Part& part) {
  return std::span<uint8_t, sizeof(Part)>(reinterpret_cast<uint8_t*>(&part), sizeof part);
}

template <class Part>
Part take(std::span<const uint8_t>& bytes) {
  Part part{};
  const size_t count = std::min(bytes.size(), sizeof part);
  std::copy_n(bytes.begin(), count, bytes_of(part).begin());
  bytes = bytes.subspan(count);
  return part;
}

template <class Part>
Part random_part(std::mt19937& random) {
  Part part{};
  for (uint8_t& field : bytes_of(part)) field = static_cast<uint8_t>(random());
  return part;
}

template <class Part>
void change_a_field(Part& part, std::mt19937& random) {
  bytes_of(part)[random() % sizeof part] = static_cast<uint8_t>(random());
}

/// 32-bit FNV-1a.
uint32_t hash_of(std::span<const uint8_t> bytes, uint32_t hash = 0x811c9dc5) {
  for (const uint8_t byte : bytes) hash = (hash ^ byte) * 0x01000193;
  return hash;
}

}  // namespace

uint32_t Genome::Gene::seed() const {
  Gene copy = *this;
  return hash_of(bytes_of(copy));
}

uint32_t Genome::shape_seed() const {
  Header copy = header;
  return hash_of(bytes_of(copy).first(offsetof(Header, seed_low)));
}

uint32_t Genome::whole_seed() const {
  uint32_t hash = shape_seed() + seed();
  for (Gene gene : genes) hash = hash_of(bytes_of(gene), hash);
  return hash;
}

Genome Genome::from_bytes(std::span<const uint8_t> bytes) {
  Family family = Family::atomics;
  if (bytes.size() > kTag.size() && std::ranges::equal(bytes.first(kTag.size()), kTag)) {
    family = std::min(static_cast<Family>(bytes[kTag.size()]), Family::mutations);
    bytes = bytes.subspan(kTag.size() + 1);
  }
  Genome genome{.header = take<Header>(bytes), .family = family};
  do {
    genome.genes.push_back(take<Gene>(bytes));
  } while (!bytes.empty() && genome.genes.size() < kMaxGenes);
  return genome;
}

size_t Genome::to_bytes(std::span<uint8_t> room) const {
  std::vector<uint8_t> bytes(sizeof header + genes.size() * sizeof(Gene));
  std::memcpy(bytes.data(), &header, sizeof header);
  std::memcpy(&bytes[sizeof header], genes.data(), genes.size() * sizeof(Gene));
  if (family != Family::atomics) {
    bytes.insert(bytes.begin(), static_cast<uint8_t>(family));
    bytes.insert(bytes.begin(), kTag.begin(), kTag.end());
  }
  const size_t size = std::min(bytes.size(), room.size());
  std::copy_n(bytes.begin(), size, room.begin());
  return size;
}

Genome fresh(Family family, uint32_t seed) {
  return mutate({.genes = {{}}, .family = family}, seed);
}

// A compile is expensive, so each mutation goes far: it is worth little to test a near neighbour.
Genome mutate(Genome genome, uint32_t seed) {
  std::mt19937 random(seed);
  std::vector<Genome::Gene>& genes = genome.genes;
  const auto somewhere = [&] {
    return genes.begin() + static_cast<ptrdiff_t>(random() % genes.size());
  };
  // libFuzzer's first input is all but empty, and would otherwise be the parent of half the rest.
  const bool is_bare = (genome.header.width | genome.header.height | genome.header.depth) == 0;
  switch (is_bare ? 0 : random() % 8) {
    case 0:
    case 1:
    case 2: genome.header = random_part<Genome::Header>(random); [[fallthrough]];
    case 3:
      genes.resize(Genome::kMaxGenes - random() % 3);
      for (Genome::Gene& gene : genes) gene = random_part<Genome::Gene>(random);
      break;
    case 4: genome.header = random_part<Genome::Header>(random); break;
    case 5:
      for (Genome::Gene& gene : genes) change_a_field(gene, random);
      change_a_field(genome.header, random);
      break;
    case 6:
      if (genes.size() == Genome::kMaxGenes) genes.erase(somewhere());
      genes.insert(somewhere(), random_part<Genome::Gene>(random));
      break;
    case 7:
      std::shuffle(genes.begin(), genes.end(), random);
      if (genes.size() > 1) genes.pop_back();
  }
  genome.header.seed_low = static_cast<uint8_t>(random());
  return genome;
}

Genome crossover(const Genome& first, const Genome& second, uint32_t seed) {
  std::mt19937 random(seed);
  Genome child{(random() % 2 == 0 ? first : second).header, first.genes, first.family};
  if (random() % 4 != 0) child.header = random_part<Genome::Header>(random);
  child.genes.resize(1 + random() % child.genes.size());
  child.genes.insert(child.genes.end(),
                     second.genes.begin() + static_cast<ptrdiff_t>(random() % second.genes.size()),
                     second.genes.end());
  child.genes.resize(std::min(child.genes.size(), Genome::kMaxGenes));
  return child;
}

}  // namespace dxatom
