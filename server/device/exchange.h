#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <string_view>

#include "base/futex.h"
#include "base/limits.h"

namespace weft {

/// The memory that the server shares with its driver: the child process that holds the sound device.
/// PortAudio hangs or aborts when a device goes away, and a process can be killed and made anew.
struct Exchange {
  static constexpr int kDescriptor = 3;  ///< in the driver

  struct Text {
    void set(std::string_view text) { bytes[text.copy(bytes.data(), bytes.size() - 1)] = 0; }
    [[nodiscard]] std::string get() const { return bytes.data(); }
    std::array<char, 2048> bytes;
  };
  enum class State {
    kOpening,
    kPlaying,
    kAbsent,     ///< or busy: it may yet come
    kUnfit,      ///< it is there, but cannot do what is asked
    kOtherRate,  ///< the same, because it runs only at `sample_rate`
  };

  // What the server asks for; see DeviceRequest. Empty and 0 leave a choice open.
  Text wanted_name, wanted_input;
  int wanted_rate, block_frames, channels, input_channel;
  bool input_wanted;
  std::atomic<bool> serving, stopping;

  // The driver's verdict, which `state` publishes
  Text name, input_name, trouble;
  int sample_rate;
  std::atomic<State> state;

  // For each buffer, the driver fills `in` and raises `asked`; the server fills `out` and has `answered`
  // follow.
  Futex asked, answered;
  int frames;
  bool underran;
  std::array<float, limits::kMaxBlockFrames> in;
  std::array<float, size_t{limits::kMaxBlockFrames} * limits::kMaxChannels> out;
};

}  // namespace weft
