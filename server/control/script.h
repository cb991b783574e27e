#pragma once

#include <memory>

#include "control/controller.h"
#include "control/scene.h"
#include "protocol/score.h"

namespace weft {

/// Plays the user's own messages, a scene's or a score's, while the clock stands still. Each call returns
/// once they are in force, loads included, or throws Refusal that names the place of the fault.
class Script {
 public:
  explicit Script(Controller& controller);

  /// Its instruments are made whole or not at all.
  void play(const Scene& scene);
  /// `source` names the score.
  void play(const osc::ScoreEvent& event, const std::string& source);

 private:
  class Listener;

  Controller& controller_;
  std::shared_ptr<Listener> listener_;
};

/// Reads a score in either format. Throws Refusal.
osc::Score load_score(const std::filesystem::path& path);

}  // namespace weft
