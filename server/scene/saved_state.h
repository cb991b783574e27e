#pragma once

#include <filesystem>
#include <optional>

#include "control/common/worker.h"
#include "control/scene_file/scene.h"

namespace weft {

class Controller;

/// Keeps what is playing in the state folder, as a scene under a checksum, with the version before it in
/// reserve.
class SavedState {
 public:
  /// Throws Refusal if another server keeps its state there.
  explicit SavedState(std::filesystem::path folder);

  /// The newest that is whole. Damaged ones are set aside.
  std::optional<Scene> load();
  /// Copies the file to a name that nothing overwrites, and returns that.
  [[nodiscard]] std::filesystem::path keep_a_copy() const;
  /// Makes the file the preset `before-reload`, as the scene is about to replace it.
  void keep_as_preset();

  /// Saves what has changed, in the background. Returns a failure once for each run of them.
  std::optional<Refusal> poll(Controller& controller, double now_seconds);
  /// Has the next `poll` save.
  void touch() { due_seconds_ = 0; }
  /// Saves, and waits.
  void finish(Controller& controller);

  /// What `text` holds, or Refusal.
  static Scene parse(const std::string& text, const std::string& name);

 private:
  void save(Controller& controller);

  std::filesystem::path folder_;
  std::shared_ptr<void> lock_;
  std::string saved_;  ///< what the file holds
  uint64_t revision_ = 0;
  double due_seconds_ = 0;
  bool failing_ = false;
  std::optional<Refusal> failure_;
  Worker worker_;
};

/// `state`, with the actions of `scene` for the instruments that both have. They set a piece going, and leave
/// no value to be saved.
Scene with_actions_of(Scene state, const Scene& scene);

}  // namespace weft
