#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace weft {

/// What a device plays. Called on the audio thread.
class AudioSource {
 public:
  virtual ~AudioSource() = default;
  /// Writes `frames`, interleaved. `underran` says that the device ran dry before this call.
  virtual void fill(float* out, int frames, bool underran) = 0;
};

/// An open output. Destroying it stops it.
class Device {
 public:
  virtual ~Device() = default;

  [[nodiscard]] virtual std::string name() const = 0;
  [[nodiscard]] virtual int sample_rate() const = 0;
  /// `source` must outlive the device. Throws Refusal.
  virtual void start(AudioSource& source) = 0;
};

struct DeviceRequest {
  static constexpr int kUsualRate = 48000;

  std::optional<std::string> name;
  std::optional<int> sample_rate;  ///< if open: 48 kHz where the device has it, else the device's own
  int block_frames = 256;
  int channels = 2;
};

/// The named device and no other; or with no name, the best one that works, and failing that the null
/// device. Throws Refusal.
std::unique_ptr<Device> open_device(const DeviceRequest& request);

/// Plays nothing, at the pace of the system's clock.
std::unique_ptr<Device> open_null_device(const DeviceRequest& request);

struct DeviceInfo {
  std::string api;  ///< "ALSA", "JACK"
  std::string name;
  int channels = 0;
  int sample_rate = 0;
  int index = 0;
  bool preferred = false;  ///< its API's default

  [[nodiscard]] std::string full_name() const { return api + ":" + name; }
};

/// The outputs that PortAudio finds, those that `open_device` would try first at the front.
std::vector<DeviceInfo> list_devices();

}  // namespace weft
