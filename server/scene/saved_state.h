#pragma once

#include <filesystem>
#include <optional>

#include "control/controller.h"
#include "control/scene_file/scene.h"

namespace weft {

/// Keeps what is playing in the state folder, as a scene with a checksum. The version before it is kept too,
/// in case the newest is damaged.
class SavedState {
 public:
  /// Throws Refusal if another server keeps its state there.
  explicit SavedState(std::filesystem::path folder);

  /// The newest state that is whole. Damaged files are renamed.
  std::optional<Scene> load();
  /// Copies the state to a name that nothing overwrites, and returns that.
  [[nodiscard]] std::filesystem::path keep_a_copy() const;
  /// Copies the state to the preset `before-reload`. Call when the scene takes its place.
  void keep_as_preset();

  /// Saves what has changed, in the background. Of a run of failures, it returns only the first.
  std::optional<Refusal> poll(const Controller& controller, double now_seconds);
  void save_at_next_poll() { due_seconds_ = 0; }
  /// Saves, and waits until that is done.
  void finish(const Controller& controller);

  /// Throws Refusal, also if the checksum is wrong.
  static Scene parse(const std::string& text, const std::string& name);

 private:
  void save(const Controller& controller);

  std::filesystem::path folder_;
  std::shared_ptr<void> folder_lock_;
  std::string saved_text_;  ///< what the file holds
  uint64_t revision_ = 0;
  double due_seconds_ = 0;
  bool failing_ = false;
  std::optional<Refusal> failure_;
  Worker worker_;
};

/// `state`, with the actions of `scene` added for the instruments that both have. Actions set a piece going,
/// but leave no value that could be saved.
Scene with_actions_of(Scene state, const Scene& scene);

}  // namespace weft
