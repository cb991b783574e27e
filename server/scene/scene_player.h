#pragma once

#include <memory>

#include "control/controller.h"
#include "control/scene_file/scene.h"
#include "protocol/score.h"

namespace weft {

/// Sends the messages of a scene or a score to the controller, as a trusted client, and turns an `/error`
/// into a Refusal that names the line at fault.
class ScenePlayer {
 public:
  explicit ScenePlayer(Controller& controller);

  // While no other thread renders. Each returns once its messages are in force, loads included.
  /// Its instruments are made all together or not at all. Throws Refusal.
  void play(const Scene& scene);
  /// `source` names the score. Throws Refusal.
  void play(const osc::ScoreEvent& event, const std::string& source);
  /// Plays as much of a saved state as can still be played, and returns what is wrong with the rest.
  std::vector<std::string> restore(Scene state);

  /// How many `/notice`s its messages have had. It logs each with its line.
  [[nodiscard]] size_t warning_count() const;

  // While the audio thread runs
  /// Starts to replace everything that plays by `scene`, whole or not at all, and regardless of claims.
  void start_replacing(const Scene& scene);
  [[nodiscard]] bool replacing() const { return replacement_.has_value(); }
  /// True once, when the replacement is in force. Throws Refusal if it was refused.
  bool poll_replaced();

 private:
  class ReplyCollector;

  struct Failure {
    std::vector<Scene::Line>::const_iterator line;  ///< the end, if it is not clear which
    std::string text;
  };

  /// As one packet.
  void send(const std::vector<Scene::Line>& lines);
  /// The first error since `lines` were sent.
  std::optional<Failure> take_failure(const std::vector<Scene::Line>& lines);

  Controller& controller_;
  std::shared_ptr<ReplyCollector> replies_;
  std::optional<std::vector<Scene::Line>> replacement_;
};

/// Reads a score, as text or in SuperCollider's binary format. Throws Refusal.
osc::Score load_score(const std::filesystem::path& path);

}  // namespace weft
