#include "platform/spawner.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>

extern "C" char** environ;  // NOLINT(readability-redundant-declaration): POSIX puts it in no header

namespace weft::platform {

std::optional<pid_t> Spawner::spawn(const std::filesystem::path& program, const ChildOptions& options) {
  if (options.discard_output)
    posix_spawn_file_actions_addopen(&actions_, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  posix_spawn_file_actions_adddup2(&actions_, STDERR_FILENO, STDOUT_FILENO);
  return spawn(program, {options.name, options.argument}, std::nullopt);
}

std::optional<pid_t> Spawner::spawn(const std::filesystem::path& program, std::vector<std::string> command,
                                    std::optional<std::vector<std::string>> environment) {
  const auto pointers_to = [](std::vector<std::string>& words) {
    std::vector<char*> pointers(words.size() + 1);
    for (size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();
    return pointers;
  };
  pid_t child = 0;
  errno = posix_spawn(&child, program.c_str(), &actions_, nullptr, pointers_to(command).data(),
                      environment ? pointers_to(*environment).data() : environ);
  return errno == 0 ? std::optional(child) : std::nullopt;
}

}  // namespace weft::platform
