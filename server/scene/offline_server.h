#pragma once

#include "scene/scene_player.h"
#include "scene/setup.h"

namespace weft {

/// An engine and its controller with no device and no sockets, and with the scene already in place. Its clock
/// moves only when the caller renders.
class OfflineServer : private AudioHost {
 public:
  /// Throws Refusal.
  explicit OfflineServer(const Scene& scene, int inputs = 0);

  std::unique_ptr<Layout> layout;
  Engine engine;
  Controller controller;
  ScenePlayer scenes{controller};

 private:
  [[nodiscard]] AudioStatus status() const override { return {"offline"}; }
  void record(const std::filesystem::path& file) override;
  [[nodiscard]] std::filesystem::path recording() const override { return {}; }
};

}  // namespace weft
