#include <sched.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <systemd/sd-bus.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <ctime>
#include <memory>

#include "platform/rtkit.h"

namespace weft::platform {
namespace {

constexpr const char* kRtkitName = "org.freedesktop.RealtimeKit1";
constexpr const char* kRtkitPath = "/org/freedesktop/RealtimeKit1";

/// The threads that rtkit has raised. The oldest are overwritten, and have ended long before.
std::array<std::atomic<pid_t>, 256> raised_threads;
size_t raised_count = 0;
std::atomic<time_t> overrun_time = 0;  ///< in seconds of the monotonic clock, or 0

time_t monotonic_seconds() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec + 1;
}

/// The handler of SIGXCPU, which the kernel sends at the soft limit.
void lower_raised_threads(int /*signal*/) {
  const int saved_errno = errno;
  for (std::atomic<pid_t>& slot : raised_threads) {
    const pid_t thread = slot.exchange(0);
    const sched_param normal{};
    const bool still_ours = thread != 0 && syscall(SYS_tgkill, getpid(), thread, 0) == 0;
    if (still_ours) sched_setscheduler(thread, SCHED_OTHER | SCHED_RESET_ON_FORK, &normal);
  }
  overrun_time = monotonic_seconds();
  errno = saved_errno;
}

/// The kernel raises the soft limit each time that it is reached, so this is done for each request.
bool limit_run_time(rlim_t max_microseconds) {
  rlimit limit{};
  getrlimit(RLIMIT_RTTIME, &limit);
  limit.rlim_max = std::min(limit.rlim_max, max_microseconds);
  limit.rlim_cur = limit.rlim_max / 2;
  struct sigaction action {};
  action.sa_handler = lower_raised_threads;
  action.sa_flags = SA_RESTART;
  return sigaction(SIGXCPU, &action, nullptr) == 0 && setrlimit(RLIMIT_RTTIME, &limit) == 0;
}

}  // namespace

bool ask_rtkit(ThreadId thread, int priority) {
  sd_bus* opened = nullptr;
  if (sd_bus_open_system(&opened) < 0) return false;
  const std::unique_ptr<sd_bus, sd_bus* (*)(sd_bus*)> bus(opened, sd_bus_close_unref);
  sd_bus_set_method_call_timeout(opened, 2'000'000);
  const auto read_property = [&](const char* name, char type, void* value) {
    return sd_bus_get_property_trivial(opened, kRtkitName, kRtkitPath, kRtkitName, name, nullptr, type,
                                       value) >= 0;
  };
  int32_t max_priority = 0;
  int64_t max_microseconds = 0;
  if (!read_property("MaxRealtimePriority", 'i', &max_priority) ||
      !read_property("RTTimeUSecMax", 'x', &max_microseconds) || max_priority < 1 || max_microseconds < 1 ||
      !limit_run_time(static_cast<rlim_t>(max_microseconds)))
    return false;
  raised_threads[raised_count++ % raised_threads.size()] = static_cast<pid_t>(thread.kernel_id);
  return sd_bus_call_method(opened, kRtkitName, kRtkitPath, kRtkitName, "MakeThreadRealtime", nullptr,
                            nullptr, "tu", static_cast<uint64_t>(thread.kernel_id),
                            static_cast<uint32_t>(std::min(priority, max_priority))) >= 0;
}

bool take_rtkit_overrun() {
  constexpr time_t kRetrySeconds = 5;  // rtkit refuses a user who asks too often
  if (overrun_time == 0 || monotonic_seconds() < overrun_time + kRetrySeconds) return false;
  overrun_time = 0;
  return true;
}

}  // namespace weft::platform
