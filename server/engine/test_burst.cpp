#include "engine/test_burst.h"

#include <algorithm>

namespace weft {
namespace {

constexpr double kSlotSeconds = 0.5;
/// Of each speaker's time slot. The rest of it is silence.
constexpr float kBurstFraction = 0.7F;
constexpr float kRampFraction = 0.03F;

}  // namespace

TestBurst::TestBurst(const Layout& layout, double sample_rate)
    : speakers_(layout.speaker_test_steps()),
      sample_rate_(sample_rate),
      slot_frames_(static_cast<int>(kSlotSeconds * sample_rate)) {}

void TestBurst::play(int first, int last) {
  next_ = first;
  last_ = last;
}

// Low-passes two octaves apart, each at the same power, add up to roughly pink noise near -26 dBFS.
float TestBurst::next_sample() {
  float sum = 0;
  auto coefficient = static_cast<float>(2 * kPi * 60 / sample_rate_);
  for (float& octave : octaves_) {
    octave += std::sqrt(coefficient * (2 - coefficient)) * random_.bipolar() - coefficient * octave;
    sum += octave;
    coefficient = std::min(4 * coefficient, 1.0F);
  }
  const float done = 1 - static_cast<float>(frames_left_--) / static_cast<float>(slot_frames_);
  return 0.043F * sum * std::clamp(std::min(done, kBurstFraction - done) / kRampFraction, 0.0F, 1.0F);
}

bool TestBurst::add_to(Bus& buses, Bus& copy, int offset, int frames) {
  for (int i = offset; i < offset + frames; ++i) {
    for (; frames_left_ == 0 && next_ <= last_; ++next_) {
      speaker_ = next_;
      if (has_speaker(speaker_)) frames_left_ = slot_frames_;
    }
    if (frames_left_ == 0) return i > offset;
    const float sample = next_sample();
    speakers_[speaker_ - 1].for_each([&](int bus, float gain) {
      buses[bus][i] += sample * gain;
      if (!copy.empty()) copy[bus][i] += sample * gain;
    });
  }
  return frames > 0;
}

}  // namespace weft
