#include "platform/thread.h"

#include <sched.h>

#include <algorithm>
#include <thread>

#ifdef __APPLE__
#include <mach/mach.h>
#include <mach/mach_time.h>
#include <mach/thread_policy.h>
#endif

namespace weft::platform {

// POSIX has no thread names.
void set_thread_name([[maybe_unused]] const char* name) {
#ifdef __APPLE__
  pthread_setname_np(name);
#endif
}

void lower_thread_priority() {
  sched_param parameters{};
  parameters.sched_priority = sched_get_priority_min(SCHED_OTHER);
  pthread_setschedparam(pthread_self(), SCHED_OTHER, &parameters);
}

#ifdef __APPLE__
// Real-time threads on macOS have a time-constraint policy, which POSIX can neither read nor set. Giving
// SCHED_FIFO to CoreAudio's own thread would demote it.
bool raise_thread_priority(pthread_t thread) {
  const mach_port_t port = pthread_mach_thread_np(thread);
  thread_time_constraint_policy_data_t policy{};
  auto* const words = reinterpret_cast<thread_policy_t>(&policy);
  mach_msg_type_number_t count = THREAD_TIME_CONSTRAINT_POLICY_COUNT;
  boolean_t is_default = 0;
  if (thread_policy_get(port, THREAD_TIME_CONSTRAINT_POLICY, words, &count, &is_default) == KERN_SUCCESS &&
      is_default == 0)
    return true;

  mach_timebase_info_data_t timebase{};
  mach_timebase_info(&timebase);
  const double ticks_per_ms = 1e6 * timebase.denom / timebase.numer;
  policy.period = 0;  // it is woken by the device, not by a timer
  policy.computation = static_cast<uint32_t>(2.5 * ticks_per_ms);
  policy.constraint = static_cast<uint32_t>(5 * ticks_per_ms);  // about one buffer of the default size
  policy.preemptible = 1;
  return thread_policy_set(port, THREAD_TIME_CONSTRAINT_POLICY, words, THREAD_TIME_CONSTRAINT_POLICY_COUNT) ==
         KERN_SUCCESS;
}
#else
bool raise_thread_priority(pthread_t thread) {
  constexpr int kPriority = 40;
  int policy = 0;
  sched_param parameters{};
  if (pthread_getschedparam(thread, &policy, &parameters) == 0 &&
      (policy == SCHED_FIFO || policy == SCHED_RR))
    return true;
  parameters.sched_priority = std::min(kPriority, sched_get_priority_max(SCHED_FIFO));
  return pthread_setschedparam(thread, SCHED_FIFO, &parameters) == 0;
}
#endif

int usable_processors() { return static_cast<int>(std::max(std::thread::hardware_concurrency(), 1U)); }

}  // namespace weft::platform
