#pragma once

#include <filesystem>
#include <thread>

#include "device/driver.h"

namespace weft {

/// The audio thread, and the watch over its device. While the device is away the thread keeps time by the
/// system's clock, and the device is looked for. All calls are for the control thread.
class Output {
 public:
  /// Waits for the first verdict on the device. Throws Refusal if a named one is there but cannot be used.
  explicit Output(DeviceRequest request);

  /// "null" while there is none.
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const std::string& input_name() const { return input_name_; }
  [[nodiscard]] int sample_rate() const { return *request_.sample_rate; }
  /// Whether an input is open, or may come with the device.
  [[nodiscard]] bool has_input() const { return has_input_; }

  /// `source` must be there until `stop`.
  void start(AudioSource& source);
  void stop() { thread_ = {}; }

  /// Returns what the clients should be told, if anything.
  std::string poll(double now_seconds);
  /// No rate was asked for, and the device has come with another than the one that was guessed.
  [[nodiscard]] bool needs_restart() const { return needs_restart_; }

 private:
  enum class Phase { kNull, kOpening, kPlaying, kWaiting };

  void keep_time(AudioSource& source, const std::stop_token& stop, int rate, bool driven);
  void launch(double now_seconds);
  std::string take_verdict(double now_seconds);
  std::string watch(double now_seconds);
  void wait(double now_seconds);
  void ask_for_real_time();

  DeviceRequest request_;
  bool rate_open_ = !request_.sample_rate;
  Driver driver_;
  AudioSource* source_ = nullptr;
  Phase phase_ = Phase::kNull;
  double deadline_seconds_ = 0;
  double search_seconds_ = 0;
  std::filesystem::file_time_type plugged_;
  uint32_t last_asked_ = 0;
  std::string name_ = "null";
  std::string input_name_;
  std::string trouble_;
  bool has_input_ = false;
  bool needs_restart_ = false;
  bool asked_for_real_time_ = false;
  std::jthread thread_;
};

}  // namespace weft
