#pragma once

#include "space/hrtf.h"
#include "space/layout.h"

namespace weft {

/// Headphones. Voices are panned over a fixed sphere of virtual speakers, and only those are convolved, so
/// the cost does not grow with the number of voices. `source` says where `hrtf` is from.
std::unique_ptr<Layout> make_binaural_layout(const Hrtf& hrtf, const std::string& source);

/// The KEMAR set that comes with libmysofa.
std::filesystem::path default_sofa_file();

}  // namespace weft
