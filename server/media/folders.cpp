#include "media/folders.h"

#include <algorithm>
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

/// Converts the accented letters of Latin-1 to their composed or decomposed Unicode form. macOS stores file
/// names decomposed, and other systems usually composed.
std::string normalise_accents(std::string name, bool composed) {
  struct Accent {
    std::string_view mark, letters, composed;
  };
  constexpr std::array<Accent, 7> kAccents = {{{"\u0300", "AEIOUaeiou", "ÀÈÌÒÙàèìòù"},
                                               {"\u0301", "AEIOUYaeiouy", "ÁÉÍÓÚÝáéíóúý"},
                                               {"\u0302", "AEIOUaeiou", "ÂÊÎÔÛâêîôû"},
                                               {"\u0303", "ANOano", "ÃÑÕãñõ"},
                                               {"\u0308", "AEIOUaeiouy", "ÄËÏÖÜäëïöüÿ"},
                                               {"\u030A", "Aa", "Åå"},
                                               {"\u0327", "Cc", "Çç"}}};
  for (const Accent& accent : kAccents) {
    for (size_t i = 0; i < accent.letters.size(); ++i) {
      std::string from = accent.letters[i] + std::string(accent.mark);
      std::string to(accent.composed.substr(2 * i, 2));
      if (!composed) from.swap(to);
      for (size_t at = name.find(from); at != std::string::npos; at = name.find(from))
        name.replace(at, from.size(), to);
    }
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

fs::path find_file(std::span<const fs::path> folders, const std::string& name, Trust trust) {
  check_file_name(name, trust);
  std::vector<fs::path> candidates;
  if (fs::path(name).is_absolute()) {
    candidates.push_back(real_path(name));
  } else if (folders.empty()) {
    throw Refusal(Fault::kFile, "there is no folder to look for '{}' in; start weftd with --media DIR", name);
  } else {
    for (const std::string& spelling :
         {name, normalise_accents(name, true), normalise_accents(name, false)}) {
      for (const fs::path& folder : folders) candidates.push_back(real_path(folder / spelling));
    }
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
  throw Refusal(Fault::kFile, "there is no file '{}' in the media folders{}", name,
                similar_file_hint(folders, name));
}

std::string with_extension(const std::string& name, const std::string& extension) {
  return name.empty() || lower_case(name).ends_with(extension) ? name : name + extension;
}

fs::path path_for_writing(const fs::path& folder, const std::string& name, Trust trust) {
  check_file_name(name, trust);
  if (trust == Trust::kLocal) return real_path(folder / name);
  if (folder.empty())
    throw Refusal(Fault::kDenied,
                  "files are written under the state folder; start weftd with --state-dir DIR");
  fs::path real = real_path(folder / name);
  if (!lies_inside(real, folder)) throw Refusal(Fault::kDenied, "'{}' leads outside the state folder", name);
  std::error_code error;
  if (fs::is_symlink(real, error)) throw Refusal(Fault::kDenied, "'{}' is a link that leads nowhere", name);
  return real;
}

}  // namespace weft
