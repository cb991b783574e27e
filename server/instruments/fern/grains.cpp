#include "instruments/fern/grains.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace weft::fern {
namespace {

/// A sounding grain bends no faster than this, because a leap in pitch would click.
constexpr double kBendSecondsPerOctave = 0.01;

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

double wrap_position(double position) { return position - std::floor(position); }

}  // namespace

Grains::Grains(const InstrumentContext& context)
    : context_(context),
      pool_(kMaxGrains, context.layout.buses(), context.sample_rate, context.overload_limit),
      voices_(pool_.slot_count()),
      recorder_(context),
      clock_(context.sample_rate) {}

void Grains::update(bool restart) {
  const Values& values = context_.values;
  const float density = values.choice<Mode>(table_.mode) == Mode::kSample ? values(table_.density) : 0;
  if (restart || density_hz_ == 0) clock_.set_phase(1);
  density_hz_ = density;
  clock_.set_rate(density);
  if (restart) {
    jitter_random_ = Random(values.count(table_.seed), 1);
    reverse_random_ = Random(values.count(table_.seed), 2);
    next_point_ = 0;
  }
  if (restart || values.changed(table_.region)) scan_offset_ = 0;
  if (values.changed(table_.transpose)) {
    transpose_ratio_ = std::exp2(values(table_.transpose) / 12.0);
    bending_ = true;
  }
  if (values.changed(table_.normalize, table_.mode, table_.density, table_.max_grains, table_.grain_length,
                     table_.sample, table_.pitch, table_.pitch_step, table_.transpose))
    normalize_gain_ = normalizing_gain();
}

double Grains::ratio_at(float y) const {
  const Values& values = context_.values;
  const double ratio = mix_ratio(values(table_.pitch, 0), values(table_.pitch, 1), y);
  const double step = values(table_.pitch_step) / 12;
  return step > 1e-6 ? std::exp2(std::round(std::log2(ratio) / step) * step) : ratio;
}

double Grains::length_frames_at(float y) const {
  const Values& values = context_.values;
  return mix(values(table_.grain_length, 0), values(table_.grain_length, 1), y) * context_.sample_rate / 1000;
}

double Grains::sample_frames() const {
  return sample().is_live() ? std::max(recorder_.history_frames(), 1.0)
                            : static_cast<double>(sample().frames());
}

double Grains::position_at(float x, int32_t delay_frames) const {
  const Values& values = context_.values;
  const double position = mix(values(table_.region, 0), values(table_.region, 1), x);
  const double scan = values(table_.scan);
  if (scan == 0 && scan_offset_ == 0) return position;
  const double offset = scan_offset_ + scan * delay_frames / sample_frames();
  return offset == 0 ? position : wrap_position(position + offset);
}

float Grains::normalizing_gain() const {
  const Values& values = context_.values;
  if (!values.on(table_.normalize)) return 1;
  // A grain is cut short if it would need more than the whole sample.
  const double source_frames = sample().is_live() ? LiveBuffer::kLongestSeconds * context_.sample_rate
                                                  : static_cast<double>(sample().frames());
  constexpr int kHeights = 16;
  double cut_frames = 0;
  for (int i = 0; i < kHeights; ++i) {
    const float y = (static_cast<float>(i) + 0.5F) / kHeights;
    cut_frames += std::max(length_frames_at(y) - source_frames / (ratio_at(y) * transpose_ratio_), 0.0);
  }
  const float mean_seconds = (values(table_.grain_length, 0) + values(table_.grain_length, 1)) / 2000 -
                             static_cast<float>(cut_frames / kHeights / context_.sample_rate);
  const float overlap = std::min({density_hz_ * mean_seconds, values(table_.max_grains),
                                  static_cast<float>(kMaxGrains) / static_cast<float>(sample().channels())});
  // Uncorrelated grains add in power, and a Hann window passes 3/8 of the power.
  return 1 / std::sqrt(std::max(overlap * 3 / 8, 1.0F));
}

const Taps& Grains::cached_pan(size_t key, Direction direction) {
  CachedPan& cached = pan_cache_[key % pan_cache_.size()];
  if (cached.direction.azimuth_deg != direction.azimuth_deg ||
      cached.direction.elevation_deg != direction.elevation_deg)
    cached = {direction, context_.layout.pan(direction)};
  return cached.taps;
}

void Grains::start(const Onset& onset) {
  const Values& values = context_.values;
  const Sound& sound = sample();
  const float y = onset.position.y;

  const bool reversed = values(table_.reverse) > 0 && reverse_random_.uniform() < values(table_.reverse);
  const double ratio = reversed ? -ratio_at(y) : ratio_at(y);
  const GrainRequest request{position_at(onset.position.x, onset.delay_frames), length_frames_at(y),
                             std::clamp(ratio * transpose_ratio_, -Grain::kMaxRatio, Grain::kMaxRatio)};
  Grain grain;
  grain.interpolation = values.choice<Interpolation>(table_.quality);
  grain.delay_frames = onset.delay_frames;
  const int32_t frames =
      sound.is_live() ? point_grain_at_window(recorder_.window(), recorder_.history_frames(), request, grain)
                      : point_grain_at_sound(sound, request, grain);
  if (frames == 0) return;
  const WindowRamps ramps = kWindowRamps[values.count(table_.window)];
  grain.set_window(frames, ramps.rise * static_cast<float>(frames), ramps.fall * static_cast<float>(frames));
  if (const auto filter = values.choice<FilterKind>(table_.filter); filter != FilterKind::kOff) {
    const float cutoff_hz = mix_ratio(values(table_.cutoff, 0), values(table_.cutoff, 1), y);
    grain.filtered = true;
    grain.filter = GrainFilter::design(filter, cutoff_hz / context_.sample_rate, values(table_.resonance));
  }

  const Direction place = SpatialExtent(context_, table_).at(onset.pan, 2 * y - 1);
  const float amplitude = onset.gain * mix(values(table_.grain_gain, 0), values(table_.grain_gain, 1), y);
  const int channels = sound.channels();
  const int voice_limit = std::min(channels * values.count(table_.max_grains), kMaxGrains);
  for (int index = 0; index < channels; ++index) {
    const GrainChannel channel(sound, index, values(table_.stereo_width));
    const Voice voice{ratio,
                      transpose_ratio_,
                      {place.azimuth_deg + channel.azimuth_deg, place.elevation_deg},
                      amplitude * channel.gain};
    if (index > 0) grain.source = channel.sound.samples().data();
    grain.taps = cached_pan(onset.point * channels + index, voice.direction);
    for (float& gain : grain.taps.gain) gain *= voice.amplitude;
    const int slot = pool_.start(grain, values.shared_asset(table_.sample), voice_limit);
    if (slot >= 0) voices_[slot] = voice;
  }
}

void Grains::play(Point position, float gain) {
  advance_recorder();
  start({position, 2 * position.x - 1, gain, 0, 0});
}

void Grains::follow_transpose(int frames) {
  if (!std::exchange(bending_, false)) return;
  const double most = std::exp2(frames / (kBendSecondsPerOctave * context_.sample_rate));
  pool_.for_each([&](int slot) {
    double& ratio = voices_[slot].transpose_ratio;
    if (ratio == transpose_ratio_) return;
    ratio = std::clamp(transpose_ratio_, ratio / most, ratio * most);
    bending_ = bending_ || ratio != transpose_ratio_;
    bend(slot);
  });
}

void Grains::bend(int slot) {
  Grain& grain = pool_.grain(slot);
  const Sound& sound = sample_of(slot);
  const double ratio =
      std::clamp(voices_[slot].ratio * voices_[slot].transpose_ratio, -Grain::kMaxRatio, Grain::kMaxRatio);
  if (!sound.is_live()) return bend_grain(sound, ratio, pool_.fade_frames(), grain);
  bend_grain(recorder_.window_of(grain, sound), ratio, pool_.fade_frames(), grain);
}

void Grains::advance_recorder() {
  const Recorder::Event event = recorder_.advance();
  if (event == Recorder::Event::kNone) return;
  pool_.for_each([&](int slot) {
    if (!recorder_.is_read_by(pool_.grain(slot))) return;
    if (event == Recorder::Event::kStopped) return bend(slot);
    pool_.grain(slot).fade_out(static_cast<int32_t>(Recorder::kFadeSeconds * context_.sample_rate));
  });
}

void Grains::render(const Model& model, const Bounds& bounds, Channel* out, int frames) {
  const Values& values = context_.values;
  advance_recorder();
  follow_transpose(frames);
  const std::span<const Point> points = model.points();
  for (int frame = 0; out != nullptr && frame < frames && !points.empty();) {
    for (; clock_.tick(); ++next_point_) {
      if (next_point_ >= points.size()) next_point_ = 0;
      const double max_jitter_frames = std::min(1.0 / density_hz_, 10.0) * context_.sample_rate;
      const auto jitter_frames =
          static_cast<int32_t>(values(table_.jitter) * jitter_random_.uniform() * max_jitter_frames);
      start({bounds.normalise(points[next_point_]), pan_of_point(static_cast<int>(next_point_)),
             normalize_gain_, frame + jitter_frames, next_point_});
    }
    const int wait_frames = clock_.frames_to_tick(frames - frame);
    clock_.advance(wait_frames);
    frame += wait_frames;
  }
  if (values(table_.scan) != 0)
    scan_offset_ = wrap_position(scan_offset_ + double{values(table_.scan)} * frames / sample_frames());
  if (out == nullptr) return pool_.clear();
  pool_.render(out, frames);
}

void Grains::capture_grains(std::vector<float>& values) const {
  int count = 0;
  pool_.for_each([&](int slot) {
    const Grain& grain = pool_.grain(slot);
    if (!grain.started() || grain.finished() || count++ >= kMaxGrains) return;
    const Sound& sound = sample_of(slot);
    const double position = sound.is_live()
                                ? 1 - static_cast<double>(recorder_.window_of(grain, sound).lag_of(grain)) /
                                          std::max(recorder_.history_frames(), 1.0)
                                : static_cast<double>(grain.position) / Grain::kFixedPointOne /
                                      static_cast<double>(sound.frames());
    const Voice& voice = voices_[slot];
    const float sine = std::sin(static_cast<float>(kPi / 2) * grain.envelope());
    values.insert(values.end(),
                  {static_cast<float>(std::clamp(position, 0.0, 1.0)),
                   std::remainder(voice.direction.azimuth_deg, 360.0F), voice.direction.elevation_deg,
                   static_cast<float>(static_cast<double>(grain.step) / Grain::kFixedPointOne),
                   voice.amplitude * sine * sine});
  });
}

void Grains::capture_waveform(std::vector<float>& values) const {
  if (!sample().is_live()) {
    for (const SampleRange& range : sample().outline()) values.insert(values.end(), {range.low, range.high});
    return;
  }
  const LiveWindow window = recorder_.window();
  const int64_t frames = std::clamp<int64_t>(std::llround(recorder_.history_frames()), 1, window.frames);
  const auto start_of = [&](int64_t column) {
    return window.end - frames + frames * column / Sound::kOutlineColumns;
  };
  for (int column = 0; column < Sound::kOutlineColumns; ++column) {
    const SampleRange range = window.buffer->range(start_of(column), start_of(column + 1));
    values.insert(values.end(), {range.low, range.high});
  }
}

}  // namespace weft::fern
