#include "device/live_renderer.h"

#include <spdlog/spdlog.h>

#include <ctime>
#include <tuple>
#include <utility>

#include "base/text.h"

namespace weft {
namespace {

constexpr double kLoadAverageSeconds = 0.5;

/// Shedding goes by processor time, because fewer grains would not help a thread that was preempted.
double thread_cpu_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

}  // namespace

LiveRenderer::LiveRenderer(Engine& engine, AudioOutput& output, bool align)
    : engine_(engine),
      output_(output),
      align_(align),
      recorder_({static_cast<int>(engine.sample_rate()), engine.layout().channels()}) {}

void LiveRenderer::fill(const AudioBlock& block) {
  const int frames = block.frames;
  const Now start = Now::read();
  const bool exact = align_ && block.cycle_age_seconds;
  std::ignore = clock_stamps_.push({frame_, exact ? start.wall.plus(-*block.cycle_age_seconds) : start.wall,
                                    exact});  // if the queue is full, later stamps will do
  const double cpu_start_seconds = thread_cpu_seconds();
  engine_.render(block.out, frames, block.in);
  recorder_.push(block.out, frames);
  frame_ += frames;

  const double buffer_seconds = frames / engine_.sample_rate();
  const std::optional<int> grain_limit =
      shedder_.observe(buffer_seconds, thread_cpu_seconds() - cpu_start_seconds, engine_.busiest_grains());
  // The limit changes only if the journal will hear of it, so that a replay gives the same sound.
  if (grain_limit && limit_changes_.push({engine_.frame(), *grain_limit}))
    engine_.set_overload_limit(*grain_limit);
  const double busy_seconds = Now::read().seconds - start.seconds;
  load_.store(load_ + (busy_seconds - load_ * buffer_seconds) / std::max(kLoadAverageSeconds, buffer_seconds),
              std::memory_order_relaxed);
}

AudioStatus LiveRenderer::status() const {
  const DeviceState& device = output_.state();
  return {device.name, load_, output_.xruns(), device.latency_seconds, device.block_frames};
}

void LiveRenderer::record(const std::filesystem::path& file) {
  if (file.empty()) return recorder_.stop();
  recorder_.start(file);
  spdlog::info("recording to {}", printable(file.string(), limits::kMaxFileNameLength));
}

void LiveRenderer::report_to(Controller& controller) {
  for (ClockStamp stamp; clock_stamps_.pop(stamp);)
    controller.observe_clock(stamp.frame, stamp.time, stamp.exact);
  for (GrainLimitChange change; limit_changes_.pop(change);)
    controller.note_overload_limit(change.frame, change.grains);
  for (const std::string& notice : output_.poll()) controller.announce("/out", printable(notice, 1000));
  engine_.set_input_wired(output_.state().input_wired);
  if (align_) controller.set_output_delay(output_.state().latency_seconds);
  if (const auto error = recorder_.take_error())
    controller.announce("/out/record", Refusal(Fault::kFile, "{}", *error));
}

}  // namespace weft
