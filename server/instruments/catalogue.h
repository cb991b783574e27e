#pragma once

#include <string_view>
#include <vector>

#include "instruments/instrument.h"

namespace weft {

const std::vector<InstrumentType>& catalogue();

/// Throws Refusal.
const InstrumentType& instrument_type(std::string_view name);

}  // namespace weft
