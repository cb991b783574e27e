#pragma once

#include <cstdint>

namespace weft {

/// Keeps a service manager informed, if there is one.
class Service {
 public:
  /// The server is ready.
  Service();

  /// Feeds the watchdog, but only while the audio clock moves on.
  void poll(int64_t frame, double now_seconds);

 private:
  double period_seconds_ = 0;
  double due_seconds_ = 0;
  int64_t fed_frame_ = 0;
};

}  // namespace weft
