#pragma once

#include <atomic>

#include "base/spsc_queue.h"
#include "control/controller.h"
#include "device/output.h"
#include "device/recorder.h"
#include "device/shedder.h"

namespace weft {

/// The audio thread's work in a live run. For each buffer it notes the time, renders, feeds the recorder,
/// measures the load, and limits the grains if the load is too high.
class Playback : public AudioSource, public AudioHost {
 public:
  Playback(Engine& engine, Output& output);

  void fill(InputChannel in, float* out, int frames, bool underran) override;

  // These are for the control thread.
  void raise_priority() override { engine_.thread_pool().raise_priority(); }
  [[nodiscard]] AudioStatus status() const override;
  void record(const std::filesystem::path& file) override;
  [[nodiscard]] std::filesystem::path recording() const override { return recorder_.file(); }
  /// Gives the controller the clock stamps, the changes of the grain limit, and any notices about the device
  /// or the recording.
  void report_to(Controller& controller, Now now);

 private:
  /// The wall-clock time at which the rendering of `frame` began.
  struct ClockStamp {
    int64_t frame = 0;
    osc::TimeTag time;
  };
  struct GrainLimitChange {
    int64_t frame = 0;
    int grains = 0;
  };

  Engine& engine_;
  Output& output_;
  Recorder recorder_;
  Shedder shedder_;
  SpscQueue<ClockStamp> clock_stamps_{1024};
  SpscQueue<GrainLimitChange> limit_changes_{1024};
  int64_t frame_ = 0;
  std::atomic<double> load_ = 0;
  std::atomic<uint64_t> xruns_ = 0;
};

}  // namespace weft
