#include "oracle/smt/session.h"

#include <z3.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace dxatom::smt {
namespace {

thread_local Session* innermost = nullptr;

// Without reference counts, expressions live as long as their context.
Z3_context new_context() {
  Z3_config config = Z3_mk_config();
  Z3_context context = Z3_mk_context(config);
  Z3_del_config(config);
  Z3_set_error_handler(context, [](Z3_context failed, Z3_error_code code) {
    throw std::runtime_error(std::string("Z3: ") + Z3_get_error_msg(failed, code));
  });
  return context;
}

Z3_ast evaluated(Z3_model model, const Term& term, bool complete) {
  Z3_ast result = nullptr;
  Z3_model_eval(innermost->context, model, term.is_truth() ? term.boolean() : term.word(), complete,
                &result);
  return result;
}

}  // namespace

uint32_t Model::value(const Term& term) const {
  return Term::of(evaluated(model_, term, true)).constant().value();
}

Term Model::fill_in(const Term& term) const { return Term::of(evaluated(model_, term, false)); }

Session::Session(Encoding kind)
    : context(new_context()), encoding(kind), outer_(std::exchange(innermost, this)) {}

Session::~Session() {
  for (Z3_model model : models_) Z3_model_dec_ref(context, model);
  Z3_del_context(context);
  innermost = outer_;
}

Session& Session::current() { return *innermost; }

Term Session::word(const std::string& name) { return words[name] = apply(name, {}); }

Term Session::fresh_word() { return apply("k" + std::to_string(fresh_++), {}); }

Term Session::apply(const std::string& function, std::span<const Term> arguments) {
  Z3_sort sort = Z3_get_sort(context, kFalse.word());
  const std::vector<Z3_sort> domain(arguments.size(), sort);
  std::vector<Z3_ast> values(arguments.size());
  std::transform(arguments.begin(), arguments.end(), values.begin(),
                 [](const Term& each) { return each.word(); });
  const auto count = static_cast<unsigned>(values.size());
  Z3_func_decl declared = Z3_mk_func_decl(context, Z3_mk_string_symbol(context, function.c_str()),
                                          count, domain.data(), sort);
  return Term::of(Z3_mk_app(context, declared, count, values.data()));
}

Term Session::substitute(const Term& term, std::span<const std::pair<Term, Term>> replacements) {
  if (term.constant()) return term;
  std::vector<Z3_ast> from;
  std::vector<Z3_ast> to;
  for (const auto& [unknown, value] : replacements) {
    if (unknown.constant()) continue;
    from.push_back(unknown.word());
    to.push_back(value.word());
  }
  Z3_ast replaced = Z3_substitute(context, term.is_truth() ? term.boolean() : term.word(),
                                  static_cast<unsigned>(from.size()), from.data(), to.data());
  return Term::of(Z3_simplify(context, replaced));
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
  Z3_solver solver = encoding == Encoding::integers
                         ? Z3_mk_simple_solver(context)
                         : Z3_mk_solver_for_logic(context, Z3_mk_string_symbol(context, "QF_UFBV"));
  Z3_solver_inc_ref(context, solver);
  Z3_params params = Z3_mk_params(context);
  Z3_params_inc_ref(context, params);
  Z3_params_set_uint(context, params, Z3_mk_string_symbol(context, "timeout"),
                     static_cast<unsigned>(std::clamp(1000 * seconds, 1.0, 1e9)));
  Z3_solver_set_params(context, solver, params);
  Z3_params_dec_ref(context, params);
  Z3_solver_assert(context, solver, with_ranges(formula).boolean());
  const Z3_lbool status = Z3_solver_check(context, solver);
  Answer answer{.unknown = status == Z3_L_UNDEF};
  if (status == Z3_L_TRUE) {
    Z3_model_inc_ref(context, models_.emplace_back(Z3_solver_get_model(context, solver)));
    answer.model.emplace(models_.back());
  }
  Z3_solver_dec_ref(context, solver);
  return answer;
}

std::string Session::script(const Term& formula, const std::string& comment, bool satisfiable) {
  Z3_set_ast_print_mode(context, Z3_PRINT_SMTLIB2_COMPLIANT);
  const char* logic = encoding == Encoding::integers ? "QF_NIA"
                      : encoding == Encoding::bits   ? "QF_BV"
                                                     : "QF_UFBV";
  return Z3_benchmark_to_smtlib_string(context, comment.c_str(), logic,
                                       satisfiable ? "sat" : "unsat", "", 0, nullptr,
                                       with_ranges(formula).boolean());
}

}  // namespace dxatom::smt
