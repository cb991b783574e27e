#include "device/real_time.h"

#include <fmt/core.h>

#include "platform/memory.h"
#include "platform/rtkit.h"

namespace weft {
namespace {

constexpr int kDefaultPriority = 40;  // below the kernel's interrupt threads

bool make_real_time(platform::ThreadId thread, int priority) {
  return platform::raise_thread_priority(thread, priority) || platform::ask_rtkit(thread, priority);
}

}  // namespace

std::string request_real_time(platform::ThreadId audio_thread, std::span<const platform::ThreadId> helpers) {
  bool priority_denied =
      platform::real_time_priority(audio_thread) == 0 && !make_real_time(audio_thread, kDefaultPriority);
  // The audio thread waits for its helpers, so at a lower priority they would let others hold it up.
  const int priority = platform::real_time_priority(audio_thread);
  for (const platform::ThreadId helper : helpers)
    priority_denied = priority_denied || !make_real_time(helper, priority);

  const bool lock_denied = platform::lock_memory() == platform::MemoryLock::kDenied;
  if (!priority_denied && !lock_denied) return {};
  const char* denied = priority_denied ? "real-time priority is" : "locked memory is";
  if (priority_denied && lock_denied) denied = "real-time priority and locked memory are";
  return fmt::format(
      "{} not allowed, so a busy machine may cause dropouts; give this user `rtprio 95` and `memlock "
      "unlimited` in /etc/security/limits.conf",
      denied);
}

bool real_time_was_revoked() { return platform::take_rtkit_overrun(); }

}  // namespace weft
