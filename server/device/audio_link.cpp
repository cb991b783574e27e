#include "device/audio_link.h"

#include <algorithm>
#include <thread>

namespace weft {

void AudioLink::attach(AudioSource& source) {
  source_ = &source;
  notify();
}

void AudioLink::detach() {
  source_ = nullptr;
  while (rendering_) std::this_thread::yield();
}

bool AudioLink::try_fill(const AudioBlock& block) {
  if (!attached() || rendering_.exchange(true)) return false;
  AudioSource* source = source_;  // read again, as `detach` may have run just before the flag was set
  if (source != nullptr) source->fill(block);
  rendering_ = false;
  return source != nullptr;
}

void AudioLink::render(const AudioBlock& block) {
  last_request_time_.store(Clock::now(), std::memory_order_relaxed);
  const bool resized = last_request_frames_.exchange(block.frames, std::memory_order_relaxed) != block.frames;
  if (!thread_known_) {
    platform::set_thread_name("weft-audio");
    device_thread_ = platform::current_thread();
    thread_known_ = true;
    notify();
  } else if (resized) {
    notify();
  }
  device_rendering_.store(true, std::memory_order_relaxed);
  if (!try_fill(block)) std::fill_n(block.out, static_cast<size_t>(block.frames) * channels_, 0.0F);
  device_rendering_.store(false, std::memory_order_relaxed);
}

void AudioLink::notify() { events_.store_and_wake(++notifications_); }

void AudioLink::wait_for_event(double seconds) {
  events_.wait_for_change(events_seen_, Clock::now() + std::chrono::duration_cast<Clock::duration>(
                                                           std::chrono::duration<double>(seconds)));
  events_seen_ = events_.load();
}

}  // namespace weft
