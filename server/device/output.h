#pragma once

#include <filesystem>

#include "base/stoppable_thread.h"
#include "device/driver_process.h"

namespace weft {

/// Runs the audio thread, and supervises the sound device that paces it. While there is no device, the
/// system's clock paces the thread and the device is looked for again. All calls are for the control thread.
class Output {
 public:
  /// Waits for the first attempt to open the device. Throws Refusal if a device that was asked for by name is
  /// there but cannot do what is asked.
  explicit Output(DeviceRequest request);

  /// The device's name, or "null" while there is no device.
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::string& input_name() const { return input_name_; }
  [[nodiscard]] int sample_rate() const { return *request_.sample_rate; }
  /// Whether an input is open, or may open when the device appears.
  [[nodiscard]] bool has_input() const { return has_input_; }

  /// Starts the audio thread. `source` must stay alive until `stop`.
  void start(AudioSource& source);
  void stop() { audio_thread_.stop(); }

  /// Notices a device that has gone or come back. Returns a notice for the clients, or an empty string.
  std::string poll(double now_seconds);
  /// True if the server began at the default rate for lack of a device, and a device has now appeared that
  /// needs another rate.
  [[nodiscard]] bool needs_restart() const { return needs_restart_; }

 private:
  enum class Phase {
    kNull,     ///< the null device was asked for, so no driver ever runs
    kOpening,  ///< a driver is opening the device, and is killed at the deadline
    kPlaying,  ///< the device counts as lost if it has asked for no buffer by the deadline
    kWaiting,  ///< there is no device, and the next try is due at the deadline
  };

  void run_audio_thread(AudioSource& source, const std::atomic<bool>& stop, int rate_hz, bool device_paced);
  void request_real_time();

  void begin_opening(double now_seconds);
  void begin_waiting(double now_seconds);
  // One for each phase. Those that return text return a notice, as `poll` does.
  std::string poll_opening(double now_seconds);
  std::string poll_playing(double now_seconds);
  void poll_waiting(double now_seconds);

  DeviceRequest request_;
  bool any_rate_allowed_ = !request_.sample_rate;
  DriverProcess driver_;
  AudioSource* source_ = nullptr;
  Phase phase_ = Phase::kNull;
  double deadline_seconds_ = 0;
  double next_search_seconds_ = 0;
  std::optional<std::filesystem::file_time_type> hotplug_at_last_try_;
  uint32_t buffers_at_last_poll_ = 0;
  std::string name_ = "null";
  std::string input_name_;
  std::string last_error_;  ///< so that each error is reported only once
  bool has_input_ = false;
  bool needs_restart_ = false;
  bool real_time_requested_ = false;
  StoppableThread audio_thread_;
};

}  // namespace weft
