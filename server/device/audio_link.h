#pragma once

#include <atomic>
#include <chrono>
#include <optional>

#include "base/audio.h"
#include "platform/thread.h"
#include "platform/waitable_counter.h"

namespace weft {

/// One buffer to render.
struct AudioBlock {
  InputBuffer in;
  float* out;  ///< interleaved, in the layout's channels
  int frames;
  /// How long ago the buffer's cycle began, if the sound server tells.
  std::optional<double> cycle_age_seconds;
};

/// Supplies the samples that a device plays.
class AudioSource {
 public:
  virtual ~AudioSource() = default;
  /// Called on the audio thread.
  virtual void fill(const AudioBlock& block) = 0;
};

/// Where the threads that want sound meet the source. There are two: the device's, and while the device is
/// silent, FallbackClock's. Whichever is inside `render` is "the audio thread". Neither ever waits for the
/// other, and no method but `detach` and `wait_for_event` blocks.
class AudioLink {
 public:
  using Clock = std::chrono::steady_clock;

  explicit AudioLink(int channels) : channels_(channels) {}
  [[nodiscard]] int channels() const { return channels_; }

  // The control thread
  void attach(AudioSource& source);
  /// Returns once no thread is in the source.
  void detach();
  [[nodiscard]] bool attached() const { return source_ != nullptr; }

  // The device's audio thread
  /// Gives silence while there is no source, or while FallbackClock is still in it.
  void render(const AudioBlock& block);
  /// The device ran out of samples, or the sound server missed a cycle.
  void count_xruns(uint64_t count = 1) { xruns_.fetch_add(count, std::memory_order_relaxed); }

  /// For FallbackClock. False, and nothing is done, if the device's thread is in the source.
  bool render_unheard(const AudioBlock& block) { return try_fill(block); }

  // Any thread
  [[nodiscard]] uint64_t xruns() const { return xruns_.load(std::memory_order_relaxed); }
  [[nodiscard]] bool device_rendering() const { return device_rendering_; }
  /// When a device last asked for a buffer, and how long that was.
  [[nodiscard]] Clock::time_point last_request_time() const { return last_request_time_; }
  [[nodiscard]] int last_request_frames() const { return last_request_frames_; }

  // DeviceSupervisor
  /// Call between two devices, so that the next one's thread is noted.
  void forget_device_thread() { thread_known_ = false; }
  /// Nothing until the device has asked for a buffer.
  [[nodiscard]] std::optional<platform::ThreadId> device_thread() const {
    return thread_known_ ? std::optional(device_thread_) : std::nullopt;
  }
  /// Sleeps for `seconds`, or until any thread has called `notify` since the last wait.
  void wait_for_event(double seconds);
  /// Has the supervisor poll its device soon. Real-time safe.
  void notify();

 private:
  bool try_fill(const AudioBlock& block);

  int channels_;
  std::atomic<AudioSource*> source_ = nullptr;
  std::atomic<bool> rendering_ = false;
  std::atomic<bool> device_rendering_ = false;
  std::atomic<uint64_t> xruns_ = 0;
  std::atomic<Clock::time_point> last_request_time_{};
  std::atomic<int> last_request_frames_ = 0;
  std::atomic<bool> thread_known_ = false;
  platform::ThreadId device_thread_{};
  std::atomic<uint32_t> notifications_ = 0;
  platform::WaitableCounter events_;
  uint32_t events_seen_ = 0;
};

}  // namespace weft
