/* Fuzzes libvkd3d-shader. Build that library with -fsanitize=fuzzer-no-link too, and libFuzzer
 * follows its code:
 *
 *   clang -fsanitize=fuzzer vkd3d_fuzzer.c -I/usr/include/vkd3d -ldxatom-harness -lvkd3d-shader
 */

#include <dxatom/harness.h>
#include <stdlib.h>
#include <string.h>
#include <vkd3d_shader.h>

int dxatom_translate(const void* dxbc, size_t dxbc_bytes, void** spirv, size_t* spirv_bytes) {
  const struct vkd3d_shader_compile_info info = {.type = VKD3D_SHADER_STRUCTURE_TYPE_COMPILE_INFO,
                                                 .source = {dxbc, dxbc_bytes},
                                                 .source_type = VKD3D_SHADER_SOURCE_DXBC_TPF,
                                                 .target_type = VKD3D_SHADER_TARGET_SPIRV_BINARY};
  struct vkd3d_shader_code code;
  if (vkd3d_shader_compile(&info, &code, NULL) < 0) return 1;
  *spirv = malloc(code.size);
  *spirv_bytes = code.size;
  if (*spirv != NULL) memcpy(*spirv, code.code, code.size);
  vkd3d_shader_free_shader_code(&code);
  return *spirv == NULL;
}
