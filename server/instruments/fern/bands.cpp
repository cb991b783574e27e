#include "instruments/fern/bands.h"

#include <algorithm>
#include <cmath>

namespace weft::fern {
namespace {

/// The RMS of all bands together at full amplitude, which leaves room for the peaks of noise.
constexpr float kFullRms = 0.25F;
/// Bands move to their new targets over a step's period, but within these times.
constexpr double kQuickestMoveSeconds = 0.015;
constexpr double kSlowestMoveSeconds = 0.1;
/// Aiming costs about as much as rendering ten quanta, so a large bank is aimed less often.
constexpr int kBandsAimedPerFrame = 16;

}  // namespace

Bands::Bands(const InstrumentContext& context)
    : context_(context), placement_(context, table_, Placement::bank_places()) {}

void Bands::update(bool restart) {
  const Values& values = context_.values;
  placement_.update();
  if (restart) bank_.seed(values.count(table_.seed));
  if (values.changed(table_.mode, table_.frequency, table_.bandwidth, table_.floor, table_.full_speed))
    stale_ = true;
}

void Bands::aim(const Model& model, const Bounds& bounds) {
  const Values& values = context_.values;
  const bool on = values.choice<Mode>(table_.mode) == Mode::kNoise;
  wanted_ = on ? std::min(static_cast<int>(model.points().size()), kMaxBands) : 0;
  sounding_ = std::max(sounding_, wanted_);

  const double step_rate = table_.step_rate(values);
  const float size = std::max({bounds.high.x - bounds.low.x, bounds.high.y - bounds.low.y, 1e-3F});
  const float per_distance = static_cast<float>(step_rate) / (size * values(table_.full_speed));
  const float each = kFullRms / std::sqrt(static_cast<float>(std::max(wanted_, 1)));
  const auto rate = static_cast<float>(context_.sample_rate);
  const float centre_octaves = std::log2(values(table_.frequency, 1) / values(table_.frequency, 0));
  const float width_octaves = std::log2(values(table_.bandwidth, 1) / values(table_.bandwidth, 0));
  const auto aim_band = [&](int k) {
    const Point place = bounds.normalise(model.points()[k]);
    const Point motion = model.motion(k);
    const float speed = std::sqrt(motion.x * motion.x + motion.y * motion.y) * per_distance;
    bank_.centre[k] = values(table_.frequency, 0) * std::exp2(centre_octaves * place.x) / rate;
    bank_.width[k] = values(table_.bandwidth, 0) * std::exp2(width_octaves * place.y) / rate;
    const bool audible = bank_.centre[k] < BandBank::kHighestCentre;
    bank_.amplitude[k] = audible ? each * mix(values(table_.floor), 1.0F, std::min(speed, 1.0F)) : 0;
  };
  RenderThreadPool::parallel_for_range(0, wanted_, BandBank::kFewestShared, [&](int first, int end) {
    for (int k = first; k < end; ++k) aim_band(k);
  });
  std::fill(bank_.amplitude.begin() + wanted_, bank_.amplitude.begin() + sounding_, 0);

  // A bank that is switched off gets no new move, or steps could keep its fade from ever ending.
  if (on || !move_.running()) {
    move_.start(std::clamp(1 / step_rate, kQuickestMoveSeconds, kSlowestMoveSeconds) * context_.sample_rate);
  }
  frames_since_aim_ = 0;
  stale_ = false;
}

void Bands::render(const Model& model, const Bounds& bounds, Channel* out, int frames) {
  if (stale_ && frames_since_aim_ * kBandsAimedPerFrame >= wanted_) aim(model, bounds);
  frames_since_aim_ = std::min(frames_since_aim_ + frames, kMaxBands);
  if (sounding_ == 0 || out == nullptr) return;
  const float share = move_.take(frames);
  groups_.clear();
  bank_.render(sounding_, share, groups_, frames);
  placement_.add(groups_, sounding_, out, frames);
  if (share == 1) sounding_ = wanted_;
}

}  // namespace weft::fern
