#include "device/quiet_stderr.h"

#include <spdlog/spdlog.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdio>

#include "base/text.h"

namespace weft {

QuietStderr::QuietStderr() : saved_(dup(STDERR_FILENO)), capture_(memfd_create("stderr", MFD_CLOEXEC)) {
  if (saved_ >= 0 && capture_ >= 0) dup2(capture_, STDERR_FILENO);
}

QuietStderr::~QuietStderr() {
  std::fflush(stderr);
  dup2(saved_, STDERR_FILENO);
  std::string text(32768, '\0');
  text.resize(static_cast<size_t>(std::max<ssize_t>(pread(capture_, text.data(), text.size(), 0), 0)));
  for (const std::string_view line : split_lines(text))
    spdlog::debug("sound system: {}", printable(line, 300));
  close(saved_);
  close(capture_);
}

}  // namespace weft
