#include "platform/memory.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

namespace weft::platform {

MemoryLock lock_memory() {
  const rlimit unlimited{RLIM_INFINITY, RLIM_INFINITY};
  const bool locked =
      setrlimit(RLIMIT_MEMLOCK, &unlimited) == 0 && mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) == 0;
  return locked ? MemoryLock::kLocked : MemoryLock::kDenied;
}

int create_shared_memory(size_t bytes) {
  const int descriptor = memfd_create("weft-shared", MFD_CLOEXEC);
  if (descriptor < 0 || ftruncate(descriptor, static_cast<off_t>(bytes)) == 0) return descriptor;
  close(descriptor);
  return -1;
}

}  // namespace weft::platform
