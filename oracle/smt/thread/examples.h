#pragma once

#include "model/case.h"
#include "oracle/smt/thread/behaviour.h"

namespace dxatom::smt {

/// Says whether a case shows what is sought.
using Confirm = std::function<bool(const Case&)>;

/// Offers `confirm` cases in which a thread meets the condition, the smallest first, until it takes
/// one. `like` has the program and the formats. A case sets only what memory starts with, so what
/// the thread would need other threads to write is left to chance.
bool offer_examples(Expr condition, const ir::Module& shader, const Behaviour& behaviour,
                    const Case& like, Solver& solver, const Confirm& confirm);

/// The case with other contents; seed 0 gives zeros. Most have two groups, so that those can meet.
/// Some have one, since a shader that is meant for one would race with itself.
Case random_case(Case test_case, uint32_t seed);

}  // namespace dxatom::smt
