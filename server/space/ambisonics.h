#pragma once

#include "space/layout.h"

namespace weft {

/// AmbiX: ACN channel order and SN3D normalisation.
std::unique_ptr<Layout> make_ambisonic_layout(int order);

}  // namespace weft
