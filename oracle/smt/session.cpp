#include "oracle/smt/session.h"

#include <z3.h>

#include <algorithm>
#include <utility>

#include "model/error.h"

namespace dxatom::smt {
namespace {

thread_local Session* innermost = nullptr;

// Without reference counts, expressions live as long as their context. Z3's C++ interface has no
// way to wrap such a one.
Z3_context new_context() {
  Z3_config settings = Z3_mk_config();
  Z3_context context = Z3_mk_context(settings);
  Z3_del_config(settings);
  if (context == nullptr) throw std::bad_alloc();
  return context;
}

bool is_about_memory(std::string_view failure) {
  return failure == "out of memory" || failure == "memout" || failure == "std::bad_alloc";
}

/// Solvers, parameters and models are counted in any context.
template <class Object>
std::shared_ptr<Object> counted(Object* object, void (*keep)(Z3_context, Object*),
                                void (*release)(Z3_context, Object*)) {
  keep(innermost->context, object);
  return {object,
          [context = innermost->context, release](Object* each) { release(context, each); }};
}

Z3_ast expression_of(const Term& term) { return term.is_truth() ? term.boolean() : term.word(); }

}  // namespace

Model::Model(Z3_model model) : model_(counted(model, Z3_model_inc_ref, Z3_model_dec_ref)) {}

Term Model::evaluated(const Term& term, bool complete) const {
  Z3_ast value = nullptr;
  if (!Z3_model_eval(innermost->context, model_.get(), expression_of(term), complete, &value))
    throw InternalError("Z3 could not evaluate a term");
  return Term::of(value);
}

uint32_t Model::value(const Term& term) const { return evaluated(term, true).constant().value(); }

Term Model::fill_in(const Term& term) const { return evaluated(term, false); }

Session::Session(Encoding kind)
    : context(new_context()), encoding(kind), outer_(std::exchange(innermost, this)) {
  Z3_set_ast_print_mode(context, Z3_PRINT_SMTLIB2_COMPLIANT);
  Z3_set_error_handler(context, [](Z3_context failed, Z3_error_code code) {
    const std::string message = Z3_get_error_msg(failed, code);
    if (code == Z3_MEMOUT_FAIL || is_about_memory(message)) throw std::bad_alloc();
    throw InternalError("Z3: " + message);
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
  Z3_sort sort = Z3_get_sort(context, kFalse.word());
  const std::vector<Z3_sort> domain(arguments.size(), sort);
  std::vector<Z3_ast> values;
  for (const Term& each : arguments) values.push_back(each.word());
  const auto count = static_cast<unsigned>(values.size());
  Z3_func_decl declared = Z3_mk_func_decl(context, Z3_mk_string_symbol(context, function.c_str()),
                                          count, domain.data(), sort);
  return Term::of(Z3_mk_app(context, declared, count, values.data()));
}

Term Session::substitute(const Term& term, std::span<const std::pair<Term, Term>> replacements) {
  if (term.constant()) return term;
  std::vector<Z3_ast> from, to;
  for (const auto& [unknown, value] : replacements) {
    if (unknown.constant()) continue;
    from.push_back(unknown.word());
    to.push_back(value.word());
  }
  return Term::of(Z3_simplify(
      context, Z3_substitute(context, expression_of(term), from.size(), from.data(), to.data())));
}

Term Session::with_ranges(Term formula) const {
  if (encoding != Encoding::integers) return formula;
  for (const auto& named : words) {
    const Integer value = Integer::unsigned_value(named.second);
    formula = formula & less(Integer(-1), value) & less(value, Integer(int64_t{1} << 32));
  }
  return formula;
}

Answer Session::solve(const Term& formula, double seconds, uint32_t work) {
  if (seconds <= 0) return {.unknown = true};
  // The default tactic for integers spends its time on bit-blasting them. For a small query, any
  // tactic takes longer to set up than to run.
  const auto solver =
      counted(encoding == Encoding::integers || work != 0
                  ? Z3_mk_simple_solver(context)
                  : Z3_mk_solver_for_logic(context, Z3_mk_string_symbol(context, "QF_UFBV")),
              Z3_solver_inc_ref, Z3_solver_dec_ref);
  const auto limits = counted(Z3_mk_params(context), Z3_params_inc_ref, Z3_params_dec_ref);
  Z3_params_set_uint(context, limits.get(), Z3_mk_string_symbol(context, "timeout"),
                     static_cast<unsigned>(std::clamp(1000 * seconds, 1.0, 1e9)));
  Z3_params_set_uint(context, limits.get(), Z3_mk_string_symbol(context, "rlimit"), work);
  Z3_solver_set_params(context, solver.get(), limits.get());
  Z3_solver_assert(context, solver.get(), with_ranges(formula).boolean());
  const Z3_lbool status = Z3_solver_check(context, solver.get());
  if (status == Z3_L_UNDEF && is_about_memory(Z3_solver_get_reason_unknown(context, solver.get())))
    throw std::bad_alloc();
  if (status != Z3_L_TRUE) return {.unknown = status == Z3_L_UNDEF};
  return {Model(Z3_solver_get_model(context, solver.get()))};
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
