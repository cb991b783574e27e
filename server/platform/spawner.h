#pragma once

#include <spawn.h>

#include "platform/process.h"

namespace weft::platform {

/// Starts child processes. Only this layer uses it.
/// Thread-safe: no. Real-time safe: no.
class Spawner {
 public:
  Spawner() { posix_spawn_file_actions_init(&actions_); }
  Spawner(const Spawner&) = delete;
  Spawner& operator=(const Spawner&) = delete;
  ~Spawner() { posix_spawn_file_actions_destroy(&actions_); }

  /// For the actions that decide which descriptors the child gets.
  posix_spawn_file_actions_t* actions() { return &actions_; }
  /// Keeps from the child every descriptor above kPassedDescriptor. Call it after the actions that copy them.
  void close_other_descriptors();
  /// Redirects the child's output as `options` asks, and starts `program` in our environment.
  std::optional<pid_t> spawn(const std::filesystem::path& program, const ChildOptions& options);
  /// `command` starts with the child's own name. On failure, it sets errno.
  std::optional<pid_t> spawn(const std::filesystem::path& program, std::vector<std::string> command,
                             std::optional<std::vector<std::string>> environment);

 private:
  posix_spawn_file_actions_t actions_{};
};

}  // namespace weft::platform
