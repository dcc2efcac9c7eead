#include "oracle/smt/session.h"

#include <z3++.h>

#include <algorithm>
#include <utility>

#include "model/error.h"

namespace dxatom::smt {
namespace {

thread_local Session* innermost = nullptr;

// Without reference counts, expressions live as long as their context.
Z3_context new_context() { return Z3_mk_context(z3::config()); }

/// The C++ interface to the current context, which stays the session's own.
z3::context& cpp_context() { return (*innermost->wrapper)(); }

z3::expr expression_of(const Term& term) {
  return {cpp_context(), term.is_truth() ? term.boolean() : term.word()};
}

}  // namespace

Model::Model(const z3::model& model) : model_(std::make_shared<z3::model>(model)) {}

Term Model::evaluated(const Term& term, bool complete) const {
  return Term::of(model_->eval(expression_of(term), complete));
}

uint32_t Model::value(const Term& term) const { return evaluated(term, true).constant().value(); }

Term Model::fill_in(const Term& term) const { return evaluated(term, false); }

Session::Session(Encoding kind)
    : context(new_context()),
      wrapper(std::make_unique<z3::scoped_context>(context)),
      encoding(kind),
      outer_(std::exchange(innermost, this)) {
  Z3_set_error_handler(context, [](Z3_context failed, Z3_error_code code) {
    throw InternalError(std::string("Z3: ") + Z3_get_error_msg(failed, code));
  });
}

Session::~Session() {
  Z3_del_context(context);
  innermost = outer_;
}

Session& Session::current() { return *innermost; }

Term Session::word(const std::string& name) { return words[name] = apply(name, {}); }

Term Session::fresh_word() { return apply("k" + std::to_string(fresh_++), {}); }

Term Session::apply(const std::string& function, std::span<const Term> arguments) {
  const z3::sort sort = z3::expr(cpp_context(), kFalse.word()).get_sort();
  const std::vector<z3::sort> domain(arguments.size(), sort);
  z3::expr_vector values(cpp_context());
  for (const Term& each : arguments) values.push_back({cpp_context(), each.word()});
  return Term::of(
      cpp_context().function(function.c_str(), values.size(), domain.data(), sort)(values));
}

Term Session::substitute(const Term& term, std::span<const std::pair<Term, Term>> replacements) {
  if (term.constant()) return term;
  z3::expr_vector from(cpp_context());
  z3::expr_vector to(cpp_context());
  for (const auto& [unknown, value] : replacements) {
    if (unknown.constant()) continue;
    from.push_back({cpp_context(), unknown.word()});
    to.push_back({cpp_context(), value.word()});
  }
  return Term::of(expression_of(term).substitute(from, to).simplify());
}

Term Session::with_ranges(Term formula) const {
  if (encoding != Encoding::integers) return formula;
  for (const auto& named : words) {
    const Integer value = Integer::unsigned_value(named.second);
    formula = formula & less(Integer(-1), value) & less(value, Integer(int64_t{1} << 32));
  }
  return formula;
}

Answer Session::solve(const Term& formula, double seconds) {
  if (seconds <= 0) return {.unknown = true};
  // The default tactic for integers spends its time on bit-blasting them.
  z3::solver solver = encoding == Encoding::integers
                          ? z3::solver(cpp_context(), z3::solver::simple())
                          : z3::solver(cpp_context(), "QF_UFBV");
  solver.set("timeout", static_cast<unsigned>(std::clamp(1000 * seconds, 1.0, 1e9)));
  solver.add({cpp_context(), with_ranges(formula).boolean()});
  const z3::check_result status = solver.check();
  return {status == z3::sat ? std::optional<Model>(solver.get_model()) : std::nullopt,
          status == z3::unknown};
}

std::string Session::script(const Term& formula, const std::string& comment, bool satisfiable) {
  const char* logic = encoding == Encoding::integers ? "QF_NIA"
                      : encoding == Encoding::bits   ? "QF_BV"
                                                     : "QF_UFBV";
  return Z3_benchmark_to_smtlib_string(context, comment.c_str(), logic,
                                       satisfiable ? "sat" : "unsat", "", 0, nullptr,
                                       with_ranges(formula).boolean());
}

}  // namespace dxatom::smt
