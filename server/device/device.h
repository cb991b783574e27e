#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/audio.h"
#include "base/limits.h"
#include "base/refusal.h"

namespace weft {

/// Supplies the samples that a device plays.
class AudioSource {
 public:
  virtual ~AudioSource() = default;
  /// Writes `frames` interleaved frames to `out`, on the audio thread. `underran` is true if the device ran
  /// out of samples before this call.
  virtual void fill(InputChannel in, float* out, int frames, bool underran) = 0;
  /// Asks for real-time priority for any helper threads of the source. Called on the control thread.
  virtual void raise_priority() {}
};

/// Why a device could not be opened or started.
struct DeviceError : Refusal {
  using Refusal::Refusal;

  bool temporary = false;  ///< the device is absent or busy, so a later try may succeed
  int device_rate_hz = 0;  ///< the rate that the device needs, if it refused the requested one
};

/// An open sound device. It exists only in the driver's process, which exits without destroying it.
class Device {
 public:
  virtual ~Device() = default;

  [[nodiscard]] virtual std::string name() const = 0;
  [[nodiscard]] virtual int sample_rate() const = 0;
  /// Empty if no input is open.
  [[nodiscard]] virtual std::string input_name() const { return {}; }
  /// Throws DeviceError.
  virtual void start(AudioSource& source) = 0;
  [[nodiscard]] virtual bool playing() const = 0;
  virtual void stop() = 0;
};

struct DeviceRequest {
  std::optional<std::string> name;
  std::optional<int> sample_rate;  ///< if unset, 48 kHz where the device supports it, else its own rate
  int block_frames = 256;
  int channels = 2;
  /// A device's name, or "none". If unset, the output device's own input is opened on JACK, and elsewhere
  /// only if `input_wanted` or `input_channel` is set.
  std::optional<std::string> input;
  bool input_wanted = false;         ///< the scene uses live input
  std::optional<int> input_channel;  ///< counted from 1
};

/// Opens the named device, or if none is named, the first default device that works. Throws DeviceError.
std::unique_ptr<Device> open_device(const DeviceRequest& request);
/// Call this before exiting, even if `open_device` failed: PortAudio connects to any running JACK server, and
/// JACK stalls when a client exits without disconnecting. It hangs or aborts if that server has died.
void close_sound_system();

struct DeviceInfo {
  std::string api;  ///< "ALSA", "JACK"
  std::string name;
  int outputs = 0;
  int inputs = 0;
  int sample_rate = 0;
  int index = 0;           ///< PortAudio's
  bool preferred = false;  ///< it is the default output of its API

  [[nodiscard]] std::string full_name() const { return api + ":" + name; }
};

/// The devices that PortAudio finds, in the order in which `open_device` would try them.
std::vector<DeviceInfo> list_devices();

}  // namespace weft
