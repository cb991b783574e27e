#pragma once

#include <cstdint>

namespace weft {

/// Running totals. `/server/status` reports all but `revision`.
struct ServerCounters {
  uint64_t received = 0;  ///< packets
  uint64_t refused = 0;   ///< packets and messages
  uint64_t dropped = 0;   ///< packets and stream frames lost to a full queue
  uint64_t late = 0;      ///< bundles applied after their timetag
  uint64_t revision = 0;  ///< rises when a client changes something that the saved state holds
};

}  // namespace weft
