#include "instruments/sonagram/tones.h"

#include <numbers>
#include <utility>

#include "base/assert.h"
#include "base/random.h"
#include "base/units.h"

namespace weft::sonagram {

void read_column(const Plane& plane, const Playhead& playhead, float gain, std::span<float> out) {
  WEFT_ASSERT(std::ssize(out) >= plane.rows());
  const int columns = plane.columns();
  const double at = playhead.position * columns - 0.5;
  const auto before = static_cast<int>(std::floor(at));
  const auto column = [&](int index) {
    return plane[playhead.loops ? (index + columns) % columns : std::clamp(index, 0, columns - 1)];
  };
  const std::span<const float> left = column(before);
  const std::span<const float> right = column(before + 1);
  const auto fraction = static_cast<float>(at - before);
  for (size_t row = 0; row < left.size(); ++row) out[row] = gain * mix(left[row], right[row], fraction);
}

Tones::Tones(double sample_rate)
    : fade_frames_(0.015 * sample_rate),
      target_frequencies_(kMaxRows),
      column_(kMaxRows),
      target_amplitudes_(kMaxRows) {
  // Random phases keep evenly spaced rows from lining up into pulses.
  Random random(0);
  for (int32_t& phase : partials_.phase) phase = static_cast<int32_t>(random.bits());
}

void Tones::tune(const Layers& layers, const FrequencyAxis& axis, const Scale* scale) {
  WEFT_ASSERT(layers.picture.rows() <= kMaxRows && layers.noise.rows() <= kMaxNoiseBands);
  const int rows = layers.picture.rows();
  const double step = 1.0 / std::max(rows - 1, 1);
  const auto set = [&](int partial, double cycles) {
    target_frequencies_[partial] = static_cast<float>(std::min(cycles, 0.5));
  };
  const int before = std::exchange(partial_count_, scale != nullptr ? 0 : rows);
  if (scale == nullptr) axis.walk(0, step, rows, set);
  for (; scale != nullptr && partial_count_ < rows; ++partial_count_) {
    const double cycles = std::min(axis.low, axis.high) * scale->ratio(partial_count_);
    if (cycles > 1.0001 * std::max(axis.low, axis.high)) break;
    set(partial_count_, cycles);
  }
  if (partial_count_ != before) cross_fade();
  for (int k = 0; k < partial_count_; ++k) {
    if (partials_.amplitude[k] == 0) partials_.frequency[k] = target_frequencies_[k];
  }
  portamento_.start(fade_frames_);

  // Two-pole bands have wide skirts, so each is made narrower than its part of the axis.
  band_count_ = layers.noise.rows();
  double edge = 0;
  axis.walk(-step / 2, step * rows / band_count_, band_count_ + 1, [&](int i, double cycles) {
    const double last = std::exchange(edge, cycles);
    if (i == 0) return;
    bands_.centre[i - 1] = static_cast<float>(
        std::clamp(axis.logarithmic ? std::sqrt(last * edge) : (last + edge) / 2, 1e-5, 0.5));
    bands_.width[i - 1] = static_cast<float>(std::clamp(std::abs(edge - last) * 0.7, 2e-5, 0.25));
  });
  sounding_partials_ = std::max(sounding_partials_, partial_count_);
  sounding_bands_ = std::max(sounding_bands_, band_count_);
}

void Tones::render_partials(const Source& source, const Playhead& playhead, float fraction, GroupFrames& out,
                            int frames) {
  const int rows = source.sines.rows();
  std::fill_n(target_amplitudes_.begin(), sounding_partials_, 0);
  read_column(source.sines, playhead, source.sine_gain,
              partial_count_ == rows ? target_amplitudes_ : column_);
  if (partial_count_ < rows) {
    for (int row = 0; row < rows; ++row)
      target_amplitudes_[row * partial_count_ / rows] += column_[row] * column_[row];
    for (int k = 0; k < partial_count_; ++k) target_amplitudes_[k] = std::sqrt(target_amplitudes_[k]);
  }
  for (int k = 0; k < sounding_partials_; ++k)
    partials_.amplitude[k] = partials_.amplitude[k] * (1 - fraction) + target_amplitudes_[k] * fraction;
  if (portamento_.running()) {
    const float glide = portamento_.advance(frames);
    for (int k = 0; k < partial_count_; ++k)
      partials_.frequency[k] = partials_.frequency[k] * (1 - glide) + target_frequencies_[k] * glide;
  }
  partials_.render(sounding_partials_, out, frames);
}

void Tones::render(const Source& source, const Playhead& playhead, GroupFrames& out, int frames) {
  // A band has one ramp for both level and tuning, so it follows the slower of the two. The timers are copied
  // so as not to advance them.
  const float band_fraction =
      std::min(RampTimer(fade_).advance(frames), RampTimer(portamento_).advance(frames));
  const float fraction = fade_.advance(frames);
  render_partials(source, playhead, fraction, out, frames);

  // A band's amplitude is its RMS.
  read_column(source.noise, playhead, source.noise_gain / std::numbers::sqrt2_v<float>, bands_.amplitude);
  for (int k = 0; k < sounding_bands_; ++k) {
    if (k >= band_count_ || bands_.centre[k] >= BandBank::kHighestCentre) bands_.amplitude[k] = 0;
  }
  bands_.render(sounding_bands_, band_fraction, out, frames);
  if (band_fraction < 1) return;
  sounding_partials_ = partial_count_;
  sounding_bands_ = band_count_;
}

}  // namespace weft::sonagram
