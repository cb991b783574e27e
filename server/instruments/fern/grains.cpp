#include "instruments/fern/grains.h"

#include <algorithm>
#include <cmath>

#include "instruments/cut.h"

namespace weft::fern {
namespace {

/// The shares of a grain over which its window rises and falls.
struct Edges {
  float rise, fall;
};

constexpr std::array<Edges, 4> kWindowEdges = {{{0.5F, 0.5F}, {0.1F, 0.1F}, {0.04F, 0.96F}, {0.96F, 0.04F}}};

/// From -1 to 1. Steps of the golden ratio spread any run of points evenly, and each keeps its place.
float place_of_point(int point) {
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
  if (restart || density_ == 0) clock_.set_phase(1);
  density_ = density;
  clock_.set_rate(density);
  if (restart) {
    random_ = Random(values.count(table_.seed), 1);
    next_point_ = 0;
  }
  // Unrelated grains add in power, and a Hann window passes 3/8 of it.
  const float mean_seconds = (values(table_.grain_length, 0) + values(table_.grain_length, 1)) / 2000;
  const float overlap = std::min(density * mean_seconds, values(table_.max_grains));
  loudness_ = values.on(table_.normalize) ? 1 / std::sqrt(std::max(overlap * 3 / 8, 1.0F)) : 1;
}

void Grains::start(Point place, int point, int delay_frames) {
  const Values& values = context_.values;
  const Sound& sound = *values.asset<Sound>(table_.sample);

  double ratio = mix_ratio(values(table_.pitch, 0), values(table_.pitch, 1), place.y);
  if (const double step = values(table_.pitch_step) / 12; step > 1e-6) {
    ratio = std::exp2(std::round(std::log2(ratio) / step) * step);
  }
  Grain grain;
  grain.interpolation = values.choice<Interpolation>(table_.quality);
  const double longest_wait = std::min(1.0 / density_, 10.0) * context_.sample_rate;
  grain.delay_frames =
      delay_frames + static_cast<int32_t>(values(table_.jitter) * random_.uniform() * longest_wait);

  const double milliseconds = mix(values(table_.grain_length, 0), values(table_.grain_length, 1), place.y);
  const Cut cut{place.x, milliseconds * context_.sample_rate / 1000, ratio};
  const int32_t frames =
      sound.kind == Sound::Kind::kLive
          ? cut_from_input(context_.input, values(table_.input_length) * context_.sample_rate, cut, grain)
          : cut_from_sound(sound, cut, grain);
  if (frames == 0) return;
  const Edges edges = kWindowEdges[values.count(table_.window)];
  grain.set_window(frames, edges.rise * static_cast<float>(frames), edges.fall * static_cast<float>(frames));
  const Direction direction = Stage(context_, table_).at(place_of_point(point), 2 * place.y - 1);
  Panned& known = panned_[point % panned_.size()];
  if (known.direction.azimuth_deg != direction.azimuth_deg ||
      known.direction.elevation_deg != direction.elevation_deg)
    known = {direction, context_.layout.pan(direction)};
  grain.taps = known.taps;
  const float amplitude =
      loudness_ * mix(values(table_.grain_gain, 0), values(table_.grain_gain, 1), place.y);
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
    const int wait = clock_.frames_to_tick(frames - frame);
    clock_.advance(wait);
    frame += wait;
  }
  pool_.render(out, frames);
}

}  // namespace weft::fern
