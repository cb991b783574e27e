#pragma once

#include <memory>
#include <string>

#include "base/warnings.h"

namespace weft::test {

/// While it lives, it keeps what the server in this process logs, and the warnings that nobody else takes.
class WarningLog {
 public:
  WarningLog();
  WarningLog(const WarningLog&) = delete;
  WarningLog& operator=(const WarningLog&) = delete;
  ~WarningLog();

  /// What has come since the last call, a line each.
  std::string take();

 private:
  struct Capture;
  std::unique_ptr<Capture> capture_;
  WarningCollector warnings_;
};

}  // namespace weft::test
