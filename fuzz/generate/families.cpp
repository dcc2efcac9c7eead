#include "fuzz/generate/families.h"

#include "model/error.h"

namespace dxatom {

Family family_named(std::string_view name, bool has_shader) {
  const auto* found = std::ranges::find(kFamilies, name, &FamilyInfo::name);
  if (found == kFamilies.end()) reject("--family: there is none called '{}'", excerpt(name));
  if (found->needs_shader && !has_shader) reject("--family {} needs --shader", name);
  if (!found->needs_shader && has_shader)
    reject("--family {} makes its own shaders; with --shader, choose inputs or mutations", name);
  return found->family;
}

Family family_of(const Genome& genome, const GeneratorOptions& options) {
  const bool has_shader = !options.shaders.empty();
  if (info(genome.family).needs_shader == has_shader) return genome.family;
  return has_shader ? Family::inputs : Family::dataflow;
}

Batch generate(const Genome& genome, const GeneratorOptions& options, uint32_t sets) {
  return info(family_of(genome, options)).generate(genome, options, sets);
}

}  // namespace dxatom
