#pragma once

#include <cstdint>

#include "media/picture.h"

namespace weft::trainer {

/// A made-up sheet of dyed paper, with long fibres in a cloudy pulp. The dye follows from `number`.
Picture fibre_paper(int number, uint64_t seed);

}  // namespace weft::trainer
