#pragma once

#include <map>
#include <memory>

#include "oracle/io/hlsl/sources.h"

namespace dxatom::hlsl {

using Defines = std::map<std::string, std::string>;

/// Its texts name files by their aliases.
struct Compilation {
  std::optional<std::string> container;  // empty if the compiler refused the source
  std::string listing;                   // with #line, if the compiler can give one
  std::string messages;
};

/// Compiles one shader. Its functions throw InputError if the compiler cannot be had or crashes,
/// and pass on what a Process throws.
class Compiler {
 public:
  virtual ~Compiler() = default;

  /// Text in which to look for the entry point. Empty if the compiler is not told of that.
  virtual std::optional<std::string> whole_source() = 0;
  virtual Compilation compile(const std::string& entry, const std::string& profile) = 0;
  /// Whether the sources and the settings are all that its output depends on.
  [[nodiscard]] virtual bool can_be_cached() const = 0;
};

// Each kind of compiler has a function that makes one, and one that tells versions of it apart
// without running it.

std::unique_ptr<Compiler> microsoft_compiler(Sources& sources, Defines defines, double seconds);
std::string microsoft_compiler_identity();

/// `options.compiler`, a shell command.
std::unique_ptr<Compiler> command_compiler(Sources& sources, Defines defines,
                                           const Options& options);
std::string command_compiler_identity(const std::string& command);

}  // namespace dxatom::hlsl
