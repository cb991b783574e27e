#pragma once

#include <condition_variable>
#include <filesystem>
#include <memory>
#include <mutex>
#include <utility>

#include "device/backends.h"

namespace weft {

/// Keeps a sound device open: opens it, notices when it has gone, and looks for it again. Any call into a
/// sound system may block, so `run` has a thread of its own, and the control thread only reads its reports.
class DeviceSupervisor {
 public:
  /// What the control thread needs of a DeviceError. Copies of an exception share their text, in a way that
  /// ThreadSanitizer cannot follow.
  struct Failure {
    DeviceError::Cause cause;
    std::string text;
    int device_rate_hz = 0;
  };

  /// What has happened, for the control thread.
  struct Report {
    std::optional<DeviceState> device;  ///< nothing while there is none
    std::optional<Failure> error;       ///< why the last attempt to open one failed
    std::vector<std::string> notices;   ///< for the clients and the log, since the last report
    bool attempted = false;             ///< the first attempt has ended
  };

  DeviceSupervisor(DeviceRequest request, std::shared_ptr<UserWiring> wiring)
      : request_(std::move(request)), wiring_(std::move(wiring)), link_(request_.channels) {}

  /// Returns once `stop` has been called, and the device is closed.
  void run();

  // Any thread
  AudioLink& link() { return link_; }
  /// Waits up to `seconds` for the first attempt to end.
  void wait_for_first_attempt(double seconds);
  Report take_report();
  /// From now on, only a device at this rate will do. Until then no second attempt is made.
  void fix_rate(int rate_hz);
  /// Threads that help the device's to render, and so need its priority.
  void set_helpers(std::vector<platform::ThreadId> helpers);
  /// Waits up to `seconds` for `run` to return. False if it is stuck.
  bool stop(double seconds);

 private:
  /// Returns null if that fails.
  std::unique_ptr<Device> try_to_open();
  /// Returns once the device has gone, or `stop` has been called.
  void supervise(Device& device);
  [[nodiscard]] bool has_stalled(const DeviceState& state, AudioLink::Clock::time_point started) const;
  void publish(const DeviceState& state);
  void wait_until_next_attempt();
  /// Returns false while it cannot be done yet.
  bool raise_priorities();

  // The supervisor's thread only
  DeviceRequest request_;
  std::shared_ptr<UserWiring> wiring_;
  std::vector<std::string> opening_warnings_;
  std::optional<std::filesystem::file_time_type> hotplug_at_last_attempt_;
  bool real_time_advice_given_ = false;

  AudioLink link_;
  std::atomic<bool> stopping_ = false;
  std::atomic<int> fixed_rate_hz_ = 0;
  std::mutex mutex_;  ///< for all below
  std::condition_variable changed_;
  Report report_;
  std::vector<platform::ThreadId> helpers_;
  bool finished_ = false;
};

}  // namespace weft
