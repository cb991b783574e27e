#pragma once

#include <memory>

#include "control/controller.h"
#include "control/scene_file/scene.h"
#include "protocol/score.h"

namespace weft {

/// Plays the user's own messages, a scene's or a score's, while the clock stands still. Each call returns
/// once they are in force, loads included, or throws Refusal that names the place of the fault.
class ScenePlayer {
 public:
  explicit ScenePlayer(Controller& controller);

  /// Its instruments are made whole or not at all.
  void play(const Scene& scene);
  /// `source` names the score.
  void play(const osc::ScoreEvent& event, const std::string& source);

  /// Plays all of a saved state that can still be played, and returns what is wrong with the rest.
  std::vector<std::string> salvage(Scene state);

  /// While the clock runs: has `scene` take the place of all that plays, whole or not at all, and whatever is
  /// claimed. It does not wait.
  void replace_with(const Scene& scene);
  [[nodiscard]] bool replacing() const { return coming_.has_value(); }
  /// True once, when that has happened. Throws Refusal if it will not.
  bool replaced();

 private:
  struct Failure {
    std::vector<Scene::Line>::const_iterator line;  ///< the end if it cannot be told
    std::string text;
  };

  /// Of the `lines` that were sent as one packet.
  std::optional<Failure> failure_of(const std::vector<Scene::Line>& lines);
  void send(const std::vector<Scene::Line>& lines);
  class Listener;

  Controller& controller_;
  std::shared_ptr<Listener> listener_;
  std::optional<std::vector<Scene::Line>> coming_;
};

/// Reads a score in either format. Throws Refusal.
osc::Score load_score(const std::filesystem::path& path);

}  // namespace weft
