#pragma once

#include <optional>
#include <string>

#include "control/scene_file/scene.h"
#include "scene/scene_player.h"

namespace weft {

constexpr int kDefaultPort = 9770;
constexpr int kDefaultBlockFrames = 256;

/// The scene at `path`, or the built-in one, with the command line's `overrides` in its settings.
/// Throws Refusal.
Scene prepare_scene(const std::optional<std::filesystem::path>& path, Settings overrides);

/// These throw Refusal for a layout or a folder that cannot be used. The second makes the state folder.
std::unique_ptr<Layout> layout_of(const Settings& settings);
ControlOptions control_options_of(const Settings& settings);

/// An engine and its controller with no device and no network, and the scene already in place.
class OfflineServer : private AudioHost {
 public:
  /// Throws Refusal.
  explicit OfflineServer(const Scene& scene, bool has_input = false);

  std::unique_ptr<Layout> layout;
  Engine engine;
  Controller controller;
  ScenePlayer script{controller};

 private:
  [[nodiscard]] AudioStatus status() const override { return {"offline"}; }
  void record(const std::filesystem::path& file) override;
  [[nodiscard]] std::filesystem::path recording() const override { return {}; }
};

}  // namespace weft
