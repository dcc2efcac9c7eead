#pragma once

#include <string>

namespace dxatom {

/// Text as editors and shells save it, made UTF-8 with LF at the end of each line. It may be UTF-8,
/// UTF-16 or UTF-32, with or without a byte-order mark; other bytes are taken as Latin-1, which
/// keeps comments in any legacy code page harmless. Throws InputError with a byte offset.
std::string decode_text(std::string_view bytes);

}  // namespace dxatom
