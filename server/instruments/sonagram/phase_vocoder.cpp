#include "instruments/sonagram/phase_vocoder.h"

#include "base/units.h"
#include "dsp/grain.h"

namespace weft::sonagram {

PhaseVocoder::PhaseVocoder(double sample_rate)
    : size_(fft_size_frames(sample_rate)),
      fft_(size_),
      window_(size_),
      frame_(size_),
      current_bins_(size_ / 2 + 1),
      previous_bins_(current_bins_),
      output_bins_(current_bins_) {
  for (int i = 0; i < size_; ++i) window_[i] = static_cast<float>(std::pow(std::sin(kPi * i / size_), 2));
}

void PhaseVocoder::analyse(const float* samples, double centre, double ratio, std::vector<Complex>& bins) {
  const double start = centre - ratio * size_ / 2;
  Grain grain;
  grain.source = samples + static_cast<ptrdiff_t>(std::floor(start));
  grain.set_motion(start - std::floor(start), ratio);
  grain.set_window(size_, static_cast<float>(size_) / 2, static_cast<float>(size_) / 2);
  grain.taps.add(0, 1);
  for (int done = 0; done < size_; done += kQuantumFrames) {
    Channel quantum;
    std::array<uint16_t, 1> order{};
    render_grains(&grain, order, &quantum, kQuantumFrames);
    std::copy_n(quantum.data(), kQuantumFrames, &frame_[done]);
  }
  fft_.forward(frame_, bins);
}

// Each bin's phase is that of the last output frame, advanced by as much as the reconstruction's phase
// advances over one hop. Summing three neighbouring bins locks their phases together.
void PhaseVocoder::synthesise(const Reconstruction& reconstruction, double position, double ratio) {
  const double centre = std::round((position - std::floor(position)) * reconstruction.frames());
  analyse(reconstruction.samples(ratio), centre, ratio, current_bins_);
  if (!std::exchange(reset_phases_, false)) {
    analyse(reconstruction.samples(ratio), centre - ratio * size_ / 4, ratio, previous_bins_);
    for (size_t k = 0; k < previous_bins_.size(); ++k)
      previous_bins_[k] = complex_product(output_bins_[k], std::conj(previous_bins_[k]));
    for (size_t k = 1; k + 1 < current_bins_.size(); ++k) {
      const Complex rotation = previous_bins_[k - 1] + previous_bins_[k] + previous_bins_[k + 1] + 1e-12F;
      current_bins_[k] =
          complex_product(current_bins_[k], rotation / std::sqrt(power_of_bin(rotation) + 1e-30F));
    }
  }
  output_bins_.swap(current_bins_);
  fft_.inverse(output_bins_, frame_);
}

void PhaseVocoder::render(const Reconstruction* reconstruction, const Playhead& playhead, double ratio,
                          OverlapAddBuffer& out, int frames) {
  for (; frames_to_hop_ < frames; frames_to_hop_ += size_ / 4) {
    const double position = playhead.after(frames_to_hop_ + size_ / 2.0);
    if (reconstruction == nullptr ||
        (!playhead.loops && playhead.per_frame != 0 && (position <= 0 || position >= 1))) {
      reset_phases_ = true;
      continue;
    }
    synthesise(*reconstruction, position, ratio);
    out.add(frame_, window_, 1 / (1.5F * static_cast<float>(size_)), frames_to_hop_);
  }
  frames_to_hop_ -= frames;
}

}  // namespace weft::sonagram
