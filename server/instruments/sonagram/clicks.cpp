#include "instruments/sonagram/clicks.h"

#include "base/units.h"
#include "instruments/sonagram/griffin_lim.h"

namespace weft::sonagram {
namespace {

constexpr double kHighestPeak = 0.6;

}  // namespace

Clicks::Clicks(double sample_rate)
    : size_(fft_size_frames(sample_rate) / 2),
      fft_(size_),
      window_(size_),
      frame_(size_),
      power_(size_ / 2 + 1),
      bins_(power_.size()) {
  for (int i = 0; i < size_; ++i) window_[i] = static_cast<float>(std::pow(std::sin(kPi * i / size_), 2));
}

void Clicks::shape_impulse(std::span<const float> column, const FrequencyAxis& axis, double energy) {
  const auto rows = static_cast<int>(column.size());
  const double step = 1.0 / std::max(rows - 1, 1);
  const double top_bin = 0.48 * size_;
  std::fill(power_.begin(), power_.end(), 0);
  // Each row's power is shared among the bins between its edges.
  double last_edge = 0;
  axis.walk(-step / 2, step, rows + 1, [&](int edge, double cycles) {
    const double previous_edge = std::exchange(last_edge, cycles * size_ + 0.5);
    if (edge == 0 || column[edge - 1] == 0) return;
    const double low = std::min(previous_edge, last_edge);
    const double high = std::max({previous_edge, last_edge, low + 1e-3});
    const double density = column[edge - 1] * column[edge - 1] / (high - low);
    for (auto bin = static_cast<int>(std::clamp(low, 1.0, top_bin + 1)); bin < std::min(high, top_bin);
         ++bin) {
      power_[bin] +=
          static_cast<float>(density * (std::min<double>(high, bin + 1) - std::max<double>(low, bin)));
    }
  });
  double sum = 1e-20;
  double squares = 1e-20;
  for (float& magnitude : power_) {
    squares += magnitude;
    sum += magnitude = std::sqrt(magnitude);
  }
  // Alternating signs put the impulse in the middle of the frame.
  auto scale =
      static_cast<float>(std::min(std::sqrt(energy / (2 * squares * size_)), kHighestPeak / (2 * sum)));
  for (size_t k = 0; k < bins_.size(); ++k, scale = -scale) bins_[k] = power_[k] * scale;
  fft_.inverse(bins_, frame_);
}

void Clicks::render(const Layers& layers, const FrequencyAxis& axis, const Playhead& playhead, float gain,
                    OverlapAddBuffer& out, int frames) {
  const int columns = layers.transients.columns();
  const double direction = std::copysign(1, playhead.per_frame);
  const double lookahead_end = playhead.after(frames + size_ / 2.0);
  if (playhead.per_frame == 0 || (lookahead_end - lookahead_) * direction <= 0) return;
  const double from =
      direction > 0 ? std::max(lookahead_, playhead.position) : std::min(lookahead_, playhead.position);
  lookahead_ = lookahead_end;

  // A column's time is that of its middle.
  const auto first = static_cast<int>(std::ceil(std::min(from, lookahead_end) * columns - 0.5));
  const auto end = static_cast<int>(std::ceil(std::max(from, lookahead_end) * columns - 0.5));
  const auto wrapped = [&](int column) { return (column % columns + columns) % columns; };
  int strongest = 0;
  float strongest_power = 0;
  float total = 0;
  for (int column = first; column < std::min(end, first + columns); ++column) {
    const float power =
        playhead.loops || column == wrapped(column) ? layers.transient_power[wrapped(column)] : 0;
    total += power;
    if (power > strongest_power) std::tie(strongest, strongest_power) = std::pair(column, power);
  }
  if (strongest_power == 0 || gain == 0) return;

  // Give the click the energy that its columns would have as steady sound. A column counts for at most one
  // FFT frame, so that slow playback does not make clicks ever louder.
  const double column_frames =
      std::min(1 / std::abs(playhead.per_frame * columns), static_cast<double>(size_));
  shape_impulse(layers.transients[wrapped(strongest)], axis,
                total * layers.amplitude * layers.amplitude / 2 * column_frames);
  const double delay =
      std::clamp<double>(((strongest + 0.5) / columns - playhead.position) / playhead.per_frame, 0, size_);
  out.add(frame_, window_, gain, static_cast<int>(std::lround(delay)) - size_ / 2);
}

}  // namespace weft::sonagram
