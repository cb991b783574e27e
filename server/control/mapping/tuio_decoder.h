#pragma once

#include <array>
#include <vector>

#include "control/clients/client.h"

namespace weft {

/// Turns TUIO 1.1's cursors into messages that can be mapped: `/tuio/touch SLOT X Y DOWN`. TUIO gives each
/// touch a new ID, and shows a lift only by leaving that ID out of `alive`. Here a touch takes the lowest
/// free slot, from 1, and a lift is a message with DOWN 0.
class TuioDecoder {
 public:
  static constexpr std::string_view kCursorAddress = "/tuio/2Dcur";
  /// Trackers repeat `alive` every second while nothing moves.
  static constexpr double kTimeoutSeconds = 1.5;

  struct Lift {
    ClientPtr client;
    osc::Message message;
  };

  /// Throws Refusal.
  std::vector<osc::Message> decode(const ClientPtr& client, const osc::Message& message, double now_seconds);
  /// Lifts the touches whose tracker has gone silent.
  std::vector<Lift> lift_timed_out(double now_seconds);

 private:
  struct Touch {
    ClientPtr client;  ///< null for a free slot
    double session = 0;
    double x = 0;
    double y = 0;
    double last_seen_seconds = 0;
  };

  [[nodiscard]] osc::Message touch_message(const Touch& touch, bool down) const;

  std::array<Touch, 32> touches_;
};

}  // namespace weft
