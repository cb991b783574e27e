#pragma once

#include <atomic>

#include "base/spsc_queue.h"
#include "control/controller.h"
#include "device/audio_output.h"
#include "device/grain_shedder.h"
#include "device/recorder.h"

namespace weft {

/// The audio thread's work in a live run. For each buffer it notes the time, renders, feeds the recorder,
/// measures the load, and limits the grains if the load is too high.
class LiveRenderer : public AudioSource, public AudioHost {
 public:
  /// With `align`, a timetag means the moment at which sound leaves the device.
  LiveRenderer(Engine& engine, AudioOutput& output, bool align);

  void fill(const AudioBlock& block) override;

  // These are for the control thread.
  [[nodiscard]] AudioStatus status() const override;
  void record(const std::filesystem::path& file) override;
  [[nodiscard]] std::filesystem::path recording() const override { return recorder_.file(); }
  /// Gives the controller the clock stamps, the changes of the grain limit, and any notices about the device
  /// or the recording.
  void report_to(Controller& controller);

 private:
  /// The wall-clock time at which the rendering of `frame` began.
  struct ClockStamp {
    int64_t frame = 0;
    osc::TimeTag time;
    bool exact = false;  ///< by the sound server's own clock, and so free of the thread's jitter
  };
  struct GrainLimitChange {
    int64_t frame = 0;
    int grains = 0;
  };

  Engine& engine_;
  AudioOutput& output_;
  bool align_;
  Recorder recorder_;
  GrainShedder shedder_;
  SpscQueue<ClockStamp> clock_stamps_{1024};
  SpscQueue<GrainLimitChange> limit_changes_{1024};
  int64_t frame_ = 0;
  std::atomic<double> load_ = 0;
};

}  // namespace weft
