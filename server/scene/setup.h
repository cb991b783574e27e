#pragma once

#include <optional>

#include "control/controller.h"
#include "control/scene_file/scene.h"

// From the command line and a scene file to what an engine and a controller are built from. All of these
// throw Refusal.
namespace weft {

constexpr int kDefaultPort = 9770;
constexpr int kDefaultBlockFrames = 256;

/// What plays when no scene is given: config/scenes/builtin.toml.
Scene builtin_scene();
/// The scene at `path`, or the built-in one, with the command line's `overrides` in its settings.
Scene prepare_scene(const std::optional<std::filesystem::path>& path, Settings overrides);

std::unique_ptr<Layout> layout_of(const Settings& settings);
/// Also makes the state folder, and sets the limit on the memory for media.
ControlOptions control_options_of(const Settings& settings);

}  // namespace weft
