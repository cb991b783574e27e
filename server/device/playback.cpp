#include "device/playback.h"

#include <spdlog/spdlog.h>

#include <tuple>
#include <utility>

#include "base/text.h"

namespace weft {
namespace {

constexpr double kLoadAverageSeconds = 0.5;
constexpr double kStalledAfterSeconds = 2;

}  // namespace

Playback::Playback(Engine& engine, std::string device_name)
    : engine_(engine),
      device_name_(std::move(device_name)),
      recorder_({static_cast<int>(engine.sample_rate()), engine.layout().channels()}) {}

void Playback::fill(InputChannel in, float* out, int frames, bool underran) {
  const Now start = Now::read();
  std::ignore = stamps_.push({frame_, start.wall});  // the clock map needs only some of them
  engine_.render(out, frames, in);
  recorder_.push(out, frames);
  frame_ += frames;
  if (underran) ++xruns_;

  const double period = frames / engine_.sample_rate();
  const double busy = Now::read().seconds - start.seconds;
  load_.store(load_ + (busy - load_ * period) / std::max(kLoadAverageSeconds, period),
              std::memory_order_relaxed);
}

HostStatus Playback::status() const { return {device_name_, load_, xruns_}; }

void Playback::record(const std::filesystem::path& file) {
  if (file.empty()) return recorder_.stop();
  recorder_.start(file);
  spdlog::info("recording to {}", printable(file.string(), limits::kMaxFileNameLength));
}

void Playback::report_to(Controller& controller, Now now) {
  for (Stamp stamp; stamps_.pop(stamp); last_stamp_seconds_ = now.seconds)
    controller.observe_clock(stamp.frame, stamp.time);
  if (!last_stamp_seconds_) last_stamp_seconds_ = now.seconds;
  const bool was_stalled = std::exchange(stalled_, now.seconds > *last_stamp_seconds_ + kStalledAfterSeconds);
  if (stalled_ != was_stalled) {
    controller.announce("/out", fmt::format("the device {} {}", device_name_,
                                            stalled_ ? "has stopped playing" : "plays again"));
  }
  if (const auto trouble = recorder_.take_trouble())
    controller.announce("/out/record", Refusal(Fault::kFile, "{}", *trouble));
}

}  // namespace weft
