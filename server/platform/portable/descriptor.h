#pragma once

#include <fcntl.h>
#include <unistd.h>

#include "platform/process.h"

namespace weft::platform {

/// Gives `descriptor` a new number above kPassedDescriptor, so that `spawn_self` can hand it to a child, and
/// marks it close-on-exec. Returns that number, or -1. The old number is closed either way.
/// Thread-safe: yes. Real-time safe: no.
inline int renumber_for_child(int descriptor) {
  const int renumbered = fcntl(descriptor, F_DUPFD_CLOEXEC, kPassedDescriptor + 1);
  close(descriptor);
  return renumbered;
}

}  // namespace weft::platform
