#include "fuzz/runners/vulkan/depth_target.h"
#include "fuzz/runners/vulkan/resources.h"

namespace dxatom::runner {
namespace vulkan {
namespace {

class Vulkan : public Driver {
 public:
  explicit Vulkan(const Request& request)
      : device_(request),
        rules_(request.bindings),
        translator_({device_.features.version, device_.features.v12.scalarBlockLayout == VK_TRUE,
                     device_.features.has_demote()},
                    request.translator),
        depth_target_(device_),
        resources_(device_) {
    device_.hello.driver += ", " + translator_.name();
    device_.hello.abilities = kPartialViews | kBindingRules | kTranslations;
    // libvkd3d-shader makes arrays only if it is told a layout for them.
    if (!request.translator.empty()) device_.hello.abilities |= kDescriptorArrays;
    if (request.debug_layers != 0) device_.hello.abilities |= kDebugLayers;
  }

  [[nodiscard]] Hello hello() const override { return device_.hello; }

  void compile(const Pipeline& pipeline, const std::vector<View>& views) override {
    shaders_ = std::make_unique<Shaders>(device_, translator_, depth_target_.pass(), pipeline,
                                         views, rules_);
  }

  Result execute(const Job& job) override {
    const Arena arena(job, resources_.alignments());
    if (job.pipeline.stage != kCompute) depth_target_.resize(depth_size_of(job));
    resources_.prepare(arena, job.sets.size(), *shaders_);
    resources_.upload(arena);
    for (size_t round = 0, rounds = max_launches(job); round < rounds; ++round) {
      if (round > 0) device_.submit();  // a GPU's watchdog limits the time of each submission
      record(job, arena, round);
    }
    return {resources_.download(arena), shaders_->remarks};
  }

  Result translate(const Job& job) override {
    const Pipeline& pipeline = job.pipeline;
    if (job.purpose == Purpose::show) return translator_.show(pipeline.shaders[pipeline.stage]);
    for (uint32_t stage = 0; stage < kStages; ++stage) {
      if (!pipeline.shaders[stage].empty()) translator_.translate(pipeline, stage);
    }
    return {};
  }

  std::string take_debug_error() override { return take_validation_error(); }

 private:
  /// Sets share no memory, so their launches need no barriers between them.
  void record(const Job& job, const Arena& arena, size_t round) {
    VkCommandBuffer commands = device_.commands;
    const bool draws = job.pipeline.stage != kCompute;
    if (draws) {
      VkBuffer vertices = resources_.vertices();
      const VkDeviceSize offset = 0;
      depth_target_.begin_pass();
      vkCmdBindVertexBuffers(commands, 0, 1, &vertices, &offset);
    }
    vkCmdBindPipeline(commands, shaders_->bind_point, shaders_->state.get());
    for (size_t set = 0; set < job.sets.size(); ++set) {
      if (round >= job.sets[set].launches.size()) continue;
      const auto [x, y, z] = job.sets[set].launches[round];
      resources_.bind(*shaders_, arena, set);
      draws ? draw(job.pipeline.stage, x, y, z) : vkCmdDispatch(commands, x, y, z);
    }
    if (draws) vkCmdEndRenderPass(commands);
    device_.barrier();
  }

  void draw(Stage stage, uint32_t width, uint32_t height, uint32_t vertices) const {
    const VkViewport viewport{0, 0, static_cast<float>(width), static_cast<float>(height), 0, 1};
    const VkRect2D scissor{{0, 0}, {width, height}};
    vkCmdSetViewport(device_.commands, 0, 1, &viewport);
    vkCmdSetScissor(device_.commands, 0, 1, &scissor);
    if (stage != kVertex || vertices > 1) return vkCmdDraw(device_.commands, vertices, 1, 0, 0);
    // A lone vertex makes no line and need not be shaded, so join it to itself.
    vkCmdBindIndexBuffer(device_.commands, resources_.vertices(), Arena::kZeroWord,
                         VK_INDEX_TYPE_UINT16);
    vkCmdDrawIndexed(device_.commands, 2, 1, 0, 0, 0);
  }

  Device device_;
  std::vector<BindingRule> rules_;
  Translator translator_;
  DepthTarget depth_target_;
  Resources resources_;
  std::unique_ptr<Shaders> shaders_;
};

}  // namespace
}  // namespace vulkan

std::unique_ptr<Driver> open(const Request& request) {
  return std::make_unique<vulkan::Vulkan>(request);
}

}  // namespace dxatom::runner
