#include "instruments/fern/bands.h"

#include <algorithm>
#include <cmath>

namespace weft::fern {
namespace {

/// The RMS of all bands together at full amplitude. It leaves headroom for the peaks of noise.
constexpr float kFullRms = 0.25F;
/// Bands ramp to their new targets over one step's period, clamped to this range.
constexpr double kMinRampSeconds = 0.015;
constexpr double kMaxRampSeconds = 0.1;
/// Computing the targets costs about as much as rendering ten quanta, so a large bank gets new targets less
/// often.
constexpr int kBandsUpdatedPerFrame = 16;

}  // namespace

Bands::Bands(const InstrumentContext& context)
    : context_(context), panner_(context, table_, VoicePanner::bank_positions()) {}

void Bands::update(bool restart) {
  const Values& values = context_.values;
  panner_.update();
  if (restart) bank_.seed(values.count(table_.seed));
  if (values.changed(table_.mode, table_.frequency, table_.bandwidth, table_.floor, table_.full_speed))
    targets_stale_ = true;
}

void Bands::update_targets(const Model& model, const Bounds& bounds) {
  const Values& values = context_.values;
  const bool on = values.choice<Mode>(table_.mode) == Mode::kNoise;
  band_count_ = on ? std::min(static_cast<int>(model.points().size()), kMaxBands) : 0;
  sounding_count_ = std::max(sounding_count_, band_count_);

  const double step_rate = table_.step_rate(values);
  const float size = std::max({bounds.high.x - bounds.low.x, bounds.high.y - bounds.low.y, 1e-3F});
  const float speed_per_distance = static_cast<float>(step_rate) / (size * values(table_.full_speed));
  const float band_rms = kFullRms / std::sqrt(static_cast<float>(std::max(band_count_, 1)));
  const auto rate = static_cast<float>(context_.sample_rate);
  const float centre_octaves = std::log2(values(table_.frequency, 1) / values(table_.frequency, 0));
  const float width_octaves = std::log2(values(table_.bandwidth, 1) / values(table_.bandwidth, 0));
  const auto update_band = [&](int k) {
    const Point position = bounds.normalise(model.points()[k]);
    const Point motion = model.motion(k);
    const float speed = std::sqrt(motion.x * motion.x + motion.y * motion.y) * speed_per_distance;
    bank_.centre[k] = values(table_.frequency, 0) * std::exp2(centre_octaves * position.x) / rate;
    bank_.width[k] = values(table_.bandwidth, 0) * std::exp2(width_octaves * position.y) / rate;
    const bool audible = bank_.centre[k] < BandBank::kHighestCentre;
    bank_.amplitude[k] = audible ? band_rms * mix(values(table_.floor), 1.0F, std::min(speed, 1.0F)) : 0;
  };
  RenderThreadPool::parallel_for_range(0, band_count_, BandBank::kMinParallelBands, [&](int first, int end) {
    for (int k = first; k < end; ++k) update_band(k);
  });
  std::fill(bank_.amplitude.begin() + band_count_, bank_.amplitude.begin() + sounding_count_, 0);

  // Do not restart the fade of a bank that is switched off, or frequent steps could keep it from ending.
  if (on || !ramp_.running()) {
    ramp_.start(std::clamp(1 / step_rate, kMinRampSeconds, kMaxRampSeconds) * context_.sample_rate);
  }
  frames_since_update_ = 0;
  targets_stale_ = false;
}

void Bands::render(const Model& model, const Bounds& bounds, Channel* out, int frames) {
  if (targets_stale_ && frames_since_update_ * kBandsUpdatedPerFrame >= band_count_)
    update_targets(model, bounds);
  frames_since_update_ = std::min(frames_since_update_ + frames, kMaxBands);
  if (sounding_count_ == 0 || out == nullptr) return;
  const float fraction = ramp_.advance(frames);
  groups_.clear();
  bank_.render(sounding_count_, fraction, groups_, frames);
  panner_.add(groups_, sounding_count_, out, frames);
  if (fraction == 1) sounding_count_ = band_count_;
}

}  // namespace weft::fern
