#pragma once

#include <memory>

#include "platform/scratch_file.h"

namespace weft {

/// While this exists, what is written to standard error goes to the debug log instead. ALSA and JACK print
/// pages of complaints about devices that nobody asked for.
class QuietStderr {
 public:
  QuietStderr();
  ~QuietStderr();
  QuietStderr(const QuietStderr&) = delete;
  QuietStderr& operator=(const QuietStderr&) = delete;

 private:
  int saved_stderr_;
  std::unique_ptr<platform::ScratchFile> capture_;
};

}  // namespace weft
