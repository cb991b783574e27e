#pragma once

#include "base/limits.h"
#include "base/units.h"
#include "dsp/limiter.h"
#include "dsp/meter.h"
#include "dsp/spectrum.h"
#include "engine/unit.h"

namespace weft {

/// The addresses below `/out`.
struct MasterTable : Table {
  static constexpr int kSpectrumFrames = 1024;

  // clang-format off
  Param gain = param("gain", reals(kSilentDb, 24, "dB"), {0}, "Level of the whole mix; the lowest value is silence.", 30);
  Param limiter = toggle("limiter", true, "Keeps every sample within -1 dBFS.");
  Stream level = stream("level rms peak", limits::kMaxChannels, "Each output channel, after the limiter, as linear amplitude.");
  Stream spectrum = stream("spectrum amplitude", kSpectrumFrames / 2, "The sum of the channels in 512 even bins, from 0 Hz to half the sample rate.");
  // clang-format on
};

const MasterTable& master_table();

/// The master bus: fader, limiter and meters.
class Master : public Unit {
 public:
  Master(int channels, double sample_rate);

  /// Takes a whole quantum in `mix`, and leaves there the finished one before it.
  void finish(Bus& mix);
  uint64_t capture(Stream stream, std::vector<float>& values) override;

  /// Fades out, for good.
  void close() { closing_ = true; }
  [[nodiscard]] bool closed() const { return farewell_ == 0; }
  [[nodiscard]] bool limiting() const { return limiter_.limiting(); }

 private:
  void render(int offset, int frames, Buses& buses) override;

  const MasterTable& table_ = master_table();
  Channel fader_;
  float amplitude_ = 1;
  float farewell_ = 1;
  bool closing_ = false;
  Limiter limiter_;
  std::vector<Meter> meters_;
  std::vector<float> recent_;
  SpectrumAnalyser analyser_{MasterTable::kSpectrumFrames};
  uint64_t quanta_ = 0;
};

}  // namespace weft
