// The meaning that we give SPIR-V, against two drivers.

#include <spirv-tools/libspirv.hpp>

#include "fuzz/driver/target.h"
#include "fuzz/generate/families.h"
#include "model/dxbc/binary/bytes.h"
#include "model/dxbc/text/text.h"
#include "oracle/io/case_file.h"
#include "oracle/translation/device.h"
#include "tests/spirv/random_module.h"
#include "tests/support/property.h"
#include "tests/support/shell.h"

namespace dxatom {
namespace {

class AgainstADriver : public InShell, public testing::WithParamInterface<const char*> {
 protected:
  /// Holds the driver to each word that we call defined. Returns how many that changed.
  static size_t compare(const SpirvInterpreter& module, const Case& test_case,
                        const Observation& given, const std::string& listing) {
    const BoundModule bound(module.lower(test_case).target, test_case.launches, test_case.bindings);
    const Budget budget(600);
    translation::Device device(bound, budget);
    for (uint32_t launch = 0; launch < test_case.launches.size(); ++launch) {
      const translation::Trace trace = device.run(launch);
      if (!trace.gap.empty() ||
          std::ranges::any_of(trace.hazards, [](const translation::Hazard& each) {
            return each.kind != translation::Hazard::Kind::undefined_use ||
                   each.use.sink != translation::Use::Sink::memory;
          }))
        return 0;
    }
    size_t changed = 0;
    for (const ObservedResource& ours :
         device.observation(translation::Device::Undefined::hidden)) {
      const ObservedResource& theirs =
          *std::ranges::find(given, ours.slot, &ObservedResource::slot);
      const Binding& before = *std::ranges::find(test_case.bindings, ours.slot, &Binding::slot);
      for (size_t i = 0; i < ours.data.size() && !HasFailure(); ++i) {
        if (!ours.data[i]) continue;
        EXPECT_EQ(ours.data[i], theirs.data[i]) << ours.slot.name() << '[' << i << "] of\n"
                                                << case_text(test_case) << listing;
        changed += ours.data[i] != before.data[i] ? 1 : 0;
      }
    }
    return changed;
  }
};

TEST_P(AgainstADriver, RandomModulesGiveEachWordThatWeCallDefined) {
  Target driver(GetParam(), {.translator = "cp module.spv {out} # {in}"});
  size_t words = 0, modules = 0;
  for_each_seed(30, [&](std::mt19937& random) {
    const std::string text = RandomModule(random).text();
    std::vector<uint32_t> binary;
    ASSERT_TRUE(spvtools::SpirvTools(SPV_ENV_VULKAN_1_1).Assemble(text, &binary)) << text;
    write("module.spv", dxbc::bytes_of(binary));
    // The runner keeps the module of a shader that it has met.
    Case test_case{dxbc::assemble(fmt::format(
        "cs_5_0\ndcl_uav_raw u0\ndcl_thread_group 1, 1, 1\nstore_raw u0.x, l(0), l({})\nret",
        modules++))};
    const SpirvInterpreter module(dxbc::bytes_of(binary), {});
    for (int set = 0; set < 4; ++set) {
      test_case.bindings = {{{}, std::vector<Word>(RandomModule::kWords, kUnwritten)}};
      for (uint32_t i = 0; i < RandomModule::kInputs; ++i)
        test_case.bindings[0].data[i] =
            std::array<Word, 5>{0, kSignBit, kAllBits, Word(random() % 40), Word(random())}.at(
                std::min<size_t>(random() % 8, 4));
      words += compare(module, test_case, driver.execute(test_case), text);
    }
  });
  EXPECT_GT(words, 40 * modules);
}

TEST_P(AgainstADriver, TranslationsGiveEachWordThatWeCallDefined) {
  Target driver(GetParam()), interpreter("spirv");
  size_t words = 0, modules = 0;
  for_each_seed(60, [&](std::mt19937& random) {
    const Case test_case = generate(fresh(Family::dataflow, random()),
                                    {.has_descriptor_arrays = false, .stays_in_range = true}, 1)
                               .cases[0];
    // What depends on the order of threads may differ.
    const auto is_fixed = [](const ExpectedResource& each) {
      return std::ranges::all_of(each.data,
                                 [](const auto& word) { return word.value.has_value(); });
    };
    if (driver.unmet_requirement(test_case) ||
        !std::ranges::all_of(Judge(test_case).quick_prediction().resources, is_fixed))
      return;
    try {
      const Observation given = driver.execute(test_case);
      words += compare(interpreter.interpreter_for(test_case), test_case, given, "");
      ++modules;
    } catch (const TargetError& error) {
      EXPECT_TRUE(error.fault == Fault::translator || error.fault == Fault::unsupported)
          << error.what();
    }
  });
  EXPECT_GT(modules, 0U);
  EXPECT_GT(words, 4 * modules);
}

INSTANTIATE_TEST_SUITE_P(On, AgainstADriver,
                         testing::Values("vulkan:llvmpipe", "vulkan:swiftshader"));

}  // namespace
}  // namespace dxatom
