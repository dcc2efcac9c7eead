#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <random>

#include "model/dxbc/container.h"
#include "model/error.h"
#include "model/isa/declarations.h"
#include "model/text/text.h"

namespace dxatom {
namespace {

const std::string kListing = R"(cs_5_0
dcl_globalFlags refactoringAllowed
dcl_immediateConstantBuffer { { 1, 2, 3, 0x7fffffff},
                              { -1, 0, 0, 0} }
dcl_constantbuffer cb0[2], dynamicIndexed
dcl_uav_typed_texture2darray_glc (sint,sint,sint,sint) u0
dcl_uav_structured_opc u1, 8
dcl_temps 1
dcl_indexableTemp x0[2], 4
dcl_thread_group 2, 1, 1
ld_structured_indexable(structured_buffer, stride=8)(mixed,mixed,mixed,mixed) r0.x, l(0), l(4), u1.xxxx
if_z r0.x
  iadd x0[r0.x + 1].xz, -cb0[r0.x + 0].wzyx, icb[1].xyzw
  imm_atomic_cmp_exch r0.y, u0, r0.xyzx, l(-7), l(0x80000000)
endif
sync_uglobal_g_t
ret
)";

TEST(Formats, TextSurvivesAContainer) {
  const std::string container = dxbc::write(text::assemble(kListing));
  EXPECT_TRUE(dxbc::checksum_holds(container));
  EXPECT_EQ(text::print(dxbc::read(container)), kListing);
  EXPECT_EQ(dxbc::read(container).instructions.back().line, 17U);
}

TEST(Formats, EveryTruncationIsRefused) {
  const std::string container = dxbc::write(text::assemble(kListing));
  for (size_t size = 0; size < container.size(); ++size) {
    EXPECT_THROW(dxbc::read(container.substr(0, size)), InputError) << size;
  }
}

TEST(Formats, DamagedInputIsReadOrRefused) {
  std::mt19937 random(4);
  const std::string container = dxbc::write(text::assemble(kListing));
  int refused = 0;
  for (int round = 0; round < 2000; ++round) {
    const bool binary = round % 2 == 0;
    std::string bytes = binary ? container : kListing;
    bytes[random() % bytes.size()] = static_cast<char>(random() % 128);
    try {
      const Program program = binary ? dxbc::read(bytes) : text::assemble(bytes);
      text::print(program);
      validate(program, FeatureLevel::level_11_1);
    } catch (const InputError&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 500);
}

TEST(Formats, PublicContainersHaveTheirChecksums) {
  const std::filesystem::path real = DXATOM_SOURCE_DIR "/../shared/real";
  if (!std::filesystem::exists(real)) GTEST_SKIP() << "no public shaders in " << real;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(real)) {
    if (entry.path().extension() != ".dxbc") continue;
    std::ifstream file(entry.path(), std::ios::binary);
    const std::string bytes{std::istreambuf_iterator<char>(file), {}};
    EXPECT_TRUE(dxbc::checksum_holds(bytes)) << entry.path();
    EXPECT_NO_THROW(dxbc::read(bytes)) << entry.path();
  }
}

TEST(Validation, StagesAndViewsFollowTheFeatureLevel) {
  const auto accepts = [](const char* source, FeatureLevel level) {
    try {
      validate(text::assemble(source), level);
      return true;
    } catch (const InputError&) {
      return false;
    }
  };
  for (const char* source : {"vs_5_0\ndcl_uav_raw u0", "ps_5_0\ndcl_uav_raw u8"}) {
    EXPECT_TRUE(accepts(source, FeatureLevel::level_11_1)) << source;
    EXPECT_FALSE(accepts(source, FeatureLevel::level_11_0)) << source;
  }
  for (const char* source :
       {"ps_5_0\ndcl_tgsm_raw g0, 4", "ps_5_0\ndcl_uav_raw u64", "ps_5_0\nsync_g_t",
        "ps_5_0\ndcl_uav_typed_buffer (float,float,float,float) u0", "ps_5_0\nlabel l0\ncall l0"}) {
    EXPECT_FALSE(accepts(source, FeatureLevel::level_11_1)) << source;
  }
}

}  // namespace
}  // namespace dxatom
