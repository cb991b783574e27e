#pragma once

#include <string_view>

#include "control/common/now.h"
#include "control/common/rate_limit.h"

namespace weft {

/// The log, for lines that clients can cause. It is rate-limited, so that no client can fill the disk.
class LimitedLog {
 public:
  explicit LimitedLog(const ControlClock& clock) : clock_(clock) {}

  void warn(std::string_view text);
  void info(std::string_view text);
  /// False while a line would be left out, so that a caller can skip formatting it.
  [[nodiscard]] bool has_room() const { return limit_.has_room(clock_.seconds()); }

 private:
  const ControlClock& clock_;
  RateLimit limit_{20, 1};
};

}  // namespace weft
