#include <algorithm>
#include <bit>
#include <utility>

#include "fuzz/reduce/passes.h"

namespace dxatom::passes {
namespace {

/// Tries 1, 2, half and, if it is small, one less for a count, each for as long as it is accepted.
template <class Select>
void shrink_count(const Case& best, const Accept& accept, Select select) {
  for (const auto step :
       {+[](uint32_t) { return 1U; }, +[](uint32_t) { return 2U; },
        +[](uint32_t n) { return n / 2; }, +[](uint32_t n) { return n <= 16 ? n - 1 : n; }}) {
    while (true) {
      Case smaller = best;
      uint32_t& count = select(smaller);
      if (count <= 1 || step(count) >= count) break;
      count = step(count);
      if (!accept(std::move(smaller))) break;
    }
  }
}

/// Shrinks one binding of the best case.
struct BindingShrinker {
  [[nodiscard]] const Binding& current() const { return best.bindings[index]; }

  bool try_edit(const std::function<void(Binding&)>& edit) const {
    Case smaller = best;
    edit(smaller.bindings[index]);
    return accept(std::move(smaller));
  }

  void trim_buffer() const {
    const bool is_constants = current().slot.kind == SlotKind::constants;
    const uint32_t stride = is_constants ? 4 : validate(best).find(current().slot)->element_words;
    try_edit([&](Binding& buffer) {
      buffer.data.erase(buffer.data.begin(),
                        buffer.data.begin() + std::exchange(buffer.first_element, 0) * stride);
    });
    for (size_t cut = std::bit_floor(current().data.size() / stride); cut > 0 && !is_constants;) {
      const size_t elements = current().data.size() / stride;
      const auto cut_end = [&](Binding& buffer) {
        buffer.data.resize((elements - cut) * stride);
        if (buffer.elements >= elements - cut - buffer.first_element) buffer.elements.reset();
      };
      if (cut + current().first_element >= elements || !try_edit(cut_end)) cut /= 2;
    }
  }

  /// Leaves a texture with only what its view has.
  void crop_texture() const {
    const std::vector<View> views = views_of(best, validate(best));
    const View& view = *std::ranges::find(views, &current(), &View::binding);
    const auto first = current().data.begin() + view.first_word;
    if (!view.is_partial()) return;
    try_edit([&](Binding& texture) {
      texture = {.slot = texture.slot,
                 .data = {first, first + view.words()},
                 .size = view.size(),
                 .format = texture.format};
    });
  }

  void trim_texture(size_t axis) const {
    const auto drop_last_plane = [&](Binding& texture) {
      Extent size{1, 1, 1};
      std::ranges::copy(texture.size, size.begin());
      const auto texel_words = static_cast<uint32_t>(texture.data.size() / volume(size));
      for (uint32_t at = 0; const uint32_t word : std::exchange(texture.data, {})) {
        if (unflatten(at++ / texel_words, size)[axis] + 1 < size[axis])
          texture.data.push_back(word);
      }
      --texture.size[axis];
    };
    while (current().mips == 1 && current().size[axis] > 1 && try_edit(drop_last_plane)) {
    }
  }

  /// In ever shorter spans, down to a 64th of the words.
  void zero_words() const {
    const size_t words = current().data.size();
    for (size_t span = std::bit_ceil(words); span > 0 && words <= 64 * span; span /= 2) {
      for (size_t first = 0; first < words; first += span) {
        const auto part = std::span(current().data).subspan(first, std::min(span, words - first));
        if (std::ranges::count(part, 0U) < std::ssize(part))
          try_edit([&](Binding& binding) { std::fill_n(&binding.data[first], part.size(), 0); });
      }
    }
  }

  const Case& best;
  const Accept& accept;
  size_t index;
};

}  // namespace

void shrink_launches(const Case& best, const Accept& accept) {
  for (size_t launch = best.launches.size(); launch-- > 0;) {
    Case smaller = best;
    smaller.launches.erase(smaller.launches.begin() + static_cast<ptrdiff_t>(launch));
    if (!smaller.launches.empty() && accept(std::move(smaller))) continue;
    for (size_t axis = 0; axis < 3; ++axis)
      shrink_count(
          best, accept, [&](Case & of) -> auto& { return of.launches[launch][axis]; });
  }
}

void shrink_group(const Case& best, const Accept& accept) {
  for (size_t axis = 0; axis < 3 && best.program.stage == Stage::compute; ++axis) {
    shrink_count(best, accept, [&](Case& of) -> uint32_t& {
      return std::ranges::find(of.program.instructions, dxbc::Opcode::dcl_thread_group,
                               &dxbc::Instruction::opcode)
          ->words[axis];
    });
  }
}

void shrink_bindings(const Case& best, const Accept& accept) {
  for (size_t index = 0; index < best.bindings.size(); ++index) {
    const BindingShrinker binding{best, accept, index};
    binding.current().size.empty() ? binding.trim_buffer() : binding.crop_texture();
    for (size_t axis = 0; axis < binding.current().size.size(); ++axis) binding.trim_texture(axis);
    binding.zero_words();
  }
}

}  // namespace dxatom::passes
