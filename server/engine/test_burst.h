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

  /// Plays the speakers from `first` to `last`, counted from 1, after the burst that is sounding.
  void play(int first, int last);
  [[nodiscard]] bool has_speaker(int speaker) const {
    return speaker <= speaker_count() && speakers_[speaker - 1].count > 0;
  }
  [[nodiscard]] int speaker_count() const { return static_cast<int>(speakers_.size()); }
  /// The speaker whose turn it is, or 0.
  [[nodiscard]] int speaker() const { return frames_left_ > 0 ? speaker_ : 0; }

  /// Also adds to `copy`, unless that is empty. Returns whether it added anything.
  bool add_to(Bus& buses, Bus& copy, int offset, int frames);

 private:
  float next_sample();

  std::vector<Taps> speakers_;
  double sample_rate_;
  int slot_frames_;
  int speaker_ = 0;
  int next_ = 1;
  int last_ = 0;
  int frames_left_ = 0;
  Random random_;
  std::array<float, 4> octaves_{};
};

}  // namespace weft
