#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/limits.h"
#include "base/refusal.h"

namespace weft {

/// What the user asks of a sound device.
struct DeviceRequest {
  std::optional<std::string> name;
  /// If unset, 48 kHz where the device offers a choice, else its own rate.
  std::optional<int> sample_rate;
  bool rate_is_users = false;  ///< the user gave the rate; otherwise it is just the one that the engine has
  int block_frames = 256;
  std::optional<double> latency_ms;
  std::string client_name = "weft";
  bool connect = true;  ///< on JACK and PipeWire: wire the ports to the device

  int channels = 2;
  /// The speaker that each channel is for, such as "FL". Empty if the layout's channels are only numbered.
  std::vector<std::string> positions;
  std::vector<int> outputs;  ///< the device's output for each channel, from 0. Empty to choose by position.

  std::optional<std::string> input;  ///< a device's name, or "none"; by default the output device
  bool input_wanted = false;         ///< the scene or an option asks for live input
  bool input_required = false;       ///< an option does, so the device must not open without it
  int first_input = 0;               ///< the device's channel that is `input:1`, from 0
  int inputs = 1;

  [[nodiscard]] bool input_refused() const;
};

/// Why a device could not be opened.
struct DeviceError : Refusal {
  enum class Cause {
    kAbsent,      ///< there is no such device or server, so another may be tried without a word
    kBusy,        ///< it is there but did not start, and a later try may succeed
    kUnsuitable,  ///< it cannot do what is asked
  };

  template <typename... Args>
  DeviceError(Cause why, fmt::format_string<Args...> text, Args&&... args)
      : Refusal(Fault::kValue, text, std::forward<Args>(args)...), cause(why) {}

  /// The error for a device that runs only at `device_rate_hz`.
  static DeviceError wrong_rate(const std::string& device, int wanted_rate_hz, int device_rate_hz);

  Cause cause;
  int device_rate_hz = 0;                 ///< set by `wrong_rate`
  std::vector<std::string> alternatives;  ///< with kAbsent: the full names of the devices that there are
};

/// Throws DeviceError unless `device`, which runs at `rate_hz`, suits the request and the engine.
void check_device_rate(const std::string& device, int rate_hz, const DeviceRequest& request);

/// A line of `weftd devices`.
struct DeviceInfo {
  std::string api;  ///< "JACK", "PipeWire", "ALSA"
  std::string name;
  int outputs = 0;
  int inputs = 0;
  int sample_rate = 0;                 ///< its own
  std::vector<int> rates;              ///< all that it offers, if there are others
  std::vector<std::string> positions;  ///< of its outputs, if it tells
  bool preferred = false;              ///< it is the default output of its API
  bool busy = false;                   ///< another program holds it

  [[nodiscard]] std::string full_name() const { return api + ":" + name; }
};

/// Whether `wanted` is "API:NAME" or NAME of that device, in any letter case.
bool names_device(const std::string& wanted, const std::string& api, const std::string& name);
/// Whether `wanted` is just `api`, which stands for its default device.
bool names_api(const std::string& wanted, const std::string& api);

/// "JACK:system, channel 2"
std::string describe_input(const std::string& device, const DeviceRequest& request);

/// What an open device is like at present.
struct DeviceState {
  std::string name;  ///< "JACK:system"
  int sample_rate = 0;
  int block_frames = 0;
  bool has_input = false;
  std::string input_name;      ///< the device that it comes from, if any
  bool input_wired = false;    ///< to that, or to anything else
  double latency_seconds = 0;  ///< from the start of a buffer's cycle until its first frame leaves the device
  /// What the user must know about the way that it is set up, such as channels that have no output.
  std::vector<std::string> warnings;
};

/// An open sound device, of any back end. It calls AudioLink::render on a thread of its own from when it is
/// opened until it is destroyed. Its methods, and its destructor, may block, and are for DeviceSupervisor's
/// thread.
class Device {
 public:
  virtual ~Device() = default;

  /// Follows changes in the sound system. Returns nothing once the device has gone.
  virtual std::optional<DeviceState> poll(double now_seconds) = 0;
};

}  // namespace weft
