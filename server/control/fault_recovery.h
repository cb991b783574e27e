#pragma once

#include <string>
#include <vector>

#include "control/planning/planner.h"

namespace weft {

/// Replaces each instrument whose sound has become NaN or infinite by a new one with the same values. Unlike
/// a reset, that is sure to clear the state of every filter.
class FaultRecovery {
 public:
  FaultRecovery(const AddressTree& tree, const PlanningContext& planning,
                const ClientContext& client_context);

  /// Returns the names of the instruments that it found to have failed.
  std::vector<std::string> poll(double now_seconds);

 private:
  const AddressTree& tree_;
  const PlanningContext& planning_;
  ClientPtr internal_client_;
  double next_try_seconds_ = 0;
};

}  // namespace weft
