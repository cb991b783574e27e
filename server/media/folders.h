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

/// Where a file to be written goes: for a name from the network, inside `folder`. Throws Refusal.
std::filesystem::path place_file(const std::filesystem::path& folder, const std::string& name, Trust trust);

/// `name`, with `extension` added unless it ends so in any letter case.
std::string with_extension(const std::string& name, const std::string& extension);

}  // namespace weft
