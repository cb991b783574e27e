#pragma once

#include <thread>
#include <vector>

#include "device/audio_link.h"

namespace weft {

/// The null device: a thread that renders by the system's clock whenever no device asks for sound, so that
/// the instruments, the streams and the recording go on. While a device plays, it wakes twice a second.
class FallbackClock {
 public:
  /// Starts the thread. With `device_expected`, it first gives a device time to ask for a buffer.
  FallbackClock(AudioLink& link, int sample_rate, int block_frames, bool device_expected);
  FallbackClock(const FallbackClock&) = delete;
  FallbackClock& operator=(const FallbackClock&) = delete;
  ~FallbackClock();

 private:
  void run(bool device_paced);
  [[nodiscard]] AudioLink::Clock::duration duration_of(int64_t frames) const;

  AudioLink& link_;
  int sample_rate_;
  int block_frames_;
  std::vector<float> discarded_;
  platform::WaitableCounter stop_;
  std::thread thread_;
};

}  // namespace weft
