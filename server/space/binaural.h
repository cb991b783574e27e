#pragma once

#include "space/layout.h"

namespace weft {

/// Headphones. Voices are panned over a fixed sphere of virtual speakers, and only those are convolved, so
/// the cost does not grow with the number of voices. Throws Refusal.
std::unique_ptr<Layout> make_binaural_layout(const std::filesystem::path& sofa_file);

}  // namespace weft
