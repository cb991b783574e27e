#include "scene/scene_manager.h"

#include <spdlog/spdlog.h>

namespace weft {

SceneManager::SceneManager(const Scene& scene, std::function<Scene()> read_scene, bool fresh)
    : scene_(scene), read_scene_(std::move(read_scene)) {
  if (!scene.settings.state_dir) return;
  restored_ = state_.emplace(*scene.settings.state_dir).load();
  if (!fresh) return;
  restored_.reset();
  state_->keep_as_preset();
}

void SceneManager::start(Controller& controller) {
  controller_ = &controller;
  player_.emplace(controller);
  restored_ ? restore() : player_->play(scene_);
}

void SceneManager::restore() {
  Scene state = with_actions_of(*restored_, scene_);
  std::ranges::copy_if(scene_.later_lines, std::back_inserter(state.later_lines),
                       [](const Scene::Line& line) { return line.location == "--mapping"; });
  const std::vector<std::string> faults = player_->restore(std::move(state));
  spdlog::info("playing the state that was saved in {}; SIGHUP or --fresh plays the scene instead",
               scene_.settings.state_dir->string());
  for (const std::string& fault : faults) spdlog::warn("left out: {}", fault);
  if (!faults.empty() && controller_->tree().instrument_count() == 0)
    player_->play(scene_);  // nothing could be restored, and the scene is better than silence
  try {
    if (!faults.empty()) spdlog::warn("the whole state is kept as {}", state_->keep_a_copy().string());
  } catch (const Refusal& refusal) {
    spdlog::warn("{}", refusal.what());
  }
}

void SceneManager::poll(double now_seconds) {
  try {
    if (player_->poll_replaced()) {
      controller_->announce("/server", "the scene has been reloaded");
      if (state_) state_->keep_as_preset();
      if (state_) state_->save_at_next_poll();
    }
    if (!player_->replacing() && std::exchange(reload_wanted_, false)) {
      const Scene scene = read_scene_();
      if (scene.settings != scene_.settings || scene.stream_targets != scene_.stream_targets)
        controller_->announce("/server", "the scene's server options and streams change only with a restart");
      player_->start_replacing(scene);
    }
  } catch (const Refusal& refusal) {
    controller_->announce(
        "/server",
        Refusal(refusal.fault(), "the scene is not reloaded, and the old one plays on: {}", refusal.what()));
  }
  if (const auto failure =
          state_ && !player_->replacing() ? state_->poll(*controller_, now_seconds) : std::nullopt)
    controller_->announce("/server", Refusal(Fault::kFile, "the state is not saved: {}", failure->what()));
}

void SceneManager::finish() {
  if (state_) state_->finish(*controller_);
}

}  // namespace weft
