#pragma once

#include <atomic>

#include "device/audio_link.h"
#include "device/portaudio/output_plan.h"

namespace weft {

/// An open PortAudio stream. Only the driver's process has one (see driver.h), and never destroys it.
class PortAudioStream {
 public:
  /// Supplies each buffer, on PortAudio's thread. `underran` says that the device ran dry before it.
  class Source {
   public:
    virtual ~Source() = default;
    /// Returns the layout's channels, interleaved, or null for silence.
    virtual const float* next_buffer(InputBuffer in, int frames, bool underran) = 0;
  };

  /// Opens the device that the request names exactly, or the default. Throws DeviceError.
  explicit PortAudioStream(const DeviceRequest& request);
  PortAudioStream(const PortAudioStream&) = delete;
  PortAudioStream& operator=(const PortAudioStream&) = delete;

  [[nodiscard]] const DeviceState& state() const { return state_; }
  /// Throws DeviceError.
  void start(Source& source);
  [[nodiscard]] bool playing() const;
  void stop();

  struct Choice;

 private:
  void open(const Choice& output, std::optional<Choice> input, const DeviceRequest& request);
  void fill(const float* in, float* out, int frames, bool underran);

  DeviceState state_;
  OutputPlan plan_;
  int channels_;
  int first_input_;
  int inputs_;
  void* stream_ = nullptr;
  std::atomic<Source*> source_ = nullptr;
};

/// Call this before exiting, even if no stream opened: PortAudio connects to any running JACK server, and
/// JACK stalls when a client exits without disconnecting. It hangs or aborts if that server has died.
void close_portaudio();

/// The defaults first.
std::vector<DeviceInfo> list_portaudio_devices();

}  // namespace weft
