#include "instruments/scratcher/model.h"

#include <cmath>

namespace weft::scratcher {

void Hand::follow(const Pose& target, double seconds, double lag_seconds) {
  const double share = seconds / (seconds + lag_seconds / static_cast<double>(stages_.size()));
  const Pose* leader = &target;
  for (Pose& stage : stages_) {
    for (size_t i = 0; i < stage.parts.size(); ++i) {
      const double gap = leader->parts[i] - stage.parts[i];
      stage.parts[i] = std::abs(gap) < 1e-12 ? leader->parts[i] : stage.parts[i] + share * gap;
    }
    leader = &stage;
  }
}

}  // namespace weft::scratcher
