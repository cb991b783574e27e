#pragma once

#include <spawn.h>

#include "platform/process.h"

namespace weft::platform {

/// The part of `spawn_self` that all systems share. Only this layer uses it.
/// Thread-safe: no. Real-time safe: no.
class Spawner {
 public:
  Spawner() { posix_spawn_file_actions_init(&actions_); }
  Spawner(const Spawner&) = delete;
  Spawner& operator=(const Spawner&) = delete;
  ~Spawner() { posix_spawn_file_actions_destroy(&actions_); }

  /// For the actions that decide which descriptors the child gets.
  posix_spawn_file_actions_t* actions() { return &actions_; }
  /// Redirects the child's output as `options` asks, and starts `program`.
  std::optional<pid_t> spawn(const std::filesystem::path& program, const ChildOptions& options);

 private:
  posix_spawn_file_actions_t actions_{};
};

}  // namespace weft::platform
