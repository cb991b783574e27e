#pragma once

#include <array>
#include <vector>

#include "control/clients/client.h"

namespace weft {

/// Turns TUIO 1.1's cursors, which name touches by ever-growing sessions and never say that one has lifted,
/// into messages that can be mapped: `/tuio/touch SLOT X Y DOWN`, with the lowest free slot from 1.
class TuioDecoder {
 public:
  static constexpr std::string_view kCursors = "/tuio/2Dcur";
  /// Trackers repeat `alive` every second while nothing moves.
  static constexpr double kSilenceSeconds = 1.5;

  struct Lift {
    ClientPtr client;
    osc::Message message;
  };

  /// Throws Refusal.
  std::vector<osc::Message> hear(const ClientPtr& client, const osc::Message& message, double now_seconds);
  /// The touches whose tracker has gone silent.
  std::vector<Lift> lift_silent(double now_seconds);

 private:
  struct Touch {
    ClientPtr client;  ///< null for a free slot
    double session = 0;
    double x = 0;
    double y = 0;
    double heard_seconds = 0;
  };

  [[nodiscard]] osc::Message report(const Touch& touch, bool down) const;

  std::array<Touch, 32> touches_;
};

}  // namespace weft
