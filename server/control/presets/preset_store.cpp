#include "control/presets/preset_store.h"

#include <algorithm>

#include "base/staged_file.h"
#include "base/text.h"
#include "base/text_file.h"

namespace weft {

std::vector<std::string> PresetStore::names_in(const std::filesystem::path& folder) {
  std::vector<std::string> names;
  std::error_code error;
  for (std::filesystem::directory_iterator item(folder, error), end; item != end; item.increment(error)) {
    if (item->path().extension() == ".toml") names.push_back(item->path().stem().string());
  }
  std::ranges::sort(names);
  return names;
}

std::shared_ptr<const Preset> PresetStore::load(const std::filesystem::path& file) {
  constexpr size_t kMaxCachedPresets = 64;
  std::error_code error;
  const auto cached = cache_.find(file);
  if (cached != cache_.end() && cached->second.pending_saves > 0) return cached->second.preset;
  if (!std::filesystem::is_regular_file(file, error)) {
    const std::string nearest = nearest_word(file.stem().string(), names_in(file.parent_path()));
    throw Refusal(Fault::kFile, "there is no preset '{}'{}", file.stem().string(),
                  nearest.empty() ? "" : "; the nearest is '" + nearest + "'");
  }
  std::string bytes = read_file(file, limits::kMaxTextFileBytes);
  if (cached != cache_.end() && cached->second.bytes == bytes) return cached->second.preset;
  auto preset = std::make_shared<const Preset>(Preset::parse(read_text_file(file), file.filename().string()));
  if (cache_.size() >= kMaxCachedPresets)
    std::erase_if(cache_, [](const auto& item) { return item.second.pending_saves == 0; });
  cache_[file] = {preset, std::move(bytes)};
  return preset;
}

void PresetStore::save(const std::filesystem::path& file, Preset preset, Worker::Completion then) {
  Cached& cached = cache_[file];
  cached.preset = std::make_shared<const Preset>(std::move(preset));
  ++cached.pending_saves;
  file_worker_.submit([file, saved = cached.preset] { write_file_whole(file, saved->toml()); },
                      [this, file, then = std::move(then)](const std::optional<Refusal>& failure) {
                        if (--cache_[file].pending_saves == 0) cache_.erase(file);
                        then(failure);
                      });
}

}  // namespace weft
