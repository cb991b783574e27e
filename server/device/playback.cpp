#include "device/playback.h"

#include <spdlog/spdlog.h>

#include <tuple>
#include <utility>

#include "base/text.h"

namespace weft {
namespace {

constexpr double kLoadAverageSeconds = 0.5;
/// Time in which the thread was kept waiting is no reason to shed.
double thread_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

}  // namespace

Playback::Playback(Engine& engine, Output& output)
    : engine_(engine),
      output_(output),
      recorder_({static_cast<int>(engine.sample_rate()), engine.layout().channels()}) {}

void Playback::fill(InputChannel in, float* out, int frames, bool underran) {
  const Now start = Now::read();
  std::ignore = stamps_.push({frame_, start.wall});  // the clock map needs only some of them
  const double worked_seconds = thread_seconds();
  engine_.render(out, frames, in);
  recorder_.push(out, frames);
  frame_ += frames;
  if (underran) ++xruns_;

  const double period = frames / engine_.sample_rate();
  const std::optional<int> ration =
      shedder_.observe(period, thread_seconds() - worked_seconds, engine_.busiest_grains());
  if (ration && rationings_.push({engine_.frame(), *ration})) engine_.set_overload_limit(*ration);
  const double busy = Now::read().seconds - start.seconds;
  load_.store(load_ + (busy - load_ * period) / std::max(kLoadAverageSeconds, period),
              std::memory_order_relaxed);
}

AudioStatus Playback::status() const { return {output_.name(), load_, xruns_}; }

void Playback::record(const std::filesystem::path& file) {
  if (file.empty()) return recorder_.stop();
  recorder_.start(file);
  spdlog::info("recording to {}", printable(file.string(), limits::kMaxFileNameLength));
}

void Playback::report_to(Controller& controller, Now now) {
  for (Stamp stamp; stamps_.pop(stamp);) controller.observe_clock(stamp.frame, stamp.time);
  for (Rationing rationing; rationings_.pop(rationing);)
    controller.note_overload_limit(rationing.frame, rationing.grains);
  if (const std::string news = output_.poll(now.seconds); !news.empty()) controller.announce("/out", news);
  if (const auto trouble = recorder_.take_trouble())
    controller.announce("/out/record", Refusal(Fault::kFile, "{}", *trouble));
}

}  // namespace weft
