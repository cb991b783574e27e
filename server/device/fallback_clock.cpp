#include "device/fallback_clock.h"

#include <utility>

namespace weft {

FallbackClock::FallbackClock(AudioLink& link, int sample_rate, int block_frames, bool device_expected)
    : link_(link),
      sample_rate_(sample_rate),
      block_frames_(block_frames),
      discarded_(static_cast<size_t>(block_frames) * link.channels()),
      thread_([this, device_expected] { run(device_expected); }) {}

FallbackClock::~FallbackClock() {
  stop_.store_and_wake(1);
  thread_.join();
}

AudioLink::Clock::duration FallbackClock::duration_of(int64_t frames) const {
  return std::chrono::seconds(frames / sample_rate_) +
         std::chrono::nanoseconds(frames % sample_rate_ * 1'000'000'000 / sample_rate_);
}

void FallbackClock::run(bool device_paced) {
  using Clock = AudioLink::Clock;
  platform::set_thread_name("weft-null");
  // When the device is later than this, the system's clock takes over, and the missed blocks are rendered.
  const Clock::duration max_device_delay = duration_of(sample_rate_ / 2 + block_frames_);
  Clock::time_point last_request = link_.last_request_time();
  Clock::time_point origin = Clock::now();
  int64_t frames_since_origin = 0;
  while (true) {
    const Clock::time_point due = origin + duration_of(frames_since_origin);
    if (stop_.wait_for_change(0, device_paced ? due + max_device_delay : due)) return;
    if (const Clock::time_point request = link_.last_request_time(); request != last_request) {
      origin = last_request = request;
      frames_since_origin = link_.last_request_frames();
      device_paced = true;
      continue;
    }
    // After a long gap, such as a stopped process, skip the missed time instead of racing through it.
    const bool too_far_behind = Clock::now() > due + 2 * max_device_delay;
    if (too_far_behind) origin = Clock::now() - duration_of(frames_since_origin);
    if (link_.render_unheard({{}, discarded_.data(), block_frames_})) {
      if (std::exchange(device_paced, false) || too_far_behind) link_.count_xruns();
      frames_since_origin += block_frames_;
    } else {  // the device is not late: its buffer is taking this long to render
      origin = Clock::now();
      frames_since_origin = 0;
      device_paced = true;
    }
  }
}

}  // namespace weft
