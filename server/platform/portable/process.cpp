#include "platform/process.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <unistd.h>

#include <cstdlib>
#include <thread>

#ifdef __APPLE__
#include <mach-o/dyld.h>
#endif

#include "base/assert.h"
#include "base/text.h"
#include "platform/spawner.h"

namespace weft::platform {
namespace {

/// The path by which the program was started. It may be relative; the server never changes its folder.
std::filesystem::path launch_path() {
#ifdef __APPLE__
  uint32_t size = 0;
  _NSGetExecutablePath(nullptr, &size);
  std::string path(size, '\0');
  return _NSGetExecutablePath(path.data(), &size) == 0 ? path.c_str() : "";
#else
  Dl_info program{};
  if (dladdr(reinterpret_cast<void*>(&launch_path), &program) == 0 || program.dli_fname == nullptr) return {};
  std::filesystem::path name = program.dli_fname;
  const char* search_path = std::getenv("PATH");
  if (name.has_parent_path() || search_path == nullptr) return name;
  for (const std::string_view folder : split(search_path, ":")) {
    if (access((folder / name).c_str(), X_OK) == 0) return folder / name;
  }
  return name;
#endif
}

}  // namespace

std::filesystem::path executable_path() {
  std::error_code ignored;
  return std::filesystem::canonical(launch_path(), ignored);
}

// POSIX has no call that closes a range of descriptors, so this marks all of ours to close on exec. Asio's
// sockets lack that mark.
void Spawner::close_other_descriptors() {
  // The lowest free number is always used first, and the server's limits keep it far below this.
  constexpr int kDescriptorBound = 4096;
  for (int descriptor = STDERR_FILENO + 1; descriptor < kDescriptorBound; ++descriptor)
    fcntl(descriptor, F_SETFD, FD_CLOEXEC);
}

std::optional<pid_t> spawn_self(const ChildOptions& options) {
  Spawner spawner;
  // A copy loses the close-on-exec mark, but not every system clears it for a copy onto the same number.
  for (const int kept : options.kept_descriptors) {
    WEFT_ASSERT(kept > kPassedDescriptor);
    posix_spawn_file_actions_adddup2(spawner.actions(), kept, kPassedDescriptor);
    posix_spawn_file_actions_adddup2(spawner.actions(), kPassedDescriptor, kept);
  }
  WEFT_ASSERT(options.passed_descriptor > kPassedDescriptor);
  posix_spawn_file_actions_adddup2(spawner.actions(), options.passed_descriptor, kPassedDescriptor);
  spawner.close_other_descriptors();
  return spawner.spawn(executable_path(), options);
}

void exit_with_parent() {
  std::thread([parent = getppid()] {
    while (getppid() == parent) std::this_thread::sleep_for(std::chrono::milliseconds(100));
    _exit(1);
  }).detach();
}

}  // namespace weft::platform
