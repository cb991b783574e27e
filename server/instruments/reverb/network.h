#pragma once

#include <optional>
#include <span>
#include <vector>

#include "dsp/damping_filters.h"
#include "dsp/filter.h"
#include "dsp/orthogonal_mixing.h"
#include "dsp/tail_reset.h"

namespace weft::reverb {

constexpr float kLongestPredelayMs = 500;

/// A feedback delay network that turns one signal into any number of uncorrelated reverberations of it. With
/// no damping, each has the power of the input.
///
///     in > low cut > predelay > 32 taps > H > 32 short delays > + > H > rotations > 32 lines > taps > H >
///     out
///                                                               ^---------- damping <---'
///
/// H is the Hadamard transform. The modulation turns the feedback matrix and leaves the delays alone, so it
/// loses no energy at any frequency (Schlecht and Habets, "Time-varying feedback matrices in feedback delay
/// networks and their application in artificial reverberation").
class Network {
 public:
  struct Settings {
    float decay_seconds;
    float size;     ///< 0 to 1
    float damping;  ///< 0 to 1
    float predelay_ms;
    float low_cut_hz;
    bool frozen;
    int latency_frames;  ///< by which the input is late already

    bool operator==(const Settings&) const = default;
  };

  Network(double sample_rate, size_t output_count);

  /// Fades out the tail, and restarts the modulation from `seed`.
  void reset(uint64_t seed);
  /// Takes in a span. `settings` may jump: the network follows them smoothly.
  void process(const Settings& settings, const Channel& source, int frames);
  /// The first `count` outputs for the span that was just processed.
  std::span<const Channel> outputs(size_t count, int frames);

 private:
  static constexpr size_t kLines = kHadamardSize;
  static constexpr size_t kOutputsPerBank = kLines / 2;
  using Lanes = std::array<Channel, kLines>;

  /// A tap for each line.
  struct TapBank {
    std::array<double, kLines> largest_frames{};  ///< the delays at size 1
    double size_ratio = 8;                        ///< how many times shorter they are at size 0
    std::array<float, kLines> signs{};
    std::array<DelayTap, kLines> taps;
  };
  struct Rotation {
    double turns = 0;
    double turns_per_frame = 0;
  };

  void retune(const Settings& settings);
  [[nodiscard]] int delay_frames(const TapBank& bank, size_t line) const;
  void retune_feedforward(TapBank& bank, double loss_per_frame);
  double retune_feedback(double loss_per_frame, double damping);
  void restart_modulation();
  void clear_tail();
  void diffuse(const Channel& in, int frames);
  void recirculate(int frames);

  double sample_rate_;
  std::optional<Settings> settings_;
  Crossfade crossfade_;
  Crossfade::Shares shares_;
  TailReset tail_reset_;
  uint64_t seed_ = 0;
  std::array<float, kLines> sizes_{};  ///< each line follows `size` in its turn
  size_t next_resized_ = 0;

  Butterworth low_cut_;
  DelayLine predelay_line_;
  DelayTap predelay_tap_;
  DelayLine spread_line_;
  TapBank spread_;
  std::vector<DelayLine> diffusion_lines_;
  TapBank diffusion_;
  std::vector<DelayLine> lines_;
  TapBank feedback_;
  DampingFilters<kLines> damping_;
  std::array<Rotation, kLines / 2> rotations_;
  double modulation_speed_ = 0;
  std::vector<TapBank> output_banks_;

  Lanes lanes_;
  Bus outputs_;
};

}  // namespace weft::reverb
