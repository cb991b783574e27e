#pragma once

#include "base/limits.h"
#include "base/units.h"
#include "dsp/limiter.h"
#include "dsp/meter.h"
#include "dsp/spectrum.h"
#include "engine/output_stage.h"
#include "engine/test_burst.h"
#include "engine/unit.h"

namespace weft {

/// The addresses below `/out`.
struct MasterTable : Table {
  static constexpr int kSpectrumFrames = 1024;

  // clang-format off
  Param gain = param("gain", reals(kSilentDb, 24, "dB"), {0}, "Level of the whole mix; the lowest value is silence.", 30);
  Param limiter = toggle("limiter", true, "Keeps every sample within -1 dBFS, and true peaks within -0.5 dBTP.");
  Param sub_gain = param("sub_gain", reals(kSilentDb, 24, "dB"), {kSilentDb}, "Level of the bass that each subwoofer or LFE channel gets; the lowest value is none.", 30);
  Param sub_crossover = param("sub_crossover", reals(20, 500, "Hz"), {100}, "Where that bass ends.", 30);
  Action test = action("test", {}, "Plays a burst of noise on each speaker in turn. Ambisonic and binaural layouts get eight directions, then overhead.");
  Action test_channel = action("test_channel CHANNEL", {counts(0, limits::kMaxChannels)}, "Plays one of those bursts, counting from 1. 0 ends a round.");
  Stream testing = stream("test channel", 1, "Whose burst it is, or 0.");
  Stream level = stream("level rms peak", limits::kMaxChannels, "Each output channel, after the limiter, as linear amplitude.");
  Stream spectrum = stream("spectrum amplitude", kSpectrumFrames / 2, "The sum of the channels in 512 even bins, from 0 Hz to half the sample rate.");
  // clang-format on
};

const MasterTable& master_table();

/// The master bus: subwoofers, the layout's decoder, fader, limiter and meters.
class Master : public Unit {
 public:
  Master(const Layout& layout, double sample_rate);

  /// Takes a whole quantum in `mix`, and leaves it in `output`, decoded and faded.
  void decode(Bus& mix);
  /// Then replaces that with the previous quantum, limited and metered: the limiter looks one ahead.
  void limit();
  [[nodiscard]] const Bus& output() const { return stage_.output(); }
  /// Those of the last `decode`.
  [[nodiscard]] const OutputStage::Controls& controls() const { return controls_; }
  const char* act(Action action, std::span<const float> arguments) override;
  uint64_t capture(Stream stream, std::vector<float>& values) override;

  /// Fades out. It cannot be brought back.
  void close() { closing_ = true; }
  [[nodiscard]] bool closed() const { return fade_out_gain_ == 0; }
  [[nodiscard]] bool limiting() const { return limiter_.limiting(); }

  // For stems; both allocate
  void keep_test_copy() { test_copy_.resize(bus_count_); }
  /// What the speaker test has added to the mix since the last call, if anything.
  std::optional<Bus> take_test_copy();

 private:
  void render(int offset, int frames, Bus& mix) override;

  const MasterTable& table_ = master_table();
  TestBurst test_;
  size_t bus_count_;
  Bus test_copy_;
  bool test_copy_sounds_ = false;
  OutputStage stage_;
  OutputStage::Controls controls_;
  float amplitude_ = 1;
  float fade_out_gain_ = 1;
  bool closing_ = false;
  Limiter limiter_;
  std::vector<Meter> meters_;
  std::vector<float> recent_;
  SpectrumAnalyser analyser_{MasterTable::kSpectrumFrames};
  uint64_t quanta_ = 0;
};

}  // namespace weft
