// What an access does, for every size, stride and address.

#include <fmt/format.h>

#include "oracle/smt/theorems/theorems.h"

namespace dxatom::smt {
namespace {

using Triple = Rules::Triple;

Triple words(std::string_view name) {
  const auto along = [&](char axis) { return word(fmt::format("{}_{}", name, axis)); };
  return {along('x'), along('y'), along('z')};
}

/// One atomic on a view of any size, beside what the specification says of its address in bytes.
struct Attempt {
  Attempt(const Rules& rules, const Resource& memory)
      : location(rules.locate(memory.layout, extent, address, {})),
        effect(rules.effect_of(AccessKind::atomic, memory.out_of_bounds, location, active)),
        load(rules.effect_of(AccessKind::load, memory.out_of_bounds, location, active)) {
    const Layout layout = memory.layout;
    const uint32_t bytes = layout == Layout::structured ? 1 : 0;  // the component that counts them
    for (uint32_t axis = 0; axis < 3; ++axis) {
      const bool used = axis < address_components(layout);
      fits = fits & (used ? nonzero(extent[axis]) : equal(extent[axis], Term(1U)));
      if (!is_typed(layout)) continue;
      const Integer coordinate = used ? natural(address[axis]) : Integer(int64_t{0});
      inside = inside & less(coordinate, natural(extent[axis]));
      addressed = addressed & equal(coordinate, natural(cell[axis]));
    }
    if (is_typed(layout)) return;
    const Integer offset = natural(address[bytes]);
    const Integer index = layout == Layout::structured ? natural(address[0]) : Integer(int64_t{0});
    const Term within = less(offset, Integer(4) * natural(extent[0]));
    sound = equal(Integer::digit(address[bytes], 0) + Integer::digit(address[bytes], 1),
                  Integer(int64_t{0}));
    if (layout == Layout::structured) sound = sound & within;
    inside = layout == Layout::structured ? less(index, natural(extent[1])) : within;
    addressed = equal(offset, Integer(4) * natural(cell[0])) & equal(index, natural(cell[1])) &
                equal(cell[2], kFalse);
  }

  [[nodiscard]] Term changes_cell() const {
    return effect.performed & equal(location.at[0], cell[0]) & equal(location.at[1], cell[1]) &
           equal(location.at[2], cell[2]);
  }

  Triple extent = words("extent");
  Triple address = words("address");
  Triple cell = words("cell");  // any word of the view
  Term active = nonzero(word("active"));
  Location<Term> location;
  AccessEffect<Term> effect, load;  // of an atomic, and of a load at the same address
  Term fits = kTrue;                // the extent is one that this kind can have
  Term inside = kTrue;              // the element is in the view
  Term sound = kTrue;               // the offset is aligned, and within its struct
  Term addressed = kTrue;           // the address names `cell`
};

void add_kind(const Rules& rules, const Resource& memory, std::vector<Theorem>& all) {
  const auto add = [&](std::string_view property, std::string_view statement, auto holds) {
    all.push_back({fmt::format("{}.{}", memory.kind(), property),
                   fmt::format("on {} memory, {}", memory.kind(), statement), [=] {
                     const Attempt attempt(rules, memory);
                     return Claim{holds(attempt), attempt.fits};
                   }});
  };
  const bool shared = memory.is_shared();
  add("one_word",
      "an atomic changes only the word that it names, if that is in bounds and it is active",
      [](const Attempt& it) {
        return equal(it.changes_cell(), it.active & it.inside & it.sound & it.addressed);
      });
  add("loses",
      is_typed(memory.layout) ? "an atomic never clobbers the view"
      : shared
          ? "an active atomic clobbers all g# exactly when its address is bad in any way"
          : "an active atomic clobbers the view exactly when it is misaligned or past its struct",
      [shared](const Attempt& it) {
        return equal(it.effect.clobbers, it.active & ~(it.sound & (shared ? it.inside : kTrue)));
      });
  add("inactive", "an inactive lane changes nothing, and what it gets back is undefined",
      [](const Attempt& it) {
        return implies(~it.active, ~it.effect.performed & ~it.effect.clobbers &
                                       it.effect.undefined & it.load.undefined);
      });
  add("load",
      shared ? "a load changes nothing, and is undefined exactly when its address is bad in any way"
             : "a load changes nothing, and gives 0 exactly when only its element is out of bounds",
      [shared](const Attempt& it) {
        const Term gives_zero = ~it.load.performed & ~it.load.undefined;
        return ~it.load.clobbers & equal(it.load.performed, it.active & it.inside & it.sound) &
               equal(gives_zero, shared ? kFalse : it.active & it.sound & ~it.inside);
      });
  add("no_wrap", "an access that is performed has each coordinate below its bound",
      [](const Attempt& it) {
        const Triple& at = it.location.at;
        return implies(it.effect.performed, less_unsigned(at[0], it.extent[0]) &
                                                less_unsigned(at[1], it.extent[1]) &
                                                less_unsigned(at[2], it.extent[2]));
      });
}

// A volume is a plane whose rows are themselves numbered as a plane, so the first two apply twice.
void add_indexing(std::vector<Theorem>& all) {
  const auto flat = [](const Integer& row, const char* width, const char* column) {
    return row * natural(word(width)) + natural(word(column));
  };
  all.push_back(
      {"index.fits", "with x < w and y < h, yw + x is below wh",
       [=] {
         return Claim{
             less(flat(natural(word("y")), "w", "x"), natural(word("w")) * natural(word("h"))),
             less_unsigned(word("x"), word("w")) & less_unsigned(word("y"), word("h"))};
       },
       Encoding::integers});
  all.push_back({"index.distinct", "every word of a row comes before every word of a later row",
                 [=] {
                   return Claim{
                       less(flat(natural(word("y")), "w", "x"),
                            flat(natural(word("y")) + natural(word("later")), "w", "other_x")),
                       less_unsigned(word("x"), word("w")) & nonzero(word("later"))};
                 },
                 Encoding::integers});
  all.push_back({"index.exact",
                 "a word's index in 32 bits is (zh + y)w + x whenever that and zh + y fit",
                 [=] {
                   const Integer row = flat(natural(word("z")), "h", "y");
                   const Integer index = flat(row, "w", "x");
                   const Integer limit(int64_t{1} << 32);
                   return Claim{equal(natural(word_index<Term>({word("w"), word("h"), word("d")},
                                                               {word("x"), word("y"), word("z")})),
                                      index),
                                less(row, limit) & less(index, limit)};
                 },
                 Encoding::integers});
}

}  // namespace

void add_memory_theorems(const Rules& rules, std::vector<Theorem>& all) {
  for (const Resource& memory : atomic_resources()) add_kind(rules, memory, all);
  add_indexing(all);
}

}  // namespace dxatom::smt
