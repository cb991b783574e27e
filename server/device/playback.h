#pragma once

#include <atomic>

#include "base/spsc_queue.h"
#include "control/controller.h"
#include "device/device.h"
#include "device/recorder.h"

namespace weft {

/// All that the audio thread does in a live run: it stamps the time, renders, records and meters its load.
class Playback : public AudioSource, public Host {
 public:
  Playback(Engine& engine, std::string device_name);

  void fill(InputChannel in, float* out, int frames, bool underran) override;

  // The control thread
  [[nodiscard]] HostStatus status() const override;
  void record(const std::filesystem::path& file) override;
  [[nodiscard]] std::filesystem::path recording() const override { return recorder_.file(); }

  /// Passes on the device's time stamps, and any trouble with it or the recording.
  void report_to(Controller& controller, Now now);
  /// Whether the device has stopped asking for sound.
  [[nodiscard]] bool stalled() const { return stalled_; }

 private:
  struct Stamp {
    int64_t frame = 0;
    osc::TimeTag time;
  };

  Engine& engine_;
  std::string device_name_;
  Recorder recorder_;
  SpscQueue<Stamp> stamps_{1024};
  int64_t frame_ = 0;
  std::atomic<double> load_ = 0;
  std::atomic<uint64_t> xruns_ = 0;
  std::optional<double> last_stamp_seconds_;
  bool stalled_ = false;
};

}  // namespace weft
