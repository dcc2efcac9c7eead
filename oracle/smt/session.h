#pragma once

#include <map>
#include <memory>
#include <span>
#include <vector>

#include "oracle/smt/term.h"

struct _Z3_context;
struct _Z3_model;

namespace dxatom::smt {

enum class Encoding : uint8_t {
  bits,  // bit-vectors; an Integer is one of 96 bits
  /// The same, but products and quotients are unknown functions, of which only what is assumed
  /// holds. No solver can bit-blast its way through two multipliers.
  opaque_products,
  /// A word is an integer below 2^32. There are no shifts, and bit operations only on truths.
  integers,
};

/// Values for the unknowns, under which a formula holds. It belongs to the current Session.
class Model {
 public:
  explicit Model(_Z3_model* model);

  /// Unknowns that the model leaves free get a value, and keep it.
  [[nodiscard]] uint32_t value(const Term& term) const;
  /// The term with only the unknowns that have no value left in it.
  [[nodiscard]] Term fill_in(const Term& term) const;

 private:
  [[nodiscard]] Term evaluated(const Term& term, bool complete) const;

  std::shared_ptr<_Z3_model> model_;
};

struct Answer {
  std::optional<Model> model;  // if the formula can hold
  bool unknown = false;        // the time ran out, or the solver gave up
};

/// A Z3 context, which is its thread's current one while it lives.
class Session {
 public:
  explicit Session(Encoding kind = Encoding::bits);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  static Session& current();

  /// An unknown word. Asking for a name again gives the same one.
  Term word(const std::string& name);
  Term fresh_word();
  /// An unknown function's value.
  Term apply(const std::string& function, std::span<const Term> arguments);
  Term substitute(const Term& term, std::span<const std::pair<Term, Term>> replacements);
  /// A limit on `work`, in Z3's own units, gives the same answer on every machine. 0 is none.
  Answer solve(const Term& formula, double seconds, uint32_t work = 0);
  /// The same question in SMT-LIB.
  std::string script(const Term& formula, const std::string& comment, bool satisfiable);

  _Z3_context* const context;
  const Encoding encoding;
  std::map<std::string, Term> words;  // by name

 private:
  [[nodiscard]] Term with_ranges(Term formula) const;

  Session* outer_;
  uint32_t fresh_ = 0;
};

inline Term word(const std::string& name) { return Session::current().word(name); }

}  // namespace dxatom::smt
