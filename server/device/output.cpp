#include "device/output.h"

#include <spdlog/spdlog.h>

#include "base/realtime.h"
#include "base/text.h"
#include "control/common/now.h"

namespace weft {
namespace {

constexpr double kOpeningSeconds = 10;
/// A device that asks for nothing for this long, beyond two blocks, is given up.
constexpr double kSilenceSeconds = 2;
constexpr double kRetrySeconds = 1.5;
/// A machine that never had a device may well have none, so it is searched only this often, or when the
/// folders where a card or a JACK server would show have changed.
constexpr double kSearchSeconds = 30;

std::filesystem::file_time_type last_plugging() {
  std::error_code absent;
  return std::max(std::filesystem::last_write_time("/dev/snd", absent),
                  std::filesystem::last_write_time("/dev/shm", absent));
}

}  // namespace

Output::Output(DeviceRequest request) : request_(std::move(request)) {
  const bool input_named = request_.input && lower_case(*request_.input) != "none";
  if (lower_case(request_.name.value_or("")) != "null") {
    std::string news;
    for (launch(Now::read().seconds); phase_ == Phase::kOpening; news = take_verdict(Now::read().seconds))
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    const Exchange::State state = driver_.exchange().state;
    const bool unfit = state == Exchange::State::kUnfit || state == Exchange::State::kOtherRate;
    if (request_.name && unfit) throw Refusal(Fault::kValue, "{}", trouble_);
    if (phase_ != Phase::kPlaying) spdlog::warn("{}", news);
  } else if (input_named) {
    throw Refusal(Fault::kValue, "the null device cannot take the input '{}'", *request_.input);
  }
  if (!request_.sample_rate) request_.sample_rate = limits::kDefaultSampleRate;
  const bool may_come =
      request_.input ? input_named : request_.input_wanted || request_.input_channel || request_.name;
  has_input_ = !input_name_.empty() || (phase_ == Phase::kWaiting && may_come);
}

void Output::launch(double now_seconds) {
  plugged_ = last_plugging();
  driver_.launch(request_);
  phase_ = Phase::kOpening;
  deadline_seconds_ = now_seconds + kOpeningSeconds;
}

void Output::wait(double now_seconds) {
  name_ = "null";
  phase_ = Phase::kWaiting;
  deadline_seconds_ = now_seconds + kRetrySeconds;
  search_seconds_ = now_seconds + kSearchSeconds;
}

std::string Output::take_verdict(double now_seconds) {
  const bool pending = driver_.alive() && now_seconds < deadline_seconds_;
  const Exchange& exchange = driver_.exchange();
  const Exchange::State state = exchange.state;
  if (state == Exchange::State::kOpening && pending) return {};
  if (state == Exchange::State::kPlaying) {
    phase_ = Phase::kPlaying;
    deadline_seconds_ = now_seconds + kOpeningSeconds;  // the scene may take long to load
    name_ = exchange.name.get();
    input_name_ = exchange.input_name.get();
    trouble_.clear();
    request_.sample_rate = exchange.sample_rate;
    // If JACK dies, ALSA must not take the card that JACK needs to come back.
    if (!request_.name) request_.name = name_.substr(0, name_.find(':'));
    if (thread_.joinable()) ask_for_real_time();
    return fmt::format("the device {} is playing", name_);
  }
  // One that has given its verdict has until the next try to leave in order.
  if (state == Exchange::State::kOpening) driver_.kill();
  wait(now_seconds);
  needs_restart_ = state == Exchange::State::kOtherRate && rate_open_ && thread_.joinable();
  if (needs_restart_)
    return fmt::format("the device runs at {} Hz, so the server starts again at that rate",
                       exchange.sample_rate);
  const std::string trouble =
      state == Exchange::State::kOpening ? "the sound system hangs or crashes" : exchange.trouble.get();
  if (std::exchange(trouble_, trouble) == trouble) return {};
  return trouble + "; running on the null device, where nothing is heard, and waiting for it";
}

std::string Output::watch(double now_seconds) {
  if (const uint32_t asked = driver_.exchange().asked.get(); std::exchange(last_asked_, asked) != asked)
    deadline_seconds_ = now_seconds + kSilenceSeconds + 2.0 * request_.block_frames / sample_rate();
  const bool serving = driver_.exchange().answered.get() != last_asked_;  // then the delay is ours
  if (driver_.alive() && (now_seconds < deadline_seconds_ || serving)) return {};
  std::string news =
      fmt::format("the device {} has gone; the instruments play on unheard until it is back", name_);
  driver_.kill();
  wait(now_seconds);
  return news;
}

std::string Output::poll(double now_seconds) {
  if (phase_ == Phase::kWaiting && now_seconds >= deadline_seconds_) {
    if (driver_.alive()) driver_.kill();
    deadline_seconds_ = now_seconds + kRetrySeconds;
    if (request_.name || now_seconds >= search_seconds_ || plugged_ != last_plugging()) launch(now_seconds);
  }
  if (phase_ == Phase::kOpening) return take_verdict(now_seconds);
  return phase_ == Phase::kPlaying ? watch(now_seconds) : "";
}

void Output::ask_for_real_time() {
  if (std::exchange(asked_for_real_time_, true)) return;
  const bool first = raise_priority(thread_.native_handle());
  source_->raise_priority();
  const bool locked = lock_memory();
  if (first && locked) return;
  spdlog::info(
      "{}{}{} not allowed, so a busy machine may cause dropouts; give this user `rtprio 95` and `memlock "
      "unlimited` in /etc/security/limits.conf",
      first ? "" : "real-time priority", first || locked ? "" : " and ",
      locked ? " is" : (first ? "locked memory is" : "locked memory are"));
}

void Output::start(AudioSource& source) {
  source_ = &source;
  const bool driven = phase_ == Phase::kPlaying;
  thread_ = std::jthread([this, &source, driven, rate = sample_rate()](const std::stop_token& stop) {
    keep_time(source, stop, rate, driven);
  });
  if (!driven) return;
  deadline_seconds_ = Now::read().seconds + kOpeningSeconds;
  ask_for_real_time();
}

void Output::keep_time(AudioSource& source, const std::stop_token& stop, int rate, bool driven) {
  using Clock = Futex::Clock;
  pthread_setname_np(pthread_self(), "weft-audio");
  Exchange& exchange = driver_.exchange();

  const int block_frames = request_.block_frames;
  const auto time_of = [&](int64_t frames) {
    return std::chrono::seconds(frames / rate) +
           std::chrono::nanoseconds(frames % rate * 1'000'000'000 / rate);
  };
  // A device may be this late before the system's clock takes over, and makes up the time.
  const Clock::duration patience = time_of(rate / 2 + block_frames);
  Clock::time_point origin = Clock::now();
  int64_t frames = 0;  // since then
  exchange.serving = true;
  while (!stop.stop_requested()) {
    const Clock::time_point due = origin + time_of(frames);
    if (exchange.asked.await_change(exchange.answered.get(), driven ? due + patience : due)) {
      driven = true;
      origin = Clock::now();
      frames = exchange.frames;
      source.fill({exchange.in.data()}, exchange.out.data(), exchange.frames, exchange.underran);
      exchange.answered.set(exchange.asked.get());
    } else {
      const bool lost_time = Clock::now() > due + 2 * patience;
      if (lost_time) origin = Clock::now() - time_of(frames);
      source.fill({}, exchange.out.data(), block_frames, std::exchange(driven, false) || lost_time);
      frames += block_frames;
    }
  }
  exchange.serving = false;
}

}  // namespace weft
