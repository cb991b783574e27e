#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/audio.h"
#include "base/limits.h"
#include "base/refusal.h"

namespace weft {

/// What a device plays. Called on the audio thread.
class AudioSource {
 public:
  virtual ~AudioSource() = default;
  /// Writes `frames`, interleaved. `underran` says that the device ran dry before this call.
  virtual void fill(InputChannel in, float* out, int frames, bool underran) = 0;
  /// From another thread: asks for real-time priority for any threads of its own.
  virtual void raise_priority() {}
};

/// Why a device does not play.
struct DeviceTrouble : Refusal {
  using Refusal::Refusal;

  bool may_pass = false;  ///< it is absent or busy
  int own_rate = 0;       ///< if the rate is the trouble
};

/// An open output. Only the driver's process has one, and never destroys it.
class Device {
 public:
  virtual ~Device() = default;

  [[nodiscard]] virtual std::string name() const = 0;
  [[nodiscard]] virtual int sample_rate() const = 0;
  /// Empty if no input is open.
  [[nodiscard]] virtual std::string input_name() const { return {}; }
  /// Throws DeviceTrouble.
  virtual void start(AudioSource& source) = 0;
  [[nodiscard]] virtual bool playing() const = 0;
  virtual void stop() = 0;
};

struct DeviceRequest {
  std::optional<std::string> name;
  std::optional<int> sample_rate;  ///< if open: 48 kHz where the device has it, else the device's own
  int block_frames = 256;
  int channels = 2;
  /// A device's name, or "none". If open: the output device's own input, on JACK or where it is `wanted`.
  std::optional<std::string> input;
  bool input_wanted = false;
  std::optional<int> input_channel;  ///< from 1
};

/// The named device and no other; or with no name, the best one that works. Throws DeviceTrouble.
std::unique_ptr<Device> open_device(const DeviceRequest& request);
/// Even a failed `open_device` has joined any JACK server, which stalls on a client that just vanishes. If
/// that server has died, this hangs or aborts.
void leave_sound_system();

struct DeviceInfo {
  std::string api;  ///< "ALSA", "JACK"
  std::string name;
  int outputs = 0;
  int inputs = 0;
  int sample_rate = 0;
  int index = 0;
  bool preferred = false;  ///< its API's default

  [[nodiscard]] std::string full_name() const { return api + ":" + name; }
};

/// The devices that PortAudio finds, those that `open_device` would try first at the front.
std::vector<DeviceInfo> list_devices();

}  // namespace weft
