#pragma once

#include <sys/types.h>

#include <optional>
#include <vector>

#include "device/device.h"
#include "device/driver_memory.h"

namespace weft {

/// Starts and kills the driver (see driver.h), and owns the memory that is shared with it. That memory stays
/// in place from one driver to the next, so the audio thread can keep using it. All else is for the control
/// thread.
class DriverProcess {
 public:
  /// Starts no process yet. Throws Refusal.
  DriverProcess();
  DriverProcess(const DriverProcess&) = delete;
  DriverProcess& operator=(const DriverProcess&) = delete;
  /// Gives the driver up to a second to close the device, and then kills it.
  ~DriverProcess();

  /// Kills any running driver and starts a new one. It returns at once; the outcome appears in `shared()`.
  void launch(const DeviceRequest& request);
  void kill();
  /// Also reaps the drivers that have ended.
  [[nodiscard]] bool alive();
  [[nodiscard]] DriverMemory& shared() const { return *shared_; }

 private:
  int memory_descriptor_;
  DriverMemory* shared_;
  std::optional<pid_t> process_;
  /// Killed but not yet reaped. One may be stuck in the kernel, so the server never waits for them.
  std::vector<pid_t> killed_;
};

}  // namespace weft
