#include "base/realtime.h"

#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>

#include <algorithm>

namespace weft {

bool raise_priority(pthread_t thread) {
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

bool lock_memory() {
  // Under a limit, locking would work now and make a later load fail.
  const rlimit unlimited{RLIM_INFINITY, RLIM_INFINITY};
  return setrlimit(RLIMIT_MEMLOCK, &unlimited) == 0 && mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) == 0;
}

}  // namespace weft
