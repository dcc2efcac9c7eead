#pragma once

#include <string_view>

namespace dxatom {

/// A rule that a result can break. Its name stands in reports, findings and lists of known
/// failures.
struct Rule {
  std::string_view name;
  std::string_view statement;  // where a message does not say it better

  /// Whether it is seen in the translator's module, and not in the observed words.
  [[nodiscard]] bool is_about_spirv() const { return name.starts_with("spirv_"); }
  bool operator==(const Rule&) const = default;
};

namespace rule {
constexpr Rule kReturnedValue{
    "returned_value", "an atomic returns the value from before it (consume, the one after)"};
constexpr Rule kAtomicUpdate{"atomic_update", "an atomic leaves the result of its operation"};
constexpr Rule kLoadedValue{"loaded_value",
                            "a read gives what the view holds, and 0 out of its bounds"};
constexpr Rule kStoredValue{"stored_value", "a store writes the value that was computed"};
constexpr Rule kFloatTolerance{"float_tolerance", "float arithmetic keeps within its tolerance"};
constexpr Rule kDefinedBits{"defined_bits",
                            "bits that no undefined value or race can reach keep their value"};
constexpr Rule kInactiveWrite{"inactive_write", "a helper or discarded pixel writes nothing"};
constexpr Rule kOutOfBoundsWrite{"out_of_bounds_write",
                                 "an access out of a view's bounds writes nothing"};
constexpr Rule kStrayWrite{"stray_write", "a word that no instruction addresses keeps its value"};
constexpr Rule kLostUpdate{"lost_update"};
constexpr Rule kProgramOrder{"program_order"};
constexpr Rule kSlotAllocation{"slot_allocation"};
constexpr Rule kNoLegalOrder{"no_legal_order"};
// What a translation can break, whatever words it happens to give.
constexpr Rule kSpirvUndefinedBehaviour{"spirv_undefined_behaviour"};
constexpr Rule kSpirvPoison{"spirv_poison"};
constexpr Rule kSpirvUndefinedRead{"spirv_undefined_read"};
constexpr Rule kSpirvBarrier{"spirv_barrier"};
constexpr Rule kSpirvScope{"spirv_scope"};
constexpr Rule kSpirvSemantics{"spirv_semantics"};
constexpr Rule kSpirvCoherence{"spirv_coherence"};
// What the fuzzer files without the judge.
constexpr Rule kTargetFault{"target_fault"};
constexpr Rule kUndefinedBehaviour{"undefined_behaviour"};
}  // namespace rule

}  // namespace dxatom
