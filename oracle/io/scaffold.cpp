#include "oracle/io/scaffold.h"

#include <fmt/format.h>

namespace dxatom::scaffold {
namespace {

constexpr std::string_view kTessellation = R"(hs_decls
dcl_input_control_point_count 3
dcl_output_control_point_count 3
dcl_tessellator_domain domain_tri
dcl_tessellator_partitioning partitioning_integer
dcl_tessellator_output_primitive output_triangle_cw
)";

constexpr std::string_view kPatchPhase = R"(hs_fork_phase
dcl_output_siv o0.x, finalTriUeq0EdgeTessFactor
dcl_output_siv o1.x, finalTriVeq0EdgeTessFactor
dcl_output_siv o2.x, finalTriWeq0EdgeTessFactor
dcl_output_siv o3.x, finalTriInsideTessFactor
mov o0.x, l(1.0)
mov o1.x, l(1.0)
mov o2.x, l(1.0)
mov o3.x, l(1.0)
ret
)";

constexpr std::string_view kGeometry = R"(dcl_input_siv v[3][0].xyzw, position
dcl_inputprimitive triangle
dcl_stream m0
dcl_outputtopology trianglestrip
dcl_output_siv o0.xyzw, position
dcl_maxout 3
)";

}  // namespace

std::string opening(Stage stage) {
  return fmt::format("{}_5_0\n{}", dxbc::prefix_of(stage),
                     stage == Stage::hull ? kTessellation
                     : stage == Stage::domain
                         ? "dcl_input_control_point_count 3\ndcl_tessellator_domain domain_tri\n"
                         : "");
}

std::string declaration(const Resource& resource, uint32_t elements) {
  const std::string slot = resource.slot.name();
  const uint32_t stride = 4 * resource.element_words;
  const char* coherent = resource.coherent ? "_glc" : "";
  if (resource.is_shared()) {
    return resource.layout == Layout::raw
               ? fmt::format("dcl_tgsm_raw {}, {}\n", slot, 4 * elements)
               : fmt::format("dcl_tgsm_structured {}, {}, {}\n", slot, stride, elements);
  }
  if (resource.layout == Layout::raw) return fmt::format("dcl_uav_raw{} {}\n", coherent, slot);
  if (resource.layout == Layout::structured) {
    return fmt::format("dcl_uav_structured{}{} {}, {}\n", coherent,
                       resource.ordered_counter ? "_opc" : "", slot, stride);
  }
  return fmt::format("dcl_uav_typed_{0}{1} ({2},{2},{2},{2}) {3}\n", resource.kind(), coherent,
                     resource.format == Format::r32_sint ? "sint" : "uint", slot);
}

std::string entry(Stage stage, uint32_t temps, uint32_t row) {
  if (stage == Stage::compute) {
    return fmt::format(
        "dcl_input vThreadID.x\ndcl_temps {}\ndcl_thread_group {}, 1, 1\nmov r0.x, vThreadID.x\n",
        temps, row);
  }
  if (stage == Stage::pixel) {
    return fmt::format(
        "dcl_input_ps_siv linear noperspective v0.xy, position\ndcl_temps {}\nftou r0.xy, "
        "v0.xyxx\nimad r0.x, r0.y, l({}), r0.x\n",
        temps, row);
  }
  return fmt::format("{}dcl_temps {}\nmov r0.x, l(0)\n",
                     stage == Stage::hull       ? "hs_control_point_phase\ndcl_output o0.xyzw\n"
                     : stage == Stage::geometry ? kGeometry
                                                : "dcl_output_siv o0.xyzw, position\n",
                     temps);
}

std::string ending(Stage stage) {
  const bool has_output = stage == Stage::vertex || stage == Stage::hull || stage == Stage::domain;
  return fmt::format("{}ret\n{}", has_output ? "mov o0.xyzw, l(0, 0, 0, 0)\n" : "",
                     stage == Stage::hull ? kPatchPhase : "");
}

}  // namespace dxatom::scaffold
