#include "model/exec/append.h"

namespace dxatom {

void settle_append_view(const View& view, Storage& storage, bool reorder) {
  const uint32_t stride = view.extent[0];
  const Value count = storage.value(storage.counter());
  const uint32_t kept = count.is_open() ? 0 : std::min(count.word.bits, view.extent[1]);
  const Cause beyond =
      count.is_open() ? count.cause : Cause::of(Reason::append_contents, view.memory.line);
  for (uint32_t word = kept * stride; word < view.words(); ++word) {
    storage.cell(word).value = Value::open(beyond);
  }
  if (!reorder || kept < 2) return;
  for (uint32_t field = 0; field < stride; ++field) {
    Value any = storage.value(field);
    for (uint32_t record = 1; record < kept; ++record) {
      any = either(any, storage.value(record * stride + field),
                   Cause::of(Reason::append_order, view.memory.line));
    }
    for (uint32_t record = 0; record < kept; ++record) {
      storage.cell(record * stride + field).value = any;
    }
  }
}

}  // namespace dxatom
