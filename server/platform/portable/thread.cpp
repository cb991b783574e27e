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

ThreadId current_thread() { return {pthread_self(), 0}; }

void lower_thread_priority() {
  sched_param parameters{};
  parameters.sched_priority = sched_get_priority_min(SCHED_OTHER);
  pthread_setschedparam(pthread_self(), SCHED_OTHER, &parameters);
}

#ifdef __APPLE__
// Real-time threads on macOS have a time-constraint policy, which POSIX can neither read nor set. Giving
// SCHED_FIFO to CoreAudio's own thread would demote it.
int real_time_priority(ThreadId thread) {
  thread_time_constraint_policy_data_t policy{};
  mach_msg_type_number_t count = THREAD_TIME_CONSTRAINT_POLICY_COUNT;
  boolean_t is_default = 0;
  const kern_return_t result =
      thread_policy_get(pthread_mach_thread_np(thread.handle), THREAD_TIME_CONSTRAINT_POLICY,
                        reinterpret_cast<thread_policy_t>(&policy), &count, &is_default);
  return result == KERN_SUCCESS && is_default == 0 ? 1 : 0;
}

bool raise_thread_priority(ThreadId thread, int /*priority*/) {
  thread_time_constraint_policy_data_t policy{};
  mach_timebase_info_data_t timebase{};
  mach_timebase_info(&timebase);
  const double ticks_per_ms = 1e6 * timebase.denom / timebase.numer;
  policy.period = 0;  // it is woken by the device, not by a timer
  policy.computation = static_cast<uint32_t>(2.5 * ticks_per_ms);
  policy.constraint = static_cast<uint32_t>(5 * ticks_per_ms);  // about one buffer of the default size
  policy.preemptible = 1;
  return thread_policy_set(pthread_mach_thread_np(thread.handle), THREAD_TIME_CONSTRAINT_POLICY,
                           reinterpret_cast<thread_policy_t>(&policy),
                           THREAD_TIME_CONSTRAINT_POLICY_COUNT) == KERN_SUCCESS;
}
#else
int real_time_priority(ThreadId thread) {
  int policy = 0;
  sched_param parameters{};
  const bool known = pthread_getschedparam(thread.handle, &policy, &parameters) == 0;
  return known && (policy == SCHED_FIFO || policy == SCHED_RR) ? parameters.sched_priority : 0;
}

bool raise_thread_priority(ThreadId thread, int priority) {
  sched_param parameters{};
  parameters.sched_priority = std::min(priority, sched_get_priority_max(SCHED_FIFO));
  return pthread_setschedparam(thread.handle, SCHED_FIFO, &parameters) == 0;
}
#endif

int usable_processors() { return static_cast<int>(std::max(std::thread::hardware_concurrency(), 1U)); }

}  // namespace weft::platform
