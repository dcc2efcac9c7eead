#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <vector>

namespace dxatom {

/// Where the files that a document names are. A document without a folder may name none.
using Folder = std::optional<std::filesystem::path>;

/// Takes the separators of Windows too. Throws InputError if there is no folder.
std::filesystem::path path_in(const Folder& folder, std::string name);

/// Throws InputError naming the file if it cannot be read or is longer than `limit` bytes.
std::string read_file(const std::filesystem::path& path, size_t limit);

/// Throws InputError if a document in memory is longer than `limit` bytes.
void check_size(std::string_view contents, size_t limit);

/// The little-endian words of a file, of which it may have `limit`.
std::vector<uint32_t> load_words(const std::filesystem::path& path, size_t limit);

/// The same a block at a time, each with how many words the whole file is expected to have.
void read_words(const std::filesystem::path& path, size_t limit,
                const std::function<void(std::span<const uint32_t>, size_t)>& take);

/// Makes the folder and its parents, or throws InputError.
void make_folder(const std::filesystem::path& path);

/// Replaces the file in one step, or throws InputError and leaves it as it was.
void write_file(const std::filesystem::path& path, std::string_view contents);

}  // namespace dxatom
