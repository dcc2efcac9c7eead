// The runner of the target `spirv`. It only translates, so that a translator's crash or hang is
// not dxatom's, which interprets the module itself.

#include "fuzz/runners/vulkan/translator.h"

namespace dxatom::runner {
namespace {

class TranslatorAlone : public Driver {
 public:
  explicit TranslatorAlone(const Request& request)
      : translator_({}, request.translator), has_arrays_(!request.translator.empty()) {}

  [[nodiscard]] Hello hello() const override {
    return {"dxatom's SPIR-V interpreter",
            translator_.name(),
            {.uav_slots = 64},
            kPartialViews | kBindingRules | kTranslations | (has_arrays_ ? kDescriptorArrays : 0U)};
  }

  void compile(const Pipeline& /*pipeline*/, const std::vector<View>& /*views*/) override {
    throw TargetError(Fault::unsupported, "the runner has no device");
  }
  Result execute(const Job& /*job*/) override { return {}; }

  Result translate(const Job& job) override {
    const std::string& dxbc = job.pipeline.shaders[job.pipeline.stage];
    return job.purpose == Purpose::show ? translator_.show(dxbc) : translator_.unvalidated(dxbc);
  }

  std::string take_debug_error() override { return {}; }

 private:
  vulkan::Translator translator_;
  bool has_arrays_;
};

}  // namespace

std::unique_ptr<Driver> open(const Request& request) {
  return std::make_unique<TranslatorAlone>(request);
}

}  // namespace dxatom::runner
