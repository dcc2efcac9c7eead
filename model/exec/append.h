#pragma once

#include "model/exec/storage.h"

namespace dxatom {

/// What binding or reading back an append view does to it (Functional Specification 5.3.10.2):
/// records beyond the count are undefined, and with `reorder` the others lie in any order.
void settle_append_view(const View& view, Storage& storage, bool reorder);

}  // namespace dxatom
