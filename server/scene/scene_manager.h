#pragma once

#include <functional>

#include "scene/saved_state.h"
#include "scene/scene_player.h"

namespace weft {

/// Decides what a live server plays: its scene, or the state that an earlier run saved. It keeps that state
/// up to date, and reloads the scene when asked.
class SceneManager {
 public:
  /// `read_scene` gives the scene as its file now is, or throws Refusal. With `fresh`, a saved state is not
  /// restored. Throws Refusal.
  SceneManager(const Scene& scene, std::function<Scene()> read_scene, bool fresh);

  [[nodiscard]] bool uses_live_input() const {
    return scene_.uses_live_input() || (restored_ && restored_->uses_live_input());
  }
  /// Plays the scene or the saved state. Call before the audio thread starts. Throws Refusal.
  void start(Controller& controller);
  /// A later `poll` does it.
  void request_reload() { reload_wanted_ = true; }
  void poll(double now_seconds);
  /// Saves the state a last time.
  void finish();

 private:
  void restore();

  const Scene& scene_;
  std::function<Scene()> read_scene_;
  std::optional<SavedState> state_;  ///< if there is a state folder
  std::optional<Scene> restored_;
  Controller* controller_ = nullptr;
  std::optional<ScenePlayer> player_;
  bool reload_wanted_ = false;
};

}  // namespace weft
