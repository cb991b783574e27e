#pragma once

#include <functional>

#include "base/audio.h"
#include "space/hrtf.h"

namespace weft {

/// Designs responses for virtual speakers in the directions `speakers`, such that a source panned among them
/// sounds as `measured` does in its direction. `pan` gives gains that sum to 1.
///
/// Measured responses cancel each other when they are mixed, because their phases differ. So each designed
/// one has nearly minimum phase, and its interaural delay only up to the frequency where neighbours would
/// begin to cancel. Their levels in third octaves are then fitted to all the measurements at once. This is
/// magnitude least squares with panning gains in place of spherical harmonics.
///
/// The result is diffuse-field equalised, which removes what the measurements share, such as the ear canal
/// and the measuring speaker. The two ears' power gains sum to 1 on average, and in the bass everywhere.
Hrtf fit_virtual_speakers(const Hrtf& measured, const std::vector<Vector>& speakers,
                          const std::function<Taps(const Vector&)>& pan);

/// The responses of `hrtf` at `sample_rate`, without the near silence at either end. They must be of one
/// length, and so are the results.
std::vector<EarResponses> responses_at_rate(const Hrtf& hrtf, double sample_rate);

}  // namespace weft
