#include "device/output.h"

#include <spdlog/spdlog.h>

#include <utility>

#include "base/assert.h"
#include "base/text.h"
#include "control/common/now.h"
#include "platform/hotplug.h"
#include "platform/memory.h"
#include "platform/thread.h"

namespace weft {
namespace {

using DriverState = DriverMemory::State;

constexpr double kOpenTimeoutSeconds = 10;
/// A device counts as lost when it asks for no buffer for this long, plus two blocks.
constexpr double kStallTimeoutSeconds = 2;
/// How often a device whose name is known is tried again.
constexpr double kRetrySeconds = 1.5;
/// A machine that has never had a device may well have none. It is searched only this often, and whenever
/// the system signals a change.
constexpr double kSearchSeconds = 30;
/// The same, on a system that signals no changes.
constexpr double kBlindSearchSeconds = 5;

}  // namespace

Output::Output(DeviceRequest request) : request_(std::move(request)) {
  const bool input_named = request_.input && lower_case(*request_.input) != "none";
  if (lower_case(request_.name.value_or("")) != "null") {
    std::string notice;
    begin_opening(Now::read().seconds);
    while (phase_ == Phase::kOpening) {
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
      notice = poll_opening(Now::read().seconds);
    }
    const DriverState state = driver_.shared().state;
    const bool unsuitable = state == DriverState::kUnsuitable || state == DriverState::kWrongRate;
    if (request_.name && unsuitable) throw Refusal(Fault::kValue, "{}", last_error_);
    if (phase_ != Phase::kPlaying) spdlog::warn("{}", notice);
  } else if (input_named) {
    throw Refusal(Fault::kValue, "the null device cannot take the input '{}'", *request_.input);
  }
  if (!request_.sample_rate) request_.sample_rate = limits::kDefaultSampleRate;
  const bool input_may_open_later =
      request_.input ? input_named : request_.input_wanted || request_.input_channel || request_.name;
  has_input_ = !input_name_.empty() || (phase_ == Phase::kWaiting && input_may_open_later);
}

void Output::begin_opening(double now_seconds) {
  hotplug_at_last_try_ = platform::last_sound_hotplug();
  driver_.launch(request_);
  phase_ = Phase::kOpening;
  deadline_seconds_ = now_seconds + kOpenTimeoutSeconds;
}

void Output::begin_waiting(double now_seconds) {
  name_ = "null";
  phase_ = Phase::kWaiting;
  deadline_seconds_ = now_seconds + kRetrySeconds;
  next_search_seconds_ = now_seconds + (hotplug_at_last_try_ ? kSearchSeconds : kBlindSearchSeconds);
}

std::string Output::poll(double now_seconds) {
  if (phase_ == Phase::kWaiting) poll_waiting(now_seconds);
  if (phase_ == Phase::kOpening) return poll_opening(now_seconds);
  return phase_ == Phase::kPlaying ? poll_playing(now_seconds) : "";
}

std::string Output::poll_opening(double now_seconds) {
  WEFT_ASSERT(phase_ == Phase::kOpening);
  // This comes before the state is read, since a driver may report and exit in between.
  const bool may_still_report = driver_.alive() && now_seconds < deadline_seconds_;
  const DriverState state = driver_.shared().state;
  const DriverMemory::Result& result = driver_.shared().result;
  if (state == DriverState::kOpening && may_still_report) return {};
  if (state == DriverState::kOpen) {
    phase_ = Phase::kPlaying;
    deadline_seconds_ = now_seconds + kOpenTimeoutSeconds;  // the first buffer may be slow to come
    name_ = result.name.get();
    input_name_ = result.input_name.get();
    last_error_.clear();
    request_.sample_rate = result.sample_rate;
    // From now on, keep to this host API. If JACK dies, ALSA must not take the card that JACK needs.
    if (!request_.name) request_.name = name_.substr(0, name_.find(':'));
    if (audio_thread_.started()) request_real_time();
    return fmt::format("the device {} is playing", name_);
  }
  // A driver that has reported a failure gets until the next try to disconnect from JACK cleanly.
  if (state == DriverState::kOpening) driver_.kill();
  begin_waiting(now_seconds);
  needs_restart_ = state == DriverState::kWrongRate && any_rate_allowed_ && audio_thread_.started();
  if (needs_restart_)
    return fmt::format("the device runs at {} Hz, so the server starts again at that rate",
                       result.sample_rate);
  const std::string error =
      state == DriverState::kOpening ? "the sound system hangs or crashes" : result.error.get();
  if (std::exchange(last_error_, error) == error) return {};
  return error + "; running on the null device, where nothing is heard, and waiting for it";
}

std::string Output::poll_playing(double now_seconds) {
  WEFT_ASSERT(phase_ == Phase::kPlaying);
  const uint32_t requested = driver_.shared().buffers_requested.load();
  if (std::exchange(buffers_at_last_poll_, requested) != requested)
    deadline_seconds_ = now_seconds + kStallTimeoutSeconds + 2.0 * request_.block_frames / sample_rate();
  // While a buffer is being rendered, the delay is the server's and not the device's.
  const bool rendering = driver_.shared().buffers_rendered.load() != requested;
  if (driver_.alive() && (now_seconds < deadline_seconds_ || rendering)) return {};
  std::string notice =
      fmt::format("the device {} has gone; the instruments play on unheard until it is back", name_);
  driver_.kill();
  begin_waiting(now_seconds);
  return notice;
}

void Output::poll_waiting(double now_seconds) {
  WEFT_ASSERT(phase_ == Phase::kWaiting);
  if (now_seconds < deadline_seconds_) return;
  if (driver_.alive()) driver_.kill();
  deadline_seconds_ = now_seconds + kRetrySeconds;
  if (request_.name || now_seconds >= next_search_seconds_ ||
      hotplug_at_last_try_ != platform::last_sound_hotplug())
    begin_opening(now_seconds);
}

void Output::request_real_time() {
  WEFT_ASSERT(audio_thread_.started());
  if (std::exchange(real_time_requested_, true)) return;
  const bool priority_denied = !platform::raise_thread_priority(audio_thread_.native_handle());
  source_->raise_priority();
  const bool lock_denied = platform::lock_memory() == platform::MemoryLock::kDenied;
  if (!priority_denied && !lock_denied) return;
  const char* denied = priority_denied ? "real-time priority is" : "locked memory is";
  if (priority_denied && lock_denied) denied = "real-time priority and locked memory are";
  spdlog::info(
      "{} not allowed, so a busy machine may cause dropouts; give this user `rtprio 95` and `memlock "
      "unlimited` in /etc/security/limits.conf",
      denied);
}

void Output::start(AudioSource& source) {
  source_ = &source;
  const bool has_device = phase_ == Phase::kPlaying;
  audio_thread_.start([this, &source, has_device, rate_hz = sample_rate()](const std::atomic<bool>& stop) {
    run_audio_thread(source, stop, rate_hz, has_device);
  });
  if (!has_device) return;
  deadline_seconds_ = Now::read().seconds + kOpenTimeoutSeconds;
  request_real_time();
}

void Output::run_audio_thread(AudioSource& source, const std::atomic<bool>& stop, int rate_hz,
                              bool device_paced) {
  using Clock = platform::WaitableCounter::Clock;
  platform::set_thread_name("weft-audio");
  DriverMemory& shared = driver_.shared();

  const int block_frames = request_.block_frames;
  const auto duration_of = [&](int64_t frames) {
    return std::chrono::seconds(frames / rate_hz) +
           std::chrono::nanoseconds(frames % rate_hz * 1'000'000'000 / rate_hz);
  };
  // When the device is later than this, the system's clock takes over, and the missed blocks are rendered.
  const Clock::duration max_device_delay = duration_of(rate_hz / 2 + block_frames);
  Clock::time_point origin = Clock::now();
  int64_t frames_since_origin = 0;
  shared.audio_thread_running = true;
  while (!stop) {
    const Clock::time_point due = origin + duration_of(frames_since_origin);
    if (shared.buffers_requested.wait_for_change(shared.buffers_rendered.load(),
                                                 device_paced ? due + max_device_delay : due)) {
      device_paced = true;
      origin = Clock::now();
      frames_since_origin = shared.frames;
      source.fill({shared.in.data()}, shared.out.data(), shared.frames, shared.underran);
      shared.buffers_rendered.store_and_wake(shared.buffers_requested.load());
    } else {
      // After a long gap, such as a stopped process, skip the missed time instead of racing through it.
      const bool too_far_behind = Clock::now() > due + 2 * max_device_delay;
      if (too_far_behind) origin = Clock::now() - duration_of(frames_since_origin);
      source.fill({}, shared.out.data(), block_frames, std::exchange(device_paced, false) || too_far_behind);
      frames_since_origin += block_frames;
    }
  }
  shared.audio_thread_running = false;
}

}  // namespace weft
