#pragma once

#include <array>
#include <atomic>
#include <string>
#include <string_view>

#include "base/limits.h"
#include "platform/waitable_counter.h"

namespace weft {

/// The memory that the server shares with the driver, the child process that holds the sound device.
struct DriverMemory {
  /// A string that holds no pointer. Longer text is cut off.
  struct Text {
    void set(std::string_view text) { bytes[text.copy(bytes.data(), bytes.size() - 1)] = 0; }
    [[nodiscard]] std::string get() const { return bytes.data(); }
    std::array<char, 2048> bytes{};
  };

  enum class State {
    kOpening,
    kOpen,
    kUnavailable,  ///< the device is absent or busy, so a later try may succeed
    kUnsuitable,   ///< the device is there, but cannot do what is asked
    kWrongRate,    ///< the device is there, but runs only at `Result::sample_rate`
  };

  /// A DeviceRequest, which the server writes before it starts a driver. Empty text or 0 means "not set".
  struct Request {
    Text name, input;
    int sample_rate = 0;
    int block_frames = 0;
    int channels = 0;
    int input_channel = 0;
    bool input_wanted = false;
  };

  /// The outcome of opening the device. The driver writes it before it moves `state` on from kOpening.
  struct Result {
    Text name, input_name, error;
    int sample_rate = 0;
  };

  /// Maps the memory behind `descriptor`, and constructs nothing. Throws Refusal.
  static void* map(int descriptor);

  Request request;
  Result result;
  std::atomic<State> state = State::kOpening;
  std::atomic<bool> audio_thread_running = false;
  std::atomic<bool> stop_requested = false;

  // For each buffer, the driver writes `frames`, `underran` and `in`, and increments `buffers_requested`.
  // The server's audio thread then writes `out`, and brings `buffers_rendered` up to the same count.
  platform::WaitableCounter buffers_requested, buffers_rendered;
  int frames = 0;
  bool underran = false;
  // These are left uninitialised, so that only the pages in use take memory.
  std::array<float, limits::kMaxBlockFrames> in;
  std::array<float, size_t{limits::kMaxBlockFrames} * limits::kMaxChannels> out;
};

}  // namespace weft
