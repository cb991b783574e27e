#include "scene/setup.h"

#include "media/memory.h"

namespace weft {

Scene builtin_scene() {
  constexpr std::string_view kText =
#include "builtin_scene.inc"
      ;
  return parse_scene(kText, "the built-in scene", {});
}

Scene prepare_scene(const std::optional<std::filesystem::path>& path, Settings overrides) {
  Scene scene = path ? load_scene(*path) : builtin_scene();
  // A shell leaves the ~ of --media=~/sounds as it is.
  for (std::filesystem::path& folder : overrides.media) folder = with_home_folder(folder);
  for (auto* file : {&overrides.state_dir, &overrides.key_file}) {
    if (*file) *file = with_home_folder(**file);
  }
  // A scene's own files come first, whatever else is in the folders of the command line.
  overrides.media.swap(scene.settings.media);
  overrides.fill_from(scene.settings);
  scene.settings = std::move(overrides);
  return scene;
}

std::unique_ptr<Layout> layout_of(const Settings& settings) {
  const std::string name = settings.layout.value_or("stereo");
  std::error_code error;
  if (!is_layout_file(name) || std::filesystem::exists(name, error)) return make_layout(name);
  if (settings.media.empty()) throw Refusal(Fault::kFile, "there is no layout file '{}'", name);
  return make_layout(find_file(settings.media, name, Trust::kLocal));
}

ControlOptions control_options_of(const Settings& settings) {
  for (const std::filesystem::path& folder : settings.media) {
    std::error_code error;
    if (!std::filesystem::is_directory(folder, error))
      throw Refusal(Fault::kFile, "there is no media folder {}", folder.string());
  }
  set_media_memory_limit(static_cast<size_t>(settings.media_memory.value_or(limits::kDefaultMediaMebibytes))
                         << 20);
  ControlOptions options;
  options.seed = static_cast<uint64_t>(settings.seed.value_or(0));
  options.threads = settings.threads.value_or(options.threads);
  options.lease_seconds = settings.lease.value_or(options.lease_seconds);
  options.tuio_timeout_seconds = settings.tuio_timeout.value_or(options.tuio_timeout_seconds);
  options.media_folders = settings.media;
  if (settings.state_dir) {
    std::error_code error;
    std::filesystem::create_directories(*settings.state_dir, error);
    if (error)
      throw Refusal(Fault::kFile, "cannot make the state folder {}: {}", settings.state_dir->string(),
                    error.message());
    // First, so that what was just saved is what loads.
    options.media_folders.insert(options.media_folders.begin(), options.state_folder = *settings.state_dir);
  }
  return options;
}

}  // namespace weft
