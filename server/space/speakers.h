#pragma once

#include <vector>

#include "space/layout.h"
#include "space/vbap.h"

namespace weft {

struct Speaker {
  enum class Role {
    kMain,
    kSubwoofer,  ///< has a channel, but no part in the panning
    kMuted,      ///< has a channel, which stays silent
    kImaginary,  ///< shapes the panning, but has no channel
  };
  static constexpr double kMaxDelayMs = 1000;
  static constexpr double kMaxGainDb = 24;
  static constexpr double kHighestLowCutHz = 1000;

  int channel = 0;  ///< from 1
  Vector position;
  Role role = Role::kMain;
  double gain = 1;
  double delay_ms = 0;
  double low_cut_hz = 0;
};

/// Speakers at any positions, each with its own gain, delay and low cut.
class SpeakerLayout : public Layout {
 public:
  /// Throws Refusal for a rig that cannot be played.
  explicit SpeakerLayout(std::vector<Speaker> speakers);

  [[nodiscard]] int channels() const override { return channels_; }
  [[nodiscard]] Taps pan(Direction direction) const override { return pan(Vector::toward(direction)); }
  [[nodiscard]] Taps pan(const Vector& direction) const { return vbap_.pan(direction); }
  [[nodiscard]] float widest_deg() const override { return widest_deg_; }
  [[nodiscard]] std::unique_ptr<Decoder> make_decoder(double sample_rate) const override;
  [[nodiscard]] std::vector<int> subwoofers() const override;
  [[nodiscard]] std::vector<Taps> speaker_test_steps() const override;
  [[nodiscard]] std::vector<std::array<float, 2>> stereo_downmix() const override;
  [[nodiscard]] std::string describe() const override;

 private:
  std::vector<Speaker> speakers_;  ///< those that have a channel, in channel order
  Vbap vbap_;
  int channels_;
  float widest_deg_;
};

}  // namespace weft
