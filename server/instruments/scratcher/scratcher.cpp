#include <algorithm>
#include <bit>

#include "base/random.h"
#include "instruments/scratcher/model.h"
#include "instruments/scratcher/table.h"
#include "instruments/scratcher/terrain_reader.h"
#include "instruments/voice_panner.h"

namespace weft::scratcher {
namespace {

constexpr double kCrossFadeSeconds = 0.02;

class Scratcher : public Instrument {
 public:
  explicit Scratcher(const InstrumentContext& context)
      : values_(context.values),
        sample_rate_(context.sample_rate),
        panner_(context, table_, {0}),
        trail_clock_(context.sample_rate) {
    trail_clock_.set_rate(kStreamedPoints);
  }

  void update(bool restart) override {
    if (restart) {
      Random random(values_.count(table_.seed));
      for (double& turns : drift_turns_) turns = random.uniform();
      steps_ = 0;
    }
    if (reader_->config.terrain == nullptr) {
      smoother_.reset(target());
      reader_->restart(wanted_config());
      trail_.fill({static_cast<float>(smoother_.controls()[Controls::kX]),
                   static_cast<float>(smoother_.controls()[Controls::kY])});
    }
    panner_.update();
  }

  void act(Action /*action*/, std::span<const float> /*arguments*/) override {}

  void render(Channel* out, int frames) override {
    if (crossfade_ == 1 && wanted_config() != reader_->config) {
      std::swap(reader_, old_reader_);
      reader_->restart(wanted_config());
      crossfade_ = out != nullptr ? 0 : 1;
    }
    Channel sound;
    for (int done = 0; done < frames; done += kSubBlockFrames) {
      render_sub_block(std::span(sound.samples).subspan(done, std::min(kSubBlockFrames, frames - done)),
                       out != nullptr);
    }
    if (crossfade_ == 1) old_reader_->config = {};

    const Controls& controls = smoother_.controls();
    trail_clock_.advance(frames);
    while (trail_clock_.tick())
      trail_[steps_++ % trail_.size()] = {static_cast<float>(controls[Controls::kX]),
                                          static_cast<float>(controls[Controls::kY])};
    panner_.set_position(0, std::clamp(2 * static_cast<float>(controls[Controls::kX]) - 1, -1.0F, 1.0F));
    if (out != nullptr) panner_.add({&sound, 1}, out, frames);
  }

  void capture(Stream stream, std::vector<float>& values) const override {
    const Controls& controls = smoother_.controls();
    const ReaderConfig& config = reader_->config;
    if (stream == table_.terrain_stream) {
      for (int row = 0; row < kStreamedSide; ++row) {
        PathBuffer<kStreamedSide> points;
        for (int i = 0; i < kStreamedSide; ++i) points.x[i] = (static_cast<float>(i) + 0.5F) / kStreamedSide;
        points.y.fill(points.x[row]);
        sample_terrain(static_cast<const Terrain&>(*config.terrain), config.iterations, controls, controls,
                       points.path(), points.y.data());
        values.insert(values.end(), points.y.begin(), points.y.begin() + kStreamedSide);
      }
    } else if (config.orbit == Orbit{}) {
      for (size_t i = 0; i < trail_.size(); ++i)
        std::ranges::copy(trail_[(steps_ + i) % trail_.size()], std::back_inserter(values));
    } else {
      PathBuffer<kStreamedPoints> points;
      trace_orbit(config.orbit, controls, controls, 0, 1.0F / kStreamedPoints, points.path());
      for (int i = 0; i < kStreamedPoints; ++i) values.insert(values.end(), {points.x[i], points.y[i]});
    }
  }

  [[nodiscard]] uint64_t steps() const override { return steps_; }

 private:
  [[nodiscard]] ReaderConfig wanted_config() const {
    const auto count = [&](Param param, int position = 0) {
      return static_cast<float>(values_.count(param, position));
    };
    const std::array<Orbit, 5> orbits = {{{},
                                          {1, 1, 1},
                                          {1, 1, 0},
                                          {count(table_.turns), count(table_.turns), 1, true},
                                          {count(table_.ratio, 0), count(table_.ratio, 1), 1}}};
    return {values_.shared_asset(table_.terrain), values_.count(table_.iterations),
            orbits[values_.count(table_.orbit)],
            static_cast<int>(std::bit_ceil(static_cast<unsigned>(values_.count(table_.oversample)))),
            values_.choice<Quality>(table_.quality) == Quality::kHigh};
  }

  [[nodiscard]] Controls target() const {
    const auto drifted = [&](int axis) {
      const double drift = values_(table_.drift);
      const auto swing = [&](int i) { return std::sin(2 * kPi * drift_turns_[i]); };
      return values_(table_.pen, axis) + (drift > 0 ? drift * (swing(axis) + swing(axis + 2)) / 2 : 0);
    };
    const double angle = radians(values_(table_.angle));
    return {{drifted(0), drifted(1), values_(table_.pen, 2), values_(table_.radius) * std::cos(angle),
             values_(table_.radius) * std::sin(angle), values_(table_.r, 0), values_(table_.r, 1),
             values_(table_.x0, 0), values_(table_.x0, 1), values_(table_.frequency)}};
  }

  void render_sub_block(std::span<float> sound, bool audible) {
    // Irrational ratios, so that the drift never repeats.
    constexpr std::array kDriftSpeeds = {1.0, 0.7320508, 0.4142136, 0.6180340};
    const auto frames = static_cast<double>(sound.size());
    const double seconds = frames / sample_rate_;
    for (size_t i = 0; i < drift_turns_.size(); ++i)
      drift_turns_[i] += kDriftSpeeds[i] * values_(table_.drift_rate) * seconds;
    const Controls from = smoother_.controls();
    smoother_.follow(target(), seconds, values_(table_.lag) / 1000);
    const Controls& to = smoother_.controls();
    const double phase = phase_;
    phase_ = std::fmod(phase_ + to[Controls::kFrequency] * seconds, 1);
    if (!audible) return reader_->restart(reader_->config);

    std::array<float, kSubBlockFrames> old_sound{};
    reader_->read(from, to, phase, sample_rate_, sound);
    if (crossfade_ < 1)
      old_reader_->read(from, to, phase, sample_rate_, std::span(old_sound).first(sound.size()));
    for (size_t i = 0; i < sound.size(); ++i) {
      crossfade_ = std::min(crossfade_ + 1 / (kCrossFadeSeconds * sample_rate_), 1.0);
      const double pressure =
          mix(from[Controls::kPressure], to[Controls::kPressure], static_cast<double>(i + 1) / frames);
      sound[i] = static_cast<float>(
          pressure * mix<double>(old_sound[i], sound[i], crossfade_ * crossfade_ * (3 - 2 * crossfade_)));
    }
  }

  const ScratcherTable& table_ = table();
  const Values& values_;
  double sample_rate_;
  ControlSmoother smoother_;
  std::unique_ptr<TerrainReader> reader_ = std::make_unique<TerrainReader>();
  std::unique_ptr<TerrainReader> old_reader_ = std::make_unique<TerrainReader>();
  double crossfade_ = 1;  ///< from 0 (`old_reader_`) to 1 (`reader_`)
  double phase_ = 0;
  std::array<double, 4> drift_turns_{};
  VoicePanner panner_;
  Metronome trail_clock_;
  std::array<std::array<float, 2>, kStreamedPoints> trail_{};
  uint64_t steps_ = 0;
};

}  // namespace

InstrumentType type() {
  return {"scratcher", "A pen, or an orbit round it, reads a terrain as a waveform.", table(),
          make_instrument<Scratcher>};
}

}  // namespace weft::scratcher
