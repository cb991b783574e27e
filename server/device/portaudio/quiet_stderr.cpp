#include "device/portaudio/quiet_stderr.h"

#include <spdlog/spdlog.h>
#include <unistd.h>

#include <cstdio>

#include "base/text.h"

namespace weft {

QuietStderr::QuietStderr() : saved_stderr_(dup(STDERR_FILENO)), capture_(platform::ScratchFile::create()) {
  if (saved_stderr_ >= 0 && capture_) dup2(capture_->descriptor(), STDERR_FILENO);
}

QuietStderr::~QuietStderr() {
  std::fflush(stderr);
  dup2(saved_stderr_, STDERR_FILENO);
  close(saved_stderr_);
  if (!capture_) return;
  std::string text(32768, '\0');
  const ssize_t size = pread(capture_->descriptor(), text.data(), text.size(), 0);
  text.resize(static_cast<size_t>(std::max<ssize_t>(size, 0)));
  for (const std::string_view line : split_lines(text))
    spdlog::debug("sound system: {}", printable(line, 300));
}

}  // namespace weft
