#pragma once

#include <atomic>

#include "base/spsc_queue.h"
#include "control/controller.h"
#include "device/output.h"
#include "device/recorder.h"
#include "device/shedder.h"

namespace weft {

/// All that the audio thread does in a live run: it stamps the time, renders, records, meters its load and
/// sheds grains.
class Playback : public AudioSource, public AudioHost {
 public:
  Playback(Engine& engine, Output& output);

  void fill(InputChannel in, float* out, int frames, bool underran) override;

  // The control thread
  void raise_priority() override { engine_.thread_pool().raise_priority(); }
  [[nodiscard]] AudioStatus status() const override;
  void record(const std::filesystem::path& file) override;
  [[nodiscard]] std::filesystem::path recording() const override { return recorder_.file(); }
  /// Passes on the time stamps, what was shed, and news of the device and the recording.
  void report_to(Controller& controller, Now now);

 private:
  struct Stamp {
    int64_t frame = 0;
    osc::TimeTag time;
  };
  struct Rationing {
    int64_t frame = 0;
    int grains = 0;
  };

  Engine& engine_;
  Output& output_;
  Recorder recorder_;
  Shedder shedder_;
  SpscQueue<Stamp> stamps_{1024};
  SpscQueue<Rationing> rationings_{1024};
  int64_t frame_ = 0;
  std::atomic<double> load_ = 0;
  std::atomic<uint64_t> xruns_ = 0;
};

}  // namespace weft
