#pragma once

#include <array>
#include <atomic>
#include <variant>

#include "device/device.h"
#include "platform/waitable_counter.h"

namespace weft {

/// The memory that the server shares with the driver, the child process that holds the sound device.
struct DriverMemory {
  using Outcome = std::variant<DeviceState, DeviceError>;

  /// Maps the memory behind `descriptor`, and constructs nothing. Throws Refusal.
  static void* map(int descriptor);

  /// The server writes the request before it starts the driver.
  void write_request(const DeviceRequest& request);
  [[nodiscard]] DeviceRequest read_request() const;
  /// The driver then writes how opening went, and sets `outcome_written`.
  void write_outcome(const Outcome& outcome);
  [[nodiscard]] Outcome read_outcome() const;

  std::atomic<bool> outcome_written = false;
  std::atomic<bool> start_requested = false;
  std::atomic<bool> stop_requested = false;

  // For each buffer, the driver writes `frames`, `underruns` and `in`, and increments `buffers_requested`.
  // The server's audio thread then writes `out`, and brings `buffers_rendered` up to the same count.
  platform::WaitableCounter buffers_requested, buffers_rendered;
  int frames = 0;
  int underruns = 0;  ///< since the last buffer
  // These are left uninitialised, so that only the pages in use take memory.
  std::array<float, size_t{limits::kMaxBlockFrames} * limits::kMaxInputs> in;
  std::array<float, size_t{limits::kMaxBlockFrames} * limits::kMaxChannels> out;

 private:
  /// Holds the request and then the outcome, as CBOR, since neither may hold a pointer here.
  std::array<uint8_t, 65536> message_;
  size_t message_bytes_ = 0;
};

}  // namespace weft
