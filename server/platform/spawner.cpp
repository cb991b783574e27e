#include "platform/spawner.h"

#include <fcntl.h>
#include <unistd.h>

#include <array>

extern "C" char** environ;  // NOLINT(readability-redundant-declaration): POSIX puts it in no header

namespace weft::platform {

std::optional<pid_t> Spawner::spawn(const std::filesystem::path& program, const ChildOptions& options) {
  if (options.discard_output)
    posix_spawn_file_actions_addopen(&actions_, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  posix_spawn_file_actions_adddup2(&actions_, STDERR_FILENO, STDOUT_FILENO);
  std::string name = options.name;
  std::string argument = options.argument;
  const std::array<char*, 3> arguments = {name.data(), argument.data(), nullptr};
  pid_t child = 0;
  if (posix_spawn(&child, program.c_str(), &actions_, nullptr, arguments.data(), environ) != 0)
    return std::nullopt;
  return child;
}

}  // namespace weft::platform
