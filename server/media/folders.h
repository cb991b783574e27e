#pragma once

#include <filesystem>
#include <span>
#include <string>

namespace weft {

/// Where a file name came from. Scenes and scores are local, and may name any file.
enum class Trust { kNetwork, kLocal };

/// `name` with the user's home folder in place of a leading `~`. Throws Refusal.
std::filesystem::path with_home_folder(const std::string& name);

/// `folder / name`, with each part of `name` spelled as it is on the disk. A letter such as é can be stored
/// as one character or as two, and macOS differs in that from other systems.
std::filesystem::path path_as_stored(std::filesystem::path folder, const std::filesystem::path& name);

/// Finds the regular file `name` in the first of `folders` that has it. Throws Refusal. A name from the
/// network cannot escape the folders by `..`, an absolute path or a link, and the error reveals nothing about
/// files outside them.
std::filesystem::path find_file(std::span<const std::filesystem::path> folders, const std::string& name,
                                Trust trust);

/// The path at which to write the file `name`. A name from the network must stay inside `folder`. Throws
/// Refusal.
std::filesystem::path path_for_writing(const std::filesystem::path& folder, const std::string& name,
                                       Trust trust);

/// `name`, with `extension` appended unless it already ends with that, in any letter case.
std::string with_extension(const std::string& name, const std::string& extension);

}  // namespace weft
