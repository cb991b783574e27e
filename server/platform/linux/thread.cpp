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

bool raise_thread_priority(pthread_t thread) {
  constexpr rlim_t kPriority = 40;  // below the kernel's interrupt threads
  int policy = 0;
  sched_param parameters{};
  if (pthread_getschedparam(thread, &policy, &parameters) == 0 && parameters.sched_priority > 0) return true;
  rlimit limit{};
  getrlimit(RLIMIT_RTPRIO, &limit);
  parameters.sched_priority =
      static_cast<int>(limit.rlim_cur > 0 ? std::min(limit.rlim_cur, kPriority) : kPriority);
  return pthread_setschedparam(thread, SCHED_FIFO, &parameters) == 0;
}

int usable_processors() {
  cpu_set_t processors;
  if (sched_getaffinity(0, sizeof processors, &processors) == 0) return CPU_COUNT(&processors);
  return static_cast<int>(std::max(std::thread::hardware_concurrency(), 1U));
}

}  // namespace weft::platform
