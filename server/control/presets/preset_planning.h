#pragma once

#include "control/planning/planner.h"
#include "control/presets/preset.h"

namespace weft {

/// Plans the writes that bring the server to `preset`, and makes those of its instruments that are missing.
/// What others have claimed is skipped. Throws Refusal.
void plan_preset(Planner& planner, const AddressTree& tree, const MediaLibrary& media, const Preset& preset,
                 double glide_seconds);

}  // namespace weft
