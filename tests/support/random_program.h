#pragma once

#include <algorithm>
#include <random>
#include <utility>

#include "tests/support/cases.h"

/// Random compute shaders in which the results of atomics feed addresses, values, branches and
/// loops; and a plain interpreter for them, which shares no code with the product.
namespace dxatom::plain {

constexpr uint32_t kWords = 4;  // of u0 and g0
// r0 to r3 hold data, r4 a result that is used as a slot, r5 the address, r6 and r7 count loops.
constexpr uint32_t kData = 4, kSlot = 4, kAddress = 5, kCounter = 6, kThread = 8;

struct Source {
  bool is_literal = true;
  uint32_t value = 0;  // or the register
};

constexpr std::array kAlu{"mov",  "iadd", "and",  "or",   "xor",  "ieq",  "ult", "umin",
                          "imax", "ishl", "ushr", "ishr", "movc", "imad", "ubfe"};
constexpr std::array kAtomics{"iadd", "umax", "imin", "xor", "and", "or", "exch", "cmp_exch"};
enum Op {
  kMov,
  kAdd,
  kAnd,
  kOr,
  kXor,
  kEqual,
  kLess,
  kMin,
  kMax,
  kLeft,
  kRight,
  kSignedRight,
  kSelect,
  kMad,
  kField
};

struct Line {
  enum Kind {
    alu,
    atomic,
    load,
    store,
    alloc,
    record,
    if_,
    else_,
    endif,
    loop,
    break_,
    endloop,
    barrier
  };
  Kind kind;
  uint32_t op = 0;      // of kAlu or kAtomics; a record's field
  uint32_t memory = 0;  // 1 for g0 in place of u0, or for u2 in place of u1
  uint32_t result = 0;
  std::array<Source, 3> sources{};  // an access has its word, its value, and a comparand
};

struct Program {
  std::vector<Line> lines;
  uint32_t groups = 1, group_size = 1, launches = 1;
  uint32_t records = 12;  // of two words, in u1 and u2
  bool coherent = false, refactoring = false;
  Words first_words;  // of u0
};

class Generator {
 public:
  Generator(std::mt19937& random, uint32_t most_threads) : random_(random), allocates_(one_in(2)) {
    program.group_size = 1 + below(std::min(most_threads, 3U));
    program.groups = 1 + below(std::min(most_threads / program.group_size, 2U));
    program.coherent = one_in(2);
    program.refactoring = one_in(2);
    for (uint32_t i = 0; i < kWords; ++i) program.first_words.push_back(one_in(2) ? 0 : below(4));
    for (uint32_t r = 0; r <= kSlot; ++r)
      add({Line::alu, kMov, 0, r, {r == 0 ? reg(kThread) : literal(r % kData)}});
    shares_ = one_in(3);
    if (shares_ && !one_in(8)) {
      for (uint32_t word = 0; word < kWords; ++word)
        add({Line::store, 0, 1, 0, {literal(word), literal(word % 2)}});
      add({Line::barrier});
    }
    block(0, 2 + below(4));
    if (shares_) add({Line::barrier});
    if (shares_) add({Line::load, 0, 1, 1, {literal(below(2))}});
    if (!allocates_ || one_in(3)) add({Line::record, 0, 1, 0, {reg(kThread), reg(1 + below(3))}});
  }

  Program program;

 private:
  uint32_t below(uint32_t n) { return static_cast<uint32_t>(random_() % n); }
  bool one_in(uint32_t n) { return below(n) == 0; }
  static Source literal(uint32_t value) { return {true, value}; }
  static Source reg(uint32_t number) { return {false, number}; }
  void add(const Line& line) { program.lines.push_back(line); }

  Source any() {
    if (one_in(3)) return literal(one_in(8) ? -below(3) : below(5));
    return reg(one_in(6) ? kThread : one_in(6) ? kSlot : below(kData));
  }

  Source word() {
    if (!one_in(4)) return literal(below(2));
    add({Line::alu, kAnd, 0, kAddress, {any(), literal(one_in(2) ? 1 : kWords - 1)}});
    return reg(kAddress);
  }

  void condition(uint32_t depth) {
    add({Line::alu,
         one_in(2)   ? kEqual
         : one_in(2) ? kLess
                     : kAnd,
         0,
         kAddress,
         {any(), depth > 0 && one_in(2) ? reg(kCounter) : any()}});
  }

  void record() {
    const bool moved = one_in(8);
    if (moved)
      add({Line::alu,
           one_in(2) ? kAdd : kAnd,
           0,
           kAddress,
           {reg(kSlot), one_in(2) ? literal(1) : any()}});
    add({Line::record,
         one_in(3) ? 1U : 0U,
         0,
         0,
         {reg(moved ? kAddress : kSlot), one_in(2) ? reg(kThread) : any()}});
  }

  void access() {
    const uint32_t memory = shares_ && one_in(2) ? 1 : 0;
    const Line::Kind kind = one_in(2) ? Line::atomic : one_in(2) ? Line::load : Line::store;
    const uint32_t op = below(kAtomics.size());
    const uint32_t result = below(kData);
    add({kind, op, memory, result, {word(), any(), any()}});
  }

  void allocation() {
    add({one_in(4) ? Line::alloc : Line::atomic,
         0,
         0,
         kSlot,
         {literal(kWords - 1), one_in(8) ? any() : literal(1)}});
    if (!one_in(4)) record();
  }

  void branch(uint32_t depth) {
    condition(depth);
    add({Line::if_, 0, 0, 0, {reg(kAddress)}});
    block(depth + 1, 1 + below(2));
    if (one_in(2)) {
      add({Line::else_});
      block(depth + 1, 1 + below(2));
    }
    add({Line::endif});
  }

  /// It runs at most twice, so that every schedule ends.
  void loop(uint32_t depth) {
    const uint32_t counter = kCounter + depth;
    add({Line::alu, kMov, 0, counter, {literal(0)}});
    add({Line::loop});
    block(depth + 1, 1 + below(2));
    if (one_in(2)) {
      condition(depth + 1);
      add({Line::break_, below(2), 0, 0, {reg(kAddress)}});
    }
    add({Line::break_, 0, 0, 0, {reg(counter)}});
    add({Line::alu, kAdd, 0, counter, {reg(counter), literal(1)}});
    if (one_in(2)) add({Line::alu, kAdd, 0, 1, {reg(1), reg(counter)}});
    add({Line::endloop});
  }

  void block(uint32_t depth, uint32_t length) {
    if (depth == 0) add({Line::alu, kMov, 0, kCounter, {literal(0)}});
    for (uint32_t i = 0; i < length; ++i) {
      const uint32_t kind = below(depth < 2 ? 12 : 8);
      if (kind < 2) {
        add({Line::alu, below(kAlu.size()), 0, below(kData), {any(), any(), any()}});
      } else if (kind < 7 && allocates_) {
        kind < 4 ? allocation() : record();
      } else if (kind < 8) {
        access();
      } else if (kind < 10) {
        branch(depth);
      } else {
        kind == 10 || depth > 0 ? loop(depth) : add({Line::barrier});
      }
    }
  }

  std::mt19937& random_;
  bool allocates_;
  bool shares_ = false;
};

/// A program of 64 to 256 threads, with a record for each.
inline Program large_program(std::mt19937& random) {
  Program program = Generator(random, 2).program;
  program.group_size = 16U << random() % 3;
  program.records = 64U << random() % 3;
  program.groups = program.records / program.group_size;
  return program;
}

inline std::string text_of(const Line& line) {
  std::array<std::string, 3> in;
  for (size_t i = 0; i < 3; ++i) {
    const auto [is_literal, value] = line.sources[i];
    in[i] = is_literal         ? fmt::format("l({})", static_cast<int32_t>(value))
            : value == kThread ? "vThreadID.x"
                               : fmt::format("r{}.x", value);
  }
  const std::string result = fmt::format("r{}.x", line.result);
  const char* memory = line.memory == 1 ? "g0" : "u0";
  const std::string address = fmt::format("ishl r5.y, {}, l(2)\n", in[0]);
  switch (line.kind) {
    case Line::alu:
      return fmt::format("{} {}, {}{}{}", kAlu.at(line.op), result, in[0],
                         line.op > kMov ? ", " + in[1] : "",
                         line.op >= kSelect ? ", " + in[2] : "");
    case Line::atomic:
      return address + fmt::format("imm_atomic_{} {}, {}, r5.y, {}{}", kAtomics.at(line.op), result,
                                   memory, line.op == 7 ? in[2] + ", " : "", in[1]);
    case Line::load: return address + fmt::format("ld_raw {}, r5.y, {}.xxxx", result, memory);
    case Line::store: return address + fmt::format("store_raw {}.x, r5.y, {}", memory, in[1]);
    case Line::alloc: return fmt::format("imm_atomic_alloc {}, u1", result);
    case Line::record:
      return fmt::format("store_structured u{}.x, {}, l({}), {}", 1 + line.memory, in[0],
                         4 * line.op, in[1]);
    case Line::if_: return "if_nz " + in[0];
    case Line::break_:
      return line.op == 0 ? "breakc_nz " + in[0] : "if_nz " + in[0] + "\nbreak\nendif";
    case Line::else_: return "else";
    case Line::endif: return "endif";
    case Line::loop: return "loop";
    case Line::endloop: return "endloop";
    case Line::barrier: break;
  }
  return "sync_uglobal_g_t";
}

inline Case case_of(const Program& program) {
  std::string body;
  for (const Line& line : program.lines) body += text_of(line) + '\n';
  Case test_case = compute_case(
      fmt::format("{}dcl_uav_raw{} u0\ndcl_uav_structured_opc u1, "
                  "8\ndcl_uav_structured u2, 8\ndcl_tgsm_raw g0, {}",
                  program.refactoring ? "dcl_globalFlags refactoringAllowed\n" : "",
                  program.coherent ? "_glc" : "", 4 * kWords),
      body, program.groups, program.group_size,
      {program.first_words, Words(2 * program.records, 7), Words(2 * program.records)});
  test_case.launches.resize(program.launches, test_case.launches[0]);
  return test_case;
}

/// Runs one line of one thread at a time, in a random order.
class Interpreter {
 public:
  Interpreter(const Program& program, std::mt19937& random) : program_(program), random_(random) {
    for (uint32_t launch = 0; launch < program.launches; ++launch) run_launch();
  }

  [[nodiscard]] Observation result() const {
    Observation all = observed({words_, records_[0], records_[1]});
    all[1].counter = counter_;
    return all;
  }

 private:
  struct Thread {
    std::array<uint32_t, kThread + 1> registers{};
    size_t next = 0;
    uint32_t group = 0;
  };

  void run_launch() {
    std::vector<Thread> threads(size_t{program_.groups} * program_.group_size);
    for (uint32_t id = 0; id < threads.size(); ++id) {
      threads[id].registers[kThread] = id;
      threads[id].group = id / program_.group_size;
    }
    shared_.assign(program_.groups, Words(kWords, random_() % 4));
    const uint32_t burst = 1 + random_() % 12;
    for (size_t left = threads.size(); left > 0;) {
      Thread& thread = threads[random_() % threads.size()];
      for (uint32_t i = random_() % burst + 1; i > 0 && thread.next < program_.lines.size(); --i) {
        const auto lags = [&](const Thread& other) {
          return other.group == thread.group && other.next < thread.next;
        };
        if (program_.lines[thread.next].kind == Line::barrier && std::ranges::any_of(threads, lags))
          break;
        step(thread);
        left -= thread.next == program_.lines.size() ? 1 : 0;
      }
    }
  }

  static uint32_t alu(uint32_t op, uint32_t a, uint32_t b, uint32_t c) {
    const auto sa = static_cast<int32_t>(a), sb = static_cast<int32_t>(b);
    return std::array{a,
                      a + b,
                      a & b,
                      a | b,
                      a ^ b,
                      a == b ? ~0U : 0,
                      a < b ? ~0U : 0,
                      std::min(a, b),
                      sa > sb ? a : b,
                      a << b % 32,
                      a >> b % 32,
                      static_cast<uint32_t>(sa >> b % 32),
                      a != 0 ? b : c,
                      a * b + c,
                      (c >> b % 32) % (1U << a % 32)}
        .at(op);
  }

  static uint32_t update(uint32_t op, uint32_t old, uint32_t value, uint32_t comparand) {
    const bool is_less = static_cast<int32_t>(value) < static_cast<int32_t>(old);
    return std::array{old + value,
                      std::max(old, value),
                      is_less ? value : old,
                      old ^ value,
                      old & value,
                      old | value,
                      value,
                      old == comparand ? value : old}
        .at(op);
  }

  /// The nearest line of one of these kinds, in the block that `from` is in or any around it.
  [[nodiscard]] size_t find(size_t from, int direction,
                            std::initializer_list<Line::Kind> kinds) const {
    for (int depth = 0;;) {
      const Line::Kind kind = program_.lines[from += direction].kind;
      if (depth == 0 && std::ranges::count(kinds, kind) != 0) return from;
      const int opens = kind == Line::if_ || kind == Line::loop        ? 1
                        : kind == Line::endif || kind == Line::endloop ? -1
                                                                       : 0;
      depth = std::max(0, depth + direction * opens);
    }
  }

  void step(Thread& thread) {
    const Line& line = program_.lines[thread.next];
    const auto read = [&](size_t i) {
      return line.sources[i].is_literal ? line.sources[i].value
                                        : thread.registers[line.sources[i].value];
    };
    const uint32_t a = read(0), b = read(1), c = read(2);
    Words& memory = line.memory == 1 ? shared_[thread.group] : words_;
    uint32_t& result = thread.registers[line.result];
    switch (line.kind) {
      case Line::alu: result = alu(line.op, a, b, c); break;
      case Line::atomic:
        result = std::exchange(memory.at(a), update(line.op, memory.at(a), b, c));
        break;
      case Line::load: result = memory.at(a); break;
      case Line::store: memory.at(a) = b; break;
      case Line::alloc: result = counter_++; break;
      case Line::record:
        if (a < program_.records) records_[line.memory][2 * a + line.op] = b;
        break;
      case Line::if_:
        thread.next = a != 0 ? thread.next : find(thread.next, 1, {Line::else_, Line::endif});
        break;
      case Line::else_: thread.next = find(thread.next, 1, {Line::endif}); break;
      case Line::break_:
        thread.next = a != 0 ? find(thread.next, 1, {Line::endloop}) : thread.next;
        break;
      case Line::endloop: thread.next = find(thread.next, -1, {Line::loop}); break;
      case Line::endif:
      case Line::loop:
      case Line::barrier: break;
    }
    ++thread.next;
  }

  const Program& program_;
  std::mt19937& random_;
  Words words_ = program_.first_words;
  std::array<Words, 2> records_{Words(2 * program_.records, 7), Words(2 * program_.records)};
  std::vector<Words> shared_;
  uint32_t counter_ = 0;
};

}  // namespace dxatom::plain
