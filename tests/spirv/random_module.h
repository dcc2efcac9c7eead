#pragma once

#include <fmt/format.h>

#include <random>
#include <string>
#include <vector>

namespace dxatom {

/// A compute shader in SPIR-V's own text, which no translator had a hand in. It reads the first
/// words of u0, and stores each value that it computes in a later one.
class RandomModule {
 public:
  static constexpr uint32_t kInputs = 8, kWords = 160;

  explicit RandomModule(std::mt19937& random) : random_(random) {
    for (uint32_t i = 0; i < kInputs; ++i)
      words_.push_back(emit("OpLoad %uint {}", word_of_buffer(number(i))));
    bools_.push_back(emit("OpULessThan %bool {} {}", word(), word()));
    statements(24, 0);
  }

  [[nodiscard]] std::string text() const {
    return R"(OpCapability Shader
%glsl = OpExtInstImport "GLSL.std.450"
OpMemoryModel Logical GLSL450
OpEntryPoint GLCompute %main "main"
OpExecutionMode %main LocalSize 1 1 1
OpName %u0 "u0"
OpDecorate %words ArrayStride 4
OpDecorate %block Block
OpMemberDecorate %block 0 Offset 0
OpDecorate %u0 DescriptorSet 0
OpDecorate %u0 Binding 0
%void = OpTypeVoid
%bool = OpTypeBool
%uint = OpTypeInt 32 0
%int = OpTypeInt 32 1
%float = OpTypeFloat 32
%uint2 = OpTypeVector %uint 2
%bool2 = OpTypeVector %bool 2
%pair = OpTypeStruct %uint %uint
%zero = OpConstant %uint 0
%one = OpConstant %uint 1
%three = OpConstant %uint 3
%four = OpConstant %uint 4
%words = OpTypeRuntimeArray %uint
%block = OpTypeStruct %words
%table = OpTypeArray %uint2 %four
%block_pointer = OpTypePointer StorageBuffer %block
%word_pointer = OpTypePointer StorageBuffer %uint
%table_pointer = OpTypePointer Private %table
%entry_pointer = OpTypePointer Private %uint
%no_table = OpConstantNull %table
%u0 = OpVariable %block_pointer StorageBuffer
%x = OpVariable %table_pointer Private %no_table
%procedure = OpTypeFunction %void
%function = OpTypeFunction %uint %uint %uint
)" + constants_ +
           R"(%distance = OpFunction %uint None %function
%a = OpFunctionParameter %uint
%b = OpFunctionParameter %uint
%start = OpLabel
%is_less = OpULessThan %bool %a %b
OpSelectionMerge %rest None
OpBranchConditional %is_less %early %rest
%early = OpLabel
%up = OpISub %uint %b %a
OpReturnValue %up
%rest = OpLabel
%down = OpISub %uint %a %b
OpReturnValue %down
OpFunctionEnd
%main = OpFunction %void None %procedure
%entry = OpLabel
)" + code_ +
           "OpReturn\nOpFunctionEnd\n";
  }

 private:
  using Id = std::string;

  Id fresh() { return fmt::format("%i{}", ids_++); }
  template <class... Args>
  void line(fmt::format_string<Args...> text, Args&&... args) {
    code_ += fmt::format(text, std::forward<Args>(args)...) + '\n';
  }
  template <class... Args>
  Id emit(fmt::format_string<Args...> text, Args&&... args) {
    Id id = fresh();
    line("{} = {}", id, fmt::format(text, std::forward<Args>(args)...));
    return id;
  }
  void label(const Id& id) { line("{} = OpLabel", block_ = id); }
  Id number(uint32_t value) {
    Id id = fresh();
    constants_ += fmt::format("{} = OpConstant %uint {}\n", id, value);
    return id;
  }
  std::string one_of(const std::vector<std::string>& all) { return all[random_() % all.size()]; }
  Id word() {
    return random_() % 6 == 0 ? number(random_() % 2 == 0 ? random_() % 34 : random_())
                              : one_of(words_);
  }
  Id below(uint32_t end) { return emit("OpUMod %uint {} {}", word(), number(end)); }
  Id vector() { return emit("OpCompositeConstruct %uint2 {} {}", word(), word()); }
  Id word_of_buffer(const Id& index) {
    return emit("OpAccessChain %word_pointer %u0 %zero {}", index);
  }
  Id entry_of_table() {
    return emit("OpAccessChain %entry_pointer %x {} {}", below(4),
                random_() % 2 == 0 ? below(2) : "%one");
  }
  /// Small whole numbers, whose sums and products are exact.
  Id real() {
    // SPIRV-Tools' optimiser, which SwiftShader runs, folds OpConvertSToF by its operand's type.
    return emit("OpConvertSToF %float {}",
                emit("OpShiftRightArithmetic %int {} {}", word(), number(23)));
  }
  Id quarters() {
    return emit("OpFMul %float {} {}", real(), emit("OpBitcast %float {}", number(0x3e800000)));
  }

  // That optimiser also compares constants by their type, whatever the instruction says.
  Id extreme(const std::string& name, int operands) {
    const bool is_signed = random_() % 2 == 0;
    std::string all;
    for (int i = 0; i < operands; ++i)
      all += ' ' + (is_signed ? emit("OpBitcast %int {}", word()) : word());
    if (!is_signed) return emit("OpExtInst %uint %glsl U{}{}", name, all);
    return emit("OpBitcast %uint {}", emit("OpExtInst %int %glsl S{}{}", name, all));
  }

  Id condition() {
    switch (random_() % 6) {
      case 0:
        return emit("OpLogical{} %bool {} {}", one_of({"And", "Or", "Equal", "NotEqual"}),
                    one_of(bools_), one_of(bools_));
      case 1: return emit("OpLogicalNot %bool {}", one_of(bools_));
      case 2:
        return emit("Op{} %bool {}", one_of({"Any", "All"}),
                    emit("OpSLessThan %bool2 {} {}", vector(), vector()));
      case 3: {
        const Id a = real(), b = random_() % 3 == 0 ? a : real();
        return emit("OpF{}{} %bool {} {}", one_of({"Ord", "Unord"}),
                    one_of({"Equal", "NotEqual", "LessThan", "GreaterThan", "LessThanEqual",
                            "GreaterThanEqual"}),
                    a, b);
      }
      default: {
        const Id a = word(), b = random_() % 3 == 0 ? a : word();
        return emit("Op{} %bool {} {}",
                    one_of({"IEqual", "INotEqual", "ULessThan", "UGreaterThan", "ULessThanEqual",
                            "UGreaterThanEqual", "SLessThan", "SGreaterThan", "SLessThanEqual",
                            "SGreaterThanEqual"}),
                    a, b);
      }
    }
  }

  Id float_arithmetic() {
    switch (random_() % 6) {
      case 0: return emit("OpF{} %float {} {}", one_of({"Add", "Sub", "Mul"}), real(), real());
      case 1:
        return emit("OpExtInst %float %glsl {} {}",
                    one_of({"Floor", "Ceil", "Trunc", "RoundEven", "FAbs", "FSign"}), quarters());
      case 2:
        return emit("OpExtInst %float %glsl {} {} {}", one_of({"NMin", "NMax", "FMin", "FMax"}),
                    real(), real());
      case 3: return emit("OpExtInst %float %glsl Fma {} {} {}", real(), real(), real());
      case 4: return emit("OpFNegate %float {}", quarters());
      default: return emit("OpConvertUToF %float {}", below(1000));
    }
  }

  Id value() {
    const Id count = random_() % 4 == 0 ? below(40) : below(17);
    switch (random_() % 16) {
      case 0:
        return emit("OpShift{} %uint {} {}",
                    one_of({"LeftLogical", "RightLogical", "RightArithmetic"}), word(), count);
      case 1:
        return emit("Op{} %uint {}",
                    one_of({"Not", "SNegate", "BitReverse", "BitCount", "CopyObject"}), word());
      case 2:
        return emit("Op{} %uint {} {}", one_of({"UDiv", "UMod", "SDiv", "SRem"}), word(),
                    emit("OpBitwiseOr %uint {} %one",
                         emit("OpShiftLeftLogical %uint {} {}", word(), number(2))));
      case 3:
        return emit("OpBitField{}Extract %uint {} {} {}", one_of({"U", "S"}), word(), below(17),
                    count);
      case 4: return emit("OpBitFieldInsert %uint {} {} {} {}", word(), word(), below(17), count);
      case 5:
        return emit("OpCompositeExtract %uint {} {}",
                    emit("Op{} %pair {} {}",
                         one_of({"IAddCarry", "ISubBorrow", "UMulExtended", "SMulExtended"}),
                         word(), word()),
                    random_() % 2);
      case 6:
        return emit("OpExtInst %uint %glsl {} {}",
                    one_of({"SAbs", "FindUMsb", "FindSMsb", "FindILsb"}), word());
      case 7: return extreme(one_of({"Min", "Max"}), 2);
      case 8: return extreme("Clamp", 3);
      case 9:
        return emit("OpSelect %uint {} {} {}", bools_.emplace_back(condition()), word(), word());
      case 10: {
        const Id changed =
            emit("OpCompositeInsert %uint2 {} {} {}", word(), vector(), random_() % 2);
        const Id mixed = emit("OpVectorShuffle %uint2 {} {} {} {}", changed, vector(),
                              random_() % 4, random_() % 4);
        return emit("OpVectorExtractDynamic %uint {} {}",
                    emit("OpIAdd %uint2 {} {}", mixed, changed), below(2));
      }
      case 11: return emit("OpConvertFTo{} %uint {}", one_of({"S", "U"}), float_arithmetic());
      case 12: return emit("OpFunctionCall %uint %distance {} {}", word(), word());
      case 13:
        line("OpStore {} {}", entry_of_table(), word());
        return emit("OpLoad %uint {}", entry_of_table());
      case 14: {
        const Id word_pointer = word_of_buffer(number(random_() % kInputs));
        if (random_() % 4 == 0)
          return emit("OpAtomicI{} %uint {} %one %zero", one_of({"Increment", "Decrement"}),
                      word_pointer);
        if (random_() % 4 == 0)
          return emit("OpAtomicCompareExchange %uint {} %one %zero %zero {} {}", word_pointer,
                      word(), word());
        return emit("OpAtomic{} %uint {} %one %zero {}",
                    one_of({"IAdd", "ISub", "And", "Or", "Xor", "UMin", "UMax", "SMin", "SMax",
                            "Exchange"}),
                    word_pointer, word());
      }
      default:
        return emit("Op{} %uint {} {}",
                    one_of({"IAdd", "ISub", "IMul", "BitwiseAnd", "BitwiseOr", "BitwiseXor"}),
                    word(), word());
    }
  }

  void keep(const Id& id) {
    words_.push_back(id);
    if (stored_ < kWords) line("OpStore {} {}", word_of_buffer(number(stored_++)), id);
  }

  /// Gives a value of the block, and the block that it ends in.
  std::string arm(const Id& start, const Id& next, uint32_t depth) {
    const auto outer = std::pair(words_, bools_);
    label(start);
    statements(2, depth + 1);
    std::string incoming = word() + ' ' + block_;
    line("OpBranch {}", next);
    std::tie(words_, bools_) = outer;
    return incoming;
  }

  void selection(uint32_t depth) {
    const Id merge = fresh(), first = fresh(), second = fresh();
    const bool switches = random_() % 2 == 0;
    const Id tested = switches ? below(4) : condition(), skipped = word() + ' ' + block_;
    line("OpSelectionMerge {} None", merge);
    switches ? line("OpSwitch {0} {1} 0 {2} 3 {2} 2 {3}", tested, merge, first, second)
             : line("OpBranchConditional {} {} {}", tested, first, second);
    std::string incoming = arm(first, merge, depth) + ' ';
    incoming += arm(second, merge, depth);
    label(merge);
    keep(emit("OpPhi %uint {} {}", incoming, switches ? skipped : ""));
  }

  // Two of its phis swap their values, which the back edge must do at once.
  void loop(uint32_t depth) {
    const Id head = fresh(), body = fresh(), latch = fresh(), merge = fresh();
    const Id count = fresh(), next_count = fresh(), a = fresh(), b = fresh(), sum = fresh(),
             next_sum = fresh();
    const Id end = below(5), first_a = word(), first_b = word(), before = block_;
    line("OpBranch {}", head);
    label(head);
    line("{} = OpPhi %uint %zero {} {} {}", count, before, next_count, latch);
    line("{} = OpPhi %uint {} {} {} {}", a, first_a, before, b, latch);
    line("{} = OpPhi %uint {} {} {} {}", b, first_b, before, a, latch);
    line("{} = OpPhi %uint %three {} {} {}", sum, before, next_sum, latch);
    words_.insert(words_.end(), {count, a, b, sum});
    const bool tests_first = random_() % 2 == 0;
    const Id goes_on = emit("OpULessThan %bool {} {}", count, end);
    line("OpLoopMerge {} {} None", merge, latch);
    tests_first ? line("OpBranchConditional {} {} {}", goes_on, body, merge)
                : line("OpBranch {}", body);
    const std::string added = arm(body, latch, depth);
    label(latch);
    line("{} = OpIAdd %uint {} {}", next_sum, emit("OpPhi %uint {}", added), a);
    line("{} = OpIAdd %uint {} %one", next_count, count);
    tests_first ? line("OpBranch {}", head)
                : line("OpBranchConditional {} {} {}", goes_on, head, merge);
    label(merge);
    for (const Id& each : {a, sum}) keep(each);
  }

  void statements(uint32_t count, uint32_t depth) {
    for (uint32_t i = 0; i < count; ++i) {
      const uint32_t kind = depth < 2 ? random_() % 12 : 2;
      kind == 0 ? selection(depth) : kind == 1 ? loop(depth) : keep(value());
    }
  }

  std::mt19937& random_;
  std::string constants_, code_;
  std::vector<Id> words_, bools_;
  Id block_ = "%entry";
  uint32_t ids_ = 0, stored_ = kInputs;
};

}  // namespace dxatom
