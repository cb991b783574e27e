#pragma once

#include <functional>

#include "control/controller.h"
#include "scene/saved_state.h"
#include "scene/scene_player.h"

namespace weft {

/// Looks after what a live server plays: it restores and saves the state, and reloads the scene.
class SceneManager {
 public:
  /// `read_scene` gives the scene as its file now is, or throws Refusal. With `fresh`, a saved state is not
  /// restored. Throws Refusal.
  SceneManager(const Scene& scene, std::function<Scene()> read_scene, bool fresh);

  [[nodiscard]] bool names_input() const {
    return scene_.names_input() || (restored_ && restored_->names_input());
  }
  /// While the clock stands still. Throws Refusal.
  void begin(Controller& controller);
  void reload();
  void poll(double now_seconds);
  void finish();

 private:
  void restore();

  const Scene& scene_;
  std::function<Scene()> read_scene_;
  std::optional<SavedState> state_;
  std::optional<Scene> restored_;
  Controller* controller_ = nullptr;
  std::optional<ScenePlayer> script_;
  bool reload_wanted_ = false;
};

}  // namespace weft
