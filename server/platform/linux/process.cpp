#include "platform/process.h"

#include <sys/prctl.h>

#include <csignal>

#include "base/assert.h"
#include "platform/spawner.h"

namespace weft::platform {
namespace {

/// This link leads to the running version even after an upgrade has replaced the file.
constexpr const char* kOwnExecutable = "/proc/self/exe";

}  // namespace

std::filesystem::path executable_path() {
  std::error_code ignored;
  return std::filesystem::read_symlink(kOwnExecutable, ignored);
}

void Spawner::close_other_descriptors() {
  posix_spawn_file_actions_addclosefrom_np(&actions_, kPassedDescriptor + 1);
}

std::optional<pid_t> spawn_self(const ChildOptions& options) {
  WEFT_ASSERT(options.kept_descriptors.empty());  // a futex needs none
  Spawner spawner;
  posix_spawn_file_actions_adddup2(spawner.actions(), options.passed_descriptor, kPassedDescriptor);
  spawner.close_other_descriptors();
  return spawner.spawn(kOwnExecutable, options);
}

void exit_with_parent() { prctl(PR_SET_PDEATHSIG, SIGKILL); }

}  // namespace weft::platform
