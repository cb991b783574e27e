#pragma once

#include "control/scene.h"

namespace weft {

struct LiveRequest {
  std::optional<std::filesystem::path> record, journal;
};

/// Plays `scene` and serves OSC until SIGINT or SIGTERM, then fades out. Throws Refusal if it cannot start.
void run_live(const Scene& scene, const LiveRequest& request);

}  // namespace weft
