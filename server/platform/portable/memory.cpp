#include "platform/memory.h"

#include <fmt/core.h>
#include <sys/mman.h>

#include <random>

#include "platform/portable/descriptor.h"

namespace weft::platform {

// POSIX's mlockall would bring in every page that is merely reserved, and macOS does not implement it.
MemoryLock lock_memory() { return MemoryLock::kUnsupported; }

int create_shared_memory(size_t bytes) {
  // macOS allows 31 characters. The name is removed at once, so nothing is left if the server is killed.
  const std::string name = fmt::format("/weft-{:x}-{:08x}", getpid(), std::random_device()());
  const int opened = shm_open(name.c_str(), O_RDWR | O_CREAT | O_EXCL, 0600);
  if (opened < 0) return -1;
  shm_unlink(name.c_str());
  if (ftruncate(opened, static_cast<off_t>(bytes)) == 0) return renumber_for_child(opened);
  close(opened);
  return -1;
}

}  // namespace weft::platform
