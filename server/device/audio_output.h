#pragma once

#include <thread>

#include "device/fallback_clock.h"
#include "device/supervisor.h"

namespace weft {

/// The sound output, as the control thread sees it. The source is rendered by a device if there is one, and
/// by the system's clock while there is none. All calls are for the control thread.
class AudioOutput {
 public:
  /// Waits for the first attempt to open the device. Throws Refusal if a device that was asked for by name is
  /// there but cannot do what is asked. `wiring` may come from an earlier AudioOutput.
  AudioOutput(const DeviceRequest& request, std::shared_ptr<UserWiring> wiring);
  AudioOutput(const AudioOutput&) = delete;
  AudioOutput& operator=(const AudioOutput&) = delete;
  ~AudioOutput();

  /// As of the last `poll`. Its name is "null" while there is no device.
  [[nodiscard]] const DeviceState& state() const { return state_; }
  [[nodiscard]] int sample_rate() const { return null_state_.sample_rate; }
  /// The live inputs that are open, or that may open when the device appears.
  [[nodiscard]] int inputs() const { return inputs_; }
  [[nodiscard]] uint64_t xruns() const { return supervisor_->link().xruns() - xruns_before_start_; }

  /// `source`, and the threads that help it to render, must stay alive until `stop`.
  void start(AudioSource& source, std::vector<platform::ThreadId> helpers);
  /// Closes the device for good.
  void stop();

  /// Returns notices for the clients, such as of a device that has gone or come back.
  std::vector<std::string> poll();
  /// True if the user chose no rate, and the device now needs another than the engine's.
  [[nodiscard]] bool needs_restart() const { return needs_restart_; }

 private:
  std::vector<std::string> take(DeviceSupervisor::Report report);

  bool rate_is_users_;
  /// Shared with its thread, which is left behind if it is stuck in a sound system at the end.
  std::shared_ptr<DeviceSupervisor> supervisor_;
  std::thread supervisor_thread_;
  std::optional<FallbackClock> fallback_;
  DeviceState null_state_;
  DeviceState state_;
  int inputs_ = 0;
  uint64_t xruns_before_start_ = 0;
  std::string last_error_;  ///< so that each is reported only once
  bool needs_restart_ = false;
};

}  // namespace weft
