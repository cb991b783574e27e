#pragma once

#include <array>
#include <map>
#include <span>
#include <vector>

#include "control/clients/client.h"

namespace weft {

/// Turns TUIO 1.1's cursors into messages that can be mapped: `/tuio/touch SLOT X Y DOWN`. TUIO gives each
/// touch a new ID, and shows a lift only by leaving that ID out of `alive`. Here a touch takes the lowest
/// free slot, from 1, and a lift is a message with DOWN 0.
class TuioDecoder {
 public:
  static constexpr std::string_view kCursorAddress = "/tuio/2Dcur";
  /// Some trackers send nothing while no finger moves, so silence is only slowly taken for a lost tracker.
  static constexpr double kDefaultTimeoutSeconds = 30;

  struct Lift {
    ClientPtr client;
    osc::Message message;
  };

  explicit TuioDecoder(double timeout_seconds) : timeout_seconds_(timeout_seconds) {}

  /// Whether a bundle's `fseq` shows that a newer frame has overtaken it. Call it once for each bundle.
  bool is_late(const Client& client, std::span<const osc::Message> bundle, double now_seconds);
  /// Throws Refusal.
  std::vector<osc::Message> decode(const ClientPtr& client, const osc::Message& message, double now_seconds);
  /// Lifts the touches whose tracker has gone silent.
  std::vector<Lift> lift_timed_out(double now_seconds);

 private:
  struct Touch {
    ClientPtr client;  ///< null for a free slot
    /// The sender's address, which stays the same if its lease runs out and it becomes a new client.
    std::string tracker;
    double session = 0;
    double x = 0;
    double y = 0;
    double last_seen_seconds = 0;
  };

  struct Frame {
    double number;
    double arrived_seconds;
  };

  [[nodiscard]] osc::Message touch_message(const Touch& touch, bool down) const;

  double timeout_seconds_;
  std::array<Touch, 32> touches_;
  std::map<std::string, Frame> newest_frames_;  ///< by tracker
};

}  // namespace weft
