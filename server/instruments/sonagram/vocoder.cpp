#include "instruments/sonagram/vocoder.h"

#include "base/units.h"
#include "dsp/grain.h"

namespace weft::sonagram {

Vocoder::Vocoder(double sample_rate)
    : size_(transform_frames(sample_rate)),
      fft_(size_),
      window_(size_),
      frame_(size_),
      ahead_(size_ / 2 + 1),
      behind_(ahead_),
      heard_(ahead_) {
  for (int i = 0; i < size_; ++i) window_[i] = static_cast<float>(std::pow(std::sin(kPi * i / size_), 2));
}

void Vocoder::analyse(const float* samples, double centre, double ratio, std::vector<Complex>& bins) {
  const double start = centre - ratio * size_ / 2;
  Grain grain;
  grain.source = samples + static_cast<ptrdiff_t>(std::floor(start));
  grain.set_motion(start - std::floor(start), ratio);
  grain.set_window(size_, static_cast<float>(size_) / 2, static_cast<float>(size_) / 2);
  grain.taps.add(0, 1);
  for (int done = 0; done < size_; done += kQuantumFrames) {
    Channel piece;
    std::array<uint16_t, 1> only{};
    render_grains(&grain, only, &piece, kQuantumFrames);
    std::copy_n(piece.data(), kQuantumFrames, &frame_[done]);
  }
  fft_.forward(frame_, bins);
}

// Each bin goes on from what was last heard by as much as it turns in a hop of the rendition.
void Vocoder::synthesise(const Rendition& rendition, double place, double ratio) {
  const double centre = std::round((place - std::floor(place)) * rendition.frames());
  analyse(rendition.samples(ratio), centre, ratio, ahead_);
  if (!std::exchange(fresh_, false)) {
    analyse(rendition.samples(ratio), centre - ratio * size_ / 4, ratio, behind_);
    for (size_t k = 0; k < behind_.size(); ++k) behind_[k] = times(heard_[k], std::conj(behind_[k]));
    for (size_t k = 1; k + 1 < ahead_.size(); ++k) {
      const Complex turn = behind_[k - 1] + behind_[k] + behind_[k + 1] + 1e-12F;
      ahead_[k] = times(ahead_[k], turn / std::sqrt(power_of_bin(turn) + 1e-30F));
    }
  }
  heard_.swap(ahead_);
  fft_.inverse(heard_, frame_);
}

void Vocoder::render(const Rendition* rendition, const Playhead& playhead, double ratio, Overlap& out,
                     int frames) {
  for (; frames_to_hop_ < frames; frames_to_hop_ += size_ / 4) {
    const double place = playhead.after(frames_to_hop_ + size_ / 2.0);
    if (rendition == nullptr || (!playhead.loops && playhead.per_frame != 0 && (place <= 0 || place >= 1))) {
      fresh_ = true;
      continue;
    }
    synthesise(*rendition, place, ratio);
    out.add(frame_, window_, 1 / (1.5F * static_cast<float>(size_)), frames_to_hop_);
  }
  frames_to_hop_ -= frames;
}

}  // namespace weft::sonagram
