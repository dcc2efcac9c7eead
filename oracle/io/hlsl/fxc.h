#pragma once

#include "oracle/io/hlsl/compiler.h"
#include "oracle/io/hlsl/fxc_protocol.h"
#include "oracle/io/process.h"

namespace dxatom::hlsl {

/// Microsoft's d3dcompiler_47.dll, in a process of its own. Its functions throw as those of
/// a Compiler do, and it is of no use afterwards.
class Fxc {
 public:
  /// D3DCOMPILE_*.
  enum Flags : uint32_t {
    kDebugData = 1,
    kNoOptimization = 1 << 2,
    kFullOptimization = 1 << 15,
    kUnboundedTables = 1 << 20,
  };

  explicit Fxc(double timeout);

  /// Empty if there is an error, which compile() then reports.
  std::string preprocess(Sources& sources, const Defines& defines);
  /// It has no listing.
  Compilation compile(Sources& sources, const Defines& defines, const std::string& entry,
                      const std::string& profile, uint32_t flags);
  /// With literals in hex, which keeps their bits. Empty if the container is refused.
  std::optional<std::string> disassemble(const std::string& container);

  double seconds;  // for each request

 private:
  protocol::Message ask(protocol::Message request, Sources* sources = nullptr,
                        const Defines& defines = {});
  protocol::Message receive(double timeout);

  Process process_;
  std::string received_;
};

}  // namespace dxatom::hlsl
