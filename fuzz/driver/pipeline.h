#pragma once

#include <optional>

#include "fuzz/runners/protocol.h"
#include "model/dxbc/program.h"

namespace dxatom {

/// A shader with the other stages that make it run.
struct TestPipeline {
  protocol::Pipeline pipeline;
  uint32_t vertices = 1;  // of a pixel shader's draw; else for each invocation that a case asks for
};

/// A declaration that Direct3D demands of the program's stage and that it lacks, if any.
std::optional<std::string> missing_declaration(const dxbc::Program& program);

/// Throws InputError if a declaration is missing.
TestPipeline build_pipeline(dxbc::Program program);

}  // namespace dxatom
