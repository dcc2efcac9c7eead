// A libFuzzer harness: four threads of a toy run in an order that the input picks, and the oracle
// says whether Direct3D allows the result.

#include <dxatom/dxatom.hpp>
#include <fuzzer/FuzzedDataProvider.h>

#include <cstdio>

#include "toy.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* bytes, size_t size) {
  FuzzedDataProvider input(bytes, size);
  const std::string mnemonic =
      input.PickValueInArray({"imm_atomic_iadd", "imm_atomic_imax", "imm_atomic_exch"});
  std::vector<uint32_t> word{input.ConsumeIntegral<uint32_t>()};
  std::vector<uint32_t> values(4);
  for (uint32_t& value : values) value = input.ConsumeIntegral<uint32_t>();

  const auto oracle = dxatom::Oracle::read_shader(R"(cs_5_0
      dcl_uav_raw u0
      dcl_uav_structured u1, 4
      dcl_input vThreadID.x
      dcl_temps 1
      dcl_thread_group 4, 1, 1
      ld_structured r0.x, vThreadID.x, l(0), u1.xxxx
      )" + mnemonic + R"( r0.x, u0, l(0), r0.x
      store_structured u1.x, vThreadID.x, l(0), r0.x
      ret)",
                                                  {{"u0", word}, {"u1", values}});

  const auto first = input.ConsumeIntegral<uint8_t>();
  for (size_t turn = 0; turn < values.size(); ++turn) {
    uint32_t& own = values[(first + turn) % values.size()];
    own = toy_atomic(mnemonic, word[0], 0, own);
  }
  const dxatom::Ruling ruling = oracle.check({{"u0", word}, {"u1", values}});
  if (ruling.illegal()) {
    std::fprintf(stderr, "%s\n", ruling.text.c_str());
    std::abort();
  }
  return 0;
}
