#pragma once

#include <map>
#include <string>

#include "control/clients/client.h"
#include "control/tree/node.h"

namespace weft {

struct Hub;

/// Replaces each instrument whose sound has stopped being finite with a new one that has the same values.
/// Only that is sure to clear every filter.
class FaultRecovery {
 public:
  explicit FaultRecovery(Hub& hub);

  /// Returns the names of those that it replaced.
  std::vector<std::string> poll();

 private:
  void renew(const NodePtr& old);

  Hub& hub_;
  ClientPtr server_;
  double next_seconds_ = 0;
};

}  // namespace weft
