#include "fuzz/runners/vulkan/depth_target.h"

namespace dxatom::runner::vulkan {
namespace {

constexpr VkFormat kFormat = VK_FORMAT_D16_UNORM;
constexpr VkImageLayout kLayout = VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL;

}  // namespace

DepthTarget::DepthTarget(const Device& device) : device_(device) {
  const VkAttachmentDescription depth{.format = kFormat,
                                      .samples = VK_SAMPLE_COUNT_1_BIT,
                                      .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                      .storeOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
                                      .stencilLoadOp = VK_ATTACHMENT_LOAD_OP_DONT_CARE,
                                      .stencilStoreOp = VK_ATTACHMENT_STORE_OP_DONT_CARE,
                                      .finalLayout = kLayout};
  const VkAttachmentReference reference{0, kLayout};
  const VkSubpassDescription subpass{.pDepthStencilAttachment = &reference};
  pass_ =
      device.make(vkCreateRenderPass, vkDestroyRenderPass,
                  {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, nullptr, 0, 1, &depth, 1, &subpass});
}

void DepthTarget::resize(std::array<uint32_t, 2> size) {
  if (size == size_) return;
  const VkPhysicalDeviceLimits& limits = device_.properties.limits;
  if (size[0] > limits.maxFramebufferWidth || size[1] > limits.maxFramebufferHeight)
    throw TargetError(Fault::unsupported, "the draw is larger than the device's framebuffers");
  depth_ = Image(device_, {.dimension = Dimension::texture2d, .size = {size[0], size[1], 1}},
                 kFormat, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT);
  VkImageView view = depth_.view.get();
  framebuffer_ = device_.make(vkCreateFramebuffer, vkDestroyFramebuffer,
                              {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, nullptr, 0, pass(), 1,
                               &view, size[0], size[1], 1});
  size_ = size;
}

void DepthTarget::begin_pass() const {
  const VkClearValue clear{.depthStencil = {kDepth}};
  const VkRenderPassBeginInfo info{
      VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, nullptr, pass(), framebuffer_.get(),
      {{0, 0}, {size_[0], size_[1]}},           1,       &clear};
  vkCmdBeginRenderPass(device_.commands, &info, VK_SUBPASS_CONTENTS_INLINE);
}

}  // namespace dxatom::runner::vulkan
