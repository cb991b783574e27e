#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace weft::platform {

/// The absolute path of the running program, or an empty path if it cannot be found.
/// Thread-safe: yes. Real-time safe: no.
std::filesystem::path executable_path();

/// The number under which a child finds `ChildOptions::passed_descriptor`.
constexpr int kPassedDescriptor = 3;

struct ChildOptions {
  std::string name;                   ///< the child's argv[0]
  std::string argument;               ///< its only argument
  int passed_descriptor = -1;         ///< from create_shared_memory
  std::vector<int> kept_descriptors;  ///< from WaitableCounter::descriptors; they keep their numbers
  bool discard_output = false;        ///< otherwise both of its outputs go to our standard error
};

/// Starts this program again as a child process, which inherits no descriptors but the standard ones and
/// those in `options`. The caller must reap it.
/// Thread-safe: no. Where only POSIX is at hand, a socket that another thread opens meanwhile may be
/// inherited. Real-time safe: no.
std::optional<pid_t> spawn_self(const ChildOptions& options);

/// Makes the calling process end when its parent does, even if its main thread hangs.
/// Thread-safe: yes. Real-time safe: no.
void exit_with_parent();

}  // namespace weft::platform
