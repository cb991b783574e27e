#pragma once

#include <vector>

#include "base/audio.h"
#include "base/random.h"
#include "space/layout.h"

namespace weft {

/// Bursts of noise on one speaker after another, for checking the wiring.
class TestBurst {
 public:
  TestBurst(const Layout& layout, double sample_rate);

  /// Plays the places from `first` to `last`, counted from 1, after the burst that is sounding.
  void play(int first, int last);
  [[nodiscard]] bool has_speaker(int place) const { return place <= places() && round_[place - 1].count > 0; }
  [[nodiscard]] int places() const { return static_cast<int>(round_.size()); }
  /// The place whose turn it is, or 0.
  [[nodiscard]] int place() const { return frames_left_ > 0 ? place_ : 0; }

  void add_to(Bus& buses, int offset, int frames);

 private:
  float next_sample();

  std::vector<Taps> round_;
  double sample_rate_;
  int turn_frames_;
  int place_ = 0;
  int next_ = 1;
  int last_ = 0;
  int frames_left_ = 0;
  Random random_;
  std::array<float, 4> octaves_{};
};

}  // namespace weft
