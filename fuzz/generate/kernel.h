#pragma once

#include <functional>

#include "fuzz/generate/batch.h"
#include "fuzz/generate/random.h"
#include "model/dxbc/edit.h"

namespace dxatom {

/// A resource as a row of elements: words, structs or texels. A texture of two or three axes has
/// four of them to a row or slice.
struct Memory {
  Resource resource;
  uint32_t elements = 0;
  uint32_t registers = 1;  // of its range, each with as many elements
  uint32_t guard = 0;      // elements or slices on either side of the view
  uint32_t mip = 0;        // of the view, which is the texture's last
  dxbc::Operand view;      // set by Kernel::declare

  /// The sign of a typed view is given to a minimum or maximum, as 22.17.13 asks.
  [[nodiscard]] AtomicOp matching(AtomicOp atomic) const;
};

/// Any kind of u# or g# that atomics can be used on.
Memory random_memory(Random& random, SlotKind kind, const GeneratorOptions& options);
Memory raw_memory(uint32_t words);

/// The scalar in all four components.
dxbc::Operand broadcast(const dxbc::Arg& scalar);

/// Each of these is a scalar source.
struct Element {
  dxbc::Arg index;
  dxbc::Arg offset = 0;                 // in bytes, within a struct
  std::optional<dxbc::Operand> member;  // of a range, from 0; a register is marked non-uniform
};

/// A compute or pixel shader under construction. It writes each access in the form that fxc has
/// for that kind of resource.
class Kernel : public dxbc::Builder {
 public:
  using Fill = std::function<uint32_t(const Memory&, size_t word)>;

  explicit Kernel(const dxbc::Program& like) : Builder(like), address_(new_temp()) {}

  dxbc::Arg new_temp() { return dxbc::temp(add_temp(program)); }
  /// Gives it the next free slot of its kind.
  Memory declare(Memory memory);
  /// Declares cb0, of which `constant` names a vector.
  void declare_constants(uint32_t vectors);
  [[nodiscard]] dxbc::Operand constant(dxbc::Index vector) const;
  /// Computes a number for each of a dispatch's threads, from 0, by one of two ways.
  dxbc::Arg thread_number(const Extent& group, const Extent& groups, bool by_group);

  /// `words` picks from the element and those after it, or from a struct's or texel's words.
  void load(const dxbc::Arg& result, const Memory& memory, const Element& at,
            std::string_view words = "xxxx");
  void store(const Memory& memory, const Element& at, const dxbc::Arg& value, uint32_t words = 1);
  /// Without a result, it is the `atomic_` form. A counter takes no element and no value.
  void atomic(AtomicOp operation, const std::optional<dxbc::Arg>& result, const Memory& memory,
              const Element& at, const dxbc::Arg& value, const dxbc::Arg& compare = 0);
  void size_query(const dxbc::Arg& result, const Memory& memory);

  /// Ends the program, and binds each resource with words from `fill`.
  Batch finish(const Extent& group, const std::vector<Extent>& launches, uint32_t sets,
               const Fill& fill) &&;

 private:
  dxbc::Operand address(const Memory& memory, const Element& at);
  void emit_read(dxbc::Opcode opcode, const std::vector<dxbc::Arg>& arguments, const Memory& memory,
                 uint32_t controls = 0);

  dxbc::Arg address_;  // a temp
  std::vector<Memory> memories_;
  dxbc::Operand constants_;
};

}  // namespace dxatom
