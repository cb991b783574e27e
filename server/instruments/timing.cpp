#include "instruments/timing.h"

#include <fmt/core.h>

namespace weft {

std::string WorkBudget::warning(double wanted_hz, double work_per_step) const {
  const double hz = limited_rate(wanted_hz, work_per_step);
  if (hz >= wanted_hz * (1 - 1e-6)) return {};
  return fmt::format(
      "{} is past the work budget of {:g} million a second, so the model is slowed to {:.4g} steps a second",
      formula, per_second / 1e6, hz);
}

}  // namespace weft
