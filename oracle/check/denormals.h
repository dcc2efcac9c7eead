#pragma once

#include "model/case.h"

namespace dxatom {

/// Whether no float operation of the case can take or give a denormal, of 16 bits or of 32. It says
/// no where it cannot tell within `timeout` seconds.
bool is_free_of_denormals(const Case& test_case, double timeout,
                          std::shared_ptr<const ir::Module> shader);

}  // namespace dxatom
