#pragma once

#include <sys/types.h>

#include <memory>
#include <vector>

#include "device/device.h"
#include "device/exchange.h"

namespace weft {

/// `weftd` with this as its only argument must call `run_driver`.
constexpr std::string_view kDriverArgument = "--be-the-driver";
[[noreturn]] void run_driver();

/// The server's end of the driver, for the control thread. The exchange outlasts each process.
class Driver {
 public:
  /// Throws Refusal.
  Driver();
  Driver(const Driver&) = delete;
  Driver& operator=(const Driver&) = delete;
  /// Gives the process a moment to close the device.
  ~Driver();

  /// In place of any process that there is. It does not wait for the verdict.
  void launch(const DeviceRequest& request);
  void kill();
  [[nodiscard]] bool alive();
  [[nodiscard]] Exchange& exchange() const { return *exchange_; }

 private:
  int descriptor_;
  Exchange* exchange_;
  pid_t process_ = 0;
  std::vector<pid_t> dying_;  ///< one that is stuck in the kernel must not hold the server up
};

}  // namespace weft
