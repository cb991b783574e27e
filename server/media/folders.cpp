#include "media/folders.h"

#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <vector>

#include "base/limits.h"
#include "base/refusal.h"
#include "base/text.h"

namespace weft {
namespace {

namespace fs = std::filesystem;

/// `path` with its links followed as far as it exists; empty if that fails.
fs::path real_path(const fs::path& path) {
  std::error_code error;
  return fs::weakly_canonical(fs::absolute(path, error), error);
}

bool lies_inside(const fs::path& real, const fs::path& folder) {
  const fs::path below = real.lexically_relative(real_path(folder));
  return !below.empty() && *below.begin() != "..";
}

void check_file_name(const std::string& name, Trust trust) {
  if (name.empty()) throw Refusal(Fault::kValue, "the file name is empty");
  if (name.size() > limits::kMaxFileNameLength) {
    throw Refusal(Fault::kLimit, "the file name is longer than {} bytes", limits::kMaxFileNameLength);
  }
  if (std::any_of(name.begin(), name.end(), [](char c) { return static_cast<uint8_t>(c) < 0x20; })) {
    throw Refusal(Fault::kValue, "the file name '{}' has a control character", printable(name, 100));
  }
  for (std::string_view rest = name; !rest.empty(); rest.remove_prefix(utf8_length(rest))) {
    // Presets and the saved state are UTF-8, so they could not store such a name.
    if (utf8_length(rest) == 0 && trust == Trust::kNetwork)
      throw Refusal(Fault::kValue, "the file name '{}' is not UTF-8", printable(name, 100));
    if (utf8_length(rest) == 0) break;
  }
  const fs::path path = name;
  if (trust == Trust::kNetwork && std::find(path.begin(), path.end(), "..") != path.end()) {
    throw Refusal(Fault::kDenied, "'{}': a file name from the network may not contain '..'", name);
  }
}

/// Unicode's composed form (NFC), or `name` itself if that is not UTF-8.
std::string composed_form(const std::string& name) {
  const std::unique_ptr<utf8proc_uint8_t, void (*)(void*)> composed(
      utf8proc_NFC(reinterpret_cast<const utf8proc_uint8_t*>(name.c_str())), std::free);
  return composed ? reinterpret_cast<const char*>(composed.get()) : name;
}

/// The name in `folder` that is the same text as `name`, or else `name`.
fs::path stored_name(const fs::path& folder, const fs::path& name) {
  constexpr int kMaxCompared = 20000;
  const auto is_ascii = [](const fs::path& path) {
    return std::ranges::all_of(path.native(), [](char c) { return static_cast<uint8_t>(c) < 0x80; });
  };
  std::error_code error;
  if (is_ascii(name) || fs::exists(fs::symlink_status(folder / name, error))) return name;
  const std::string wanted = composed_form(name);
  int compared = 0;
  for (fs::directory_iterator item(folder.empty() ? "." : folder, error), end;
       item != end && compared++ < kMaxCompared; item.increment(error)) {
    fs::path stored = item->path().filename();
    if (!is_ascii(stored) && composed_form(stored) == wanted) return stored;
  }
  return name;
}

/// Suggests the existing file whose name is nearest, for a mistake in letter case or spelling.
std::string similar_file_hint(std::span<const fs::path> folders, const fs::path& name) {
  constexpr size_t kMaxCompared = 500;
  std::vector<std::string> names;
  for (const fs::path& folder : folders) {
    const fs::path parent = real_path(folder / name.parent_path());
    if (!lies_inside(parent, folder)) continue;
    std::error_code error;
    for (fs::directory_iterator item(parent, error), end; item != end && names.size() < kMaxCompared;
         item.increment(error)) {
      if (lower_case(item->path().extension().string()) != lower_case(name.extension().string())) continue;
      names.push_back(item->path().filename().string());
    }
  }
  if (names.empty()) return {};
  return fmt::format("; the nearest is '{}'",
                     (name.parent_path() / nearest_word(name.filename().string(), names)).string());
}

}  // namespace

fs::path with_home_folder(const std::string& name) {
  const char* home = std::getenv("HOME");
  if (name != "~" && !name.starts_with("~/")) return name;
  if (home == nullptr || *home == 0)
    throw Refusal(Fault::kFile, "'{}' starts with ~, but HOME is not set", name);
  return home + name.substr(1);
}

fs::path path_as_stored(fs::path folder, const fs::path& name) {
  for (const fs::path& part : name) folder /= stored_name(folder, part);
  return folder;
}

fs::path find_file(std::span<const fs::path> folders, const std::string& name, Trust trust) {
  check_file_name(name, trust);
  const fs::path path = trust == Trust::kLocal ? with_home_folder(name) : fs::path(name);
  std::vector<fs::path> candidates;
  if (path.is_absolute()) {
    candidates.push_back(real_path(path_as_stored({}, path)));
  } else if (folders.empty()) {
    throw Refusal(Fault::kFile, "there is no folder to look for '{}' in; start weftd with --media DIR", name);
  } else {
    for (const fs::path& folder : folders) candidates.push_back(real_path(path_as_stored(folder, path)));
  }
  bool outside = false;
  for (const fs::path& real : candidates) {
    const auto holds = [&](const fs::path& folder) { return lies_inside(real, folder); };
    if (trust == Trust::kNetwork && !real.empty() && std::none_of(folders.begin(), folders.end(), holds)) {
      outside = true;
      continue;
    }
    std::error_code error;
    if (fs::is_regular_file(real, error)) return real;
    if (fs::exists(real, error))
      throw Refusal(Fault::kFile, "'{}' is a folder or a device, not a file", name);
  }
  if (outside)
    throw Refusal(Fault::kDenied, "'{}' leads outside the media folders; add one with --media DIR", name);
  if (trust == Trust::kNetwork && name.starts_with("~/"))
    throw Refusal(Fault::kDenied, "'{}': only a scene or a score may use ~; name a file in the media folders",
                  name);
  throw Refusal(Fault::kFile, "there is no file '{}' in the media folders{}", name,
                name.find('\\') != std::string::npos ? "; write / between folders, not \\"
                                                     : similar_file_hint(folders, name));
}

std::string with_extension(const std::string& name, const std::string& extension) {
  return name.empty() || lower_case(name).ends_with(extension) ? name : name + extension;
}

fs::path path_for_writing(const fs::path& folder, const std::string& name, Trust trust) {
  check_file_name(name, trust);
  if (trust == Trust::kLocal) return real_path(path_as_stored(folder, with_home_folder(name)));
  if (folder.empty())
    throw Refusal(Fault::kDenied,
                  "files are written under the state folder; start weftd with --state-dir DIR");
  fs::path real = real_path(path_as_stored(folder, name));
  if (!lies_inside(real, folder)) throw Refusal(Fault::kDenied, "'{}' leads outside the state folder", name);
  std::error_code error;
  if (fs::is_symlink(real, error)) throw Refusal(Fault::kDenied, "'{}' is a link that leads nowhere", name);
  return real;
}

}  // namespace weft
