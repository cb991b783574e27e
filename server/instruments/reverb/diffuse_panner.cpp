#include "instruments/reverb/diffuse_panner.h"

#include <algorithm>
#include <utility>

namespace weft::reverb {
namespace {

/// From this width on, no signal is shared between speakers. It is that of a stereo pair.
constexpr float kUncorrelatedWidthDeg = 60;
/// The cost in Ambisonics is this times the channels. So many lie about 35 degrees apart on the sphere.
constexpr size_t kPlaneWaves = 32;
constexpr size_t kPhantomSources = 16;
/// The directions that measure each speaker's share of the region.
constexpr size_t kProbeCount = 512;

/// Only there is the mono mix not the sum of all buses.
bool has_ambisonic_buses(const Layout& layout) { return layout.mono_bus_count() < layout.buses(); }

/// Point `index` of a Fibonacci lattice, whose `count` points each stand for an equal area of `extent`.
Direction lattice_direction(const SpatialExtent& extent, size_t index, size_t count) {
  const double place = static_cast<double>(index) - static_cast<double>(count - 1) / 2;
  Direction direction = extent.at(static_cast<float>(2 * place / static_cast<double>(count)), 0);
  const double sine =
      std::remainder(2 * place * std::numbers::phi, 2) * std::sin(radians(extent.height_deg / 2));
  direction.elevation_deg += static_cast<float>(std::asin(sine) * 180 / kPi);
  return direction;
}

}  // namespace

DiffusePanner::DiffusePanner(const InstrumentContext& context, const InstrumentTable& table)
    : context_(context),
      table_(table),
      speaker_powers_(has_ambisonic_buses(context.layout) ? 0 : context.layout.buses()),
      panned_count_(speaker_powers_.empty() ? kPlaneWaves : kPhantomSources),
      gains_(max_signal_count(), context.layout.buses()) {}

void DiffusePanner::update() {
  if (context_.values.changed(table_.azimuth, table_.elevation, table_.width, table_.height)) moved_ = true;
}

void DiffusePanner::feed_speakers(const SpatialExtent& extent, float power) {
  std::ranges::fill(speaker_powers_, 0);
  float total = 0;
  for (size_t probe = 0; probe < kProbeCount; ++probe) {
    // The high power of the gain counts a probe mostly for its nearest speaker. Above a large ring, panning
    // feeds just a few speakers all round, which would otherwise stand out.
    context_.layout.pan(lattice_direction(extent, probe, kProbeCount)).for_each([&](int bus, float gain) {
      const float cube = gain * gain * gain;
      speaker_powers_[bus] += cube * cube;
      total += cube * cube;
    });
  }
  for (size_t bus = 0; bus < speaker_powers_.size(); ++bus)
    gains_.add_to_target(bus, bus, std::sqrt(power * speaker_powers_[bus] / total));
}

void DiffusePanner::update_targets() {
  const SpatialExtent extent(context_, table_);
  const float own_power =
      speaker_powers_.empty() ? 0 : std::min(context_.values(table_.width) / kUncorrelatedWidthDeg, 1.0F);
  gains_.clear_targets();
  if (own_power > 0) feed_speakers(extent, own_power);
  panned_before_ramp_ = std::exchange(pans_, own_power < 1);
  const float panned_gain = std::sqrt((1 - own_power) / static_cast<float>(panned_count_));
  for (size_t i = 0; i < panned_count_ && pans_; ++i) {
    context_.layout.pan(lattice_direction(extent, i, panned_count_)).for_each([&](int bus, float gain) {
      gains_.add_to_target(speaker_powers_.size() + i, bus, panned_gain * gain);
    });
  }
}

size_t DiffusePanner::begin_span() {
  // New targets are costly, so a glide gets them only once for each ramp.
  if (moved_ && !ramp_.running()) {
    moved_ = false;
    update_targets();
    if (has_played_) {
      ramp_.start(InstrumentTable::kFadeMs * context_.sample_rate / 1000);
    } else {
      gains_.jump_to_targets();
    }
  }
  has_played_ = true;
  return pans_ || (panned_before_ramp_ && ramp_.running()) ? max_signal_count() : speaker_powers_.size();
}

void DiffusePanner::add(std::span<const Channel> signals, Channel* out, int frames) {
  gains_.add(signals, out, frames, ramp_.advance(frames));
}

}  // namespace weft::reverb
