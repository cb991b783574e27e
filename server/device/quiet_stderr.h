#pragma once

namespace weft {

/// While it lives, what is written to standard error goes to the debug log instead. ALSA and JACK print
/// pages of complaints about devices that nobody asked for.
class QuietStderr {
 public:
  QuietStderr();
  ~QuietStderr();
  QuietStderr(const QuietStderr&) = delete;
  QuietStderr& operator=(const QuietStderr&) = delete;

 private:
  int saved_;
  int capture_;
};

}  // namespace weft
