#pragma once

#include <functional>

#include "control/scene_file/scene.h"
#include "device/graph/patchbay.h"

namespace weft {

struct LiveRequest {
  std::optional<std::filesystem::path> record, journal;
  bool fresh = false;                                                   ///< a saved state is not restored
  std::shared_ptr<UserWiring> wiring = std::make_shared<UserWiring>();  ///< passes from one run to the next
};

/// Plays the scene and serves OSC until SIGINT or SIGTERM, then fades out. SIGHUP has it read again. Returns
/// true if it must be run anew, for a device that has come with another rate. Throws Refusal if it cannot
/// start.
bool run_live(const std::function<Scene()>& read_scene, const LiveRequest& request);

}  // namespace weft
