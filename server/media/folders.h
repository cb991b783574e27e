#pragma once

#include <filesystem>
#include <span>
#include <string>

namespace weft {

/// Who gave a file's name. Scenes and scores are the user's own, and may name any file.
enum class Trust { kNetwork, kLocal };

/// The regular file that `name` means in the first of `folders` that has it. Throws Refusal. A name from
/// the network leaves the folders neither by `..`, nor by an absolute path, nor by a link, and learns
/// nothing about what is outside them.
std::filesystem::path find_file(std::span<const std::filesystem::path> folders, const std::string& name,
                                Trust trust);

/// Where a new file that the network calls `name` goes, inside `folder`. Throws Refusal, also if it exists.
std::filesystem::path place_new_file(const std::filesystem::path& folder, const std::string& name);

}  // namespace weft
