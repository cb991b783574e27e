#include "engine/test_burst.h"

#include <algorithm>

namespace weft {
namespace {

constexpr double kTurnSeconds = 0.5;
/// Shares of a turn. The rest of it is silence.
constexpr float kBurstShare = 0.7F;
constexpr float kRampShare = 0.03F;

}  // namespace

TestBurst::TestBurst(const Layout& layout, double sample_rate)
    : round_(layout.test_round()),
      sample_rate_(sample_rate),
      turn_frames_(static_cast<int>(kTurnSeconds * sample_rate)) {}

void TestBurst::play(int first, int last) {
  next_ = first;
  last_ = last;
}

// Low-passes two octaves apart, each at the same power, add up to roughly pink noise near -26 dBFS.
float TestBurst::next_sample() {
  float sum = 0;
  auto share = static_cast<float>(2 * kPi * 60 / sample_rate_);
  for (float& octave : octaves_) {
    octave += std::sqrt(share * (2 - share)) * random_.bipolar() - share * octave;
    sum += octave;
    share = std::min(4 * share, 1.0F);
  }
  const float done = 1 - static_cast<float>(frames_left_--) / static_cast<float>(turn_frames_);
  return 0.043F * sum * std::clamp(std::min(done, kBurstShare - done) / kRampShare, 0.0F, 1.0F);
}

void TestBurst::add_to(Bus& buses, int offset, int frames) {
  for (int i = offset; i < offset + frames; ++i) {
    for (; frames_left_ == 0 && next_ <= last_; ++next_) {
      place_ = next_;
      if (has_speaker(place_)) frames_left_ = turn_frames_;
    }
    if (frames_left_ == 0) return;
    const float sample = next_sample();
    const Taps& taps = round_[place_ - 1];
    for (int tap = 0; tap < taps.count; ++tap) buses[taps.channel[tap]][i] += sample * taps.gain[tap];
  }
}

}  // namespace weft
