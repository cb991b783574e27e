#include "platform/thread.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <thread>

#include "base/assert.h"

namespace weft::platform {

void set_thread_name(const char* name) {
  WEFT_ASSERT(std::strlen(name) <= 15);
  pthread_setname_np(pthread_self(), name);
}

void lower_thread_priority() {
  constexpr int kNiceness = 10;
  setpriority(PRIO_PROCESS, static_cast<id_t>(gettid()), kNiceness);
}

ThreadId current_thread() { return {pthread_self(), gettid()}; }

// These ask the kernel, because pthreads caches a priority, and does not learn of one that rtkit has set.
int real_time_priority(ThreadId thread) {
  sched_param parameters{};
  return sched_getparam(static_cast<pid_t>(thread.kernel_id), &parameters) == 0 ? parameters.sched_priority
                                                                                : 0;
}

bool raise_thread_priority(ThreadId thread, int priority) {
  const auto set = [&](int value) {
    const sched_param parameters{value};
    return value > 0 && sched_setscheduler(static_cast<pid_t>(thread.kernel_id),
                                           SCHED_FIFO | SCHED_RESET_ON_FORK, &parameters) == 0;
  };
  rlimit limit{};
  getrlimit(RLIMIT_RTPRIO, &limit);
  return set(priority) || set(static_cast<int>(std::min<rlim_t>(limit.rlim_cur, priority)));
}

int usable_processors() {
  cpu_set_t processors;
  if (sched_getaffinity(0, sizeof processors, &processors) == 0) return CPU_COUNT(&processors);
  return static_cast<int>(std::max(std::thread::hardware_concurrency(), 1U));
}

}  // namespace weft::platform
