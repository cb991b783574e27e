#include "instruments/scratcher/model.h"

#include <cmath>

namespace weft::scratcher {

void ControlSmoother::follow(const Controls& target, double seconds, double lag_seconds) {
  const double fraction = seconds / (seconds + lag_seconds / static_cast<double>(stages_.size()));
  const Controls* input = &target;
  for (Controls& stage : stages_) {
    for (size_t i = 0; i < stage.values.size(); ++i) {
      const double difference = input->values[i] - stage.values[i];
      stage.values[i] =
          std::abs(difference) < 1e-12 ? input->values[i] : stage.values[i] + fraction * difference;
    }
    input = &stage;
  }
}

}  // namespace weft::scratcher
