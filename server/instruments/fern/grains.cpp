#include "instruments/fern/grains.h"

#include <algorithm>
#include <cmath>

#include "instruments/grain_request.h"

namespace weft::fern {
namespace {

/// The fractions of a grain's length over which its window rises and falls.
struct WindowRamps {
  float rise, fall;
};

constexpr std::array<WindowRamps, 4> kWindowRamps = {
    {{0.5F, 0.5F}, {0.1F, 0.1F}, {0.04F, 0.96F}, {0.96F, 0.04F}}};

/// A point's pan position, from -1 to 1. Golden-ratio steps spread any run of points evenly, and a point's
/// position does not depend on how many there are.
float pan_of_point(int point) {
  constexpr uint32_t kGoldenStep = 0x9E3779B9;
  return static_cast<float>(static_cast<int32_t>(static_cast<uint32_t>(point) * kGoldenStep)) * 0x1p-31F;
}

}  // namespace

Grains::Grains(const InstrumentContext& context)
    : context_(context),
      pool_(kMaxGrains, context.layout.buses(), context.sample_rate, context.overload_limit),
      clock_(context.sample_rate) {}

void Grains::update(bool restart) {
  const Values& values = context_.values;
  const float density = values.choice<Mode>(table_.mode) == Mode::kSample ? values(table_.density) : 0;
  if (restart || density_hz_ == 0) clock_.set_phase(1);
  density_hz_ = density;
  clock_.set_rate(density);
  if (restart) {
    random_ = Random(values.count(table_.seed), 1);
    next_point_ = 0;
  }
  // Uncorrelated grains add in power, and a Hann window passes 3/8 of the power.
  const float mean_seconds = (values(table_.grain_length, 0) + values(table_.grain_length, 1)) / 2000;
  const float overlap = std::min(density * mean_seconds, values(table_.max_grains));
  normalize_gain_ = values.on(table_.normalize) ? 1 / std::sqrt(std::max(overlap * 3 / 8, 1.0F)) : 1;
}

void Grains::start(Point position, int point, int delay_frames) {
  const Values& values = context_.values;
  const Sound& sound = *values.asset<Sound>(table_.sample);

  double ratio = mix_ratio(values(table_.pitch, 0), values(table_.pitch, 1), position.y);
  if (const double step = values(table_.pitch_step) / 12; step > 1e-6) {
    ratio = std::exp2(std::round(std::log2(ratio) / step) * step);
  }
  Grain grain;
  grain.interpolation = values.choice<Interpolation>(table_.quality);
  const double max_jitter_frames = std::min(1.0 / density_hz_, 10.0) * context_.sample_rate;
  grain.delay_frames =
      delay_frames + static_cast<int32_t>(values(table_.jitter) * random_.uniform() * max_jitter_frames);

  const double length_ms = mix(values(table_.grain_length, 0), values(table_.grain_length, 1), position.y);
  const GrainRequest request{position.x, length_ms * context_.sample_rate / 1000, ratio};
  const int32_t frames =
      sound.kind == Sound::Kind::kInput
          ? point_grain_at_input(context_.inputs[sound.input_index],
                                 values(table_.input_length) * context_.sample_rate, request, grain)
          : point_grain_at_sound(sound, request, grain);
  if (frames == 0) return;
  const WindowRamps ramps = kWindowRamps[values.count(table_.window)];
  grain.set_window(frames, ramps.rise * static_cast<float>(frames), ramps.fall * static_cast<float>(frames));
  const Direction direction = SpatialExtent(context_, table_).at(pan_of_point(point), 2 * position.y - 1);
  CachedPan& cached = pan_cache_[point % pan_cache_.size()];
  if (cached.direction.azimuth_deg != direction.azimuth_deg ||
      cached.direction.elevation_deg != direction.elevation_deg)
    cached = {direction, context_.layout.pan(direction)};
  grain.taps = cached.taps;
  const float amplitude =
      normalize_gain_ * mix(values(table_.grain_gain, 0), values(table_.grain_gain, 1), position.y);
  for (float& gain : grain.taps.gain) gain *= amplitude;
  pool_.start(grain, values.shared_asset(table_.sample), values.count(table_.max_grains));
}

void Grains::render(const Model& model, const Bounds& bounds, Channel* out, int frames) {
  if (out == nullptr) return pool_.clear();
  const std::span<const Point> points = model.points();
  for (int frame = 0; frame < frames && !points.empty();) {
    for (; clock_.tick(); ++next_point_) {
      if (next_point_ >= points.size()) next_point_ = 0;
      start(bounds.normalise(points[next_point_]), static_cast<int>(next_point_), frame);
    }
    const int wait_frames = clock_.frames_to_tick(frames - frame);
    clock_.advance(wait_frames);
    frame += wait_frames;
  }
  pool_.render(out, frames);
}

}  // namespace weft::fern
