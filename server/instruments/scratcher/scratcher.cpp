#include <algorithm>
#include <bit>

#include "base/random.h"
#include "dsp/filter.h"
#include "instruments/placement.h"
#include "instruments/scratcher/model.h"
#include "instruments/scratcher/table.h"

namespace weft::scratcher {
namespace {

/// The pose moves in a straight line for this long. Over a whole quantum its corners could be heard.
constexpr int kPieceFrames = 16;
constexpr double kCrossFadeSeconds = 0.02;
constexpr double kDcCornerHz = 12;

/// All that cannot move by degrees, and so is cross-faded.
struct Setup {
  AssetPtr terrain;
  int iterations = 1;
  Orbit orbit;
  int oversample = 1;

  bool operator==(const Setup&) const = default;
};

template <size_t kCount>
struct Places {
  std::array<float, kCount + kVectorFloats> x{}, y{};
  Path path(int count = kCount) { return {x.data(), y.data(), count}; }
};

/// Reads a terrain along an orbit, with no DC.
class Stylus {
 public:
  void restart(const Setup& wanted) {
    setup = wanted;
    decimator_.restart(setup.oversample);
    dc_blocker_ = {};
    offset_.reset();
  }

  void read(const Pose& from, const Pose& to, double phase, double sample_rate, std::span<float> out) {
    const auto frames = static_cast<int>(out.size());
    const Path path = places_.path(frames * setup.oversample);
    trace(setup.orbit, from, to, static_cast<float>(phase),
          static_cast<float>(to[Pose::kFrequency] / sample_rate / setup.oversample), path);
    survey(static_cast<const Terrain&>(*setup.terrain), setup.iterations, from, to, path, decimator_.input());
    decimator_.read(out.data(), frames);
    // Measured from where it lands, the stylus comes down without a thump.
    if (!offset_) offset_ = out[0];
    for (float& sample : out) sample -= *offset_;
    dc_blocker_.high_pass(out.data(), frames, kDcCornerHz / sample_rate);
  }

  Setup setup;

 private:
  Places<size_t{kPieceFrames} * Decimator::kHighestFactor> places_;
  Decimator decimator_;
  Butterworth dc_blocker_;
  std::optional<float> offset_;
};

class Scratcher : public Instrument {
 public:
  explicit Scratcher(const InstrumentContext& context)
      : values_(context.values),
        sample_rate_(context.sample_rate),
        placement_(context, table_, {0}),
        trail_clock_(context.sample_rate) {
    trail_clock_.set_rate(kStreamedPlaces);
  }

  void update(bool restart) override {
    if (restart) {
      Random random(values_.count(table_.seed));
      for (double& turns : drift_turns_) turns = random.uniform();
      steps_ = 0;
    }
    if (stylus_->setup.terrain == nullptr) {
      hand_.place(target());
      stylus_->restart(wanted_setup());
      trail_.fill({static_cast<float>(hand_.pose()[Pose::kX]), static_cast<float>(hand_.pose()[Pose::kY])});
    }
    placement_.update();
  }

  void act(Action /*action*/, std::span<const float> /*arguments*/) override {}

  void render(Channel* out, int frames) override {
    if (fade_ == 1 && wanted_setup() != stylus_->setup) {
      std::swap(stylus_, leaving_);
      stylus_->restart(wanted_setup());
      fade_ = out != nullptr ? 0 : 1;
    }
    Channel sound;
    for (int done = 0; done < frames; done += kPieceFrames) {
      play_piece(std::span(sound.samples).subspan(done, std::min(kPieceFrames, frames - done)),
                 out != nullptr);
    }
    if (fade_ == 1) leaving_->setup = {};

    const Pose& pose = hand_.pose();
    trail_clock_.advance(frames);
    while (trail_clock_.tick())
      trail_[steps_++ % trail_.size()] = {static_cast<float>(pose[Pose::kX]),
                                          static_cast<float>(pose[Pose::kY])};
    placement_.move(0, std::clamp(2 * static_cast<float>(pose[Pose::kX]) - 1, -1.0F, 1.0F));
    if (out != nullptr) placement_.add({&sound, 1}, out, frames);
  }

  void capture(Stream stream, std::vector<float>& values) const override {
    const Pose& pose = hand_.pose();
    const Setup& setup = stylus_->setup;
    if (stream == table_.terrain_stream) {
      for (int row = 0; row < kStreamedSide; ++row) {
        Places<kStreamedSide> places;
        for (int i = 0; i < kStreamedSide; ++i) places.x[i] = (static_cast<float>(i) + 0.5F) / kStreamedSide;
        places.y.fill(places.x[row]);
        survey(static_cast<const Terrain&>(*setup.terrain), setup.iterations, pose, pose, places.path(),
               places.y.data());
        values.insert(values.end(), places.y.begin(), places.y.begin() + kStreamedSide);
      }
    } else if (setup.orbit == Orbit{}) {
      for (size_t i = 0; i < trail_.size(); ++i)
        std::ranges::copy(trail_[(steps_ + i) % trail_.size()], std::back_inserter(values));
    } else {
      Places<kStreamedPlaces> places;
      trace(setup.orbit, pose, pose, 0, 1.0F / kStreamedPlaces, places.path());
      for (int i = 0; i < kStreamedPlaces; ++i) values.insert(values.end(), {places.x[i], places.y[i]});
    }
  }

  [[nodiscard]] uint64_t steps() const override { return steps_; }

 private:
  [[nodiscard]] Setup wanted_setup() const {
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
            static_cast<int>(std::bit_ceil(static_cast<unsigned>(values_.count(table_.oversample))))};
  }

  [[nodiscard]] Pose target() const {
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

  void play_piece(std::span<float> sound, bool heard) {
    constexpr std::array kDriftSpeeds = {1.0, 0.7320508, 0.4142136,
                                         0.6180340};  // unrelated, so that it never repeats
    const auto frames = static_cast<double>(sound.size());
    const double seconds = frames / sample_rate_;
    for (size_t i = 0; i < drift_turns_.size(); ++i)
      drift_turns_[i] += kDriftSpeeds[i] * values_(table_.drift_rate) * seconds;
    const Pose from = hand_.pose();
    hand_.follow(target(), seconds, values_(table_.lag) / 1000);
    const Pose& to = hand_.pose();
    const double phase = phase_;
    phase_ = std::fmod(phase_ + to[Pose::kFrequency] * seconds, 1);
    if (!heard) return stylus_->restart(stylus_->setup);

    std::array<float, kPieceFrames> old{};
    stylus_->read(from, to, phase, sample_rate_, sound);
    if (fade_ < 1) leaving_->read(from, to, phase, sample_rate_, std::span(old).first(sound.size()));
    for (size_t i = 0; i < sound.size(); ++i) {
      fade_ = std::min(fade_ + 1 / (kCrossFadeSeconds * sample_rate_), 1.0);
      const double pressure =
          mix(from[Pose::kPressure], to[Pose::kPressure], static_cast<double>(i + 1) / frames);
      sound[i] =
          static_cast<float>(pressure * mix<double>(old[i], sound[i], fade_ * fade_ * (3 - 2 * fade_)));
    }
  }

  const ScratcherTable& table_ = table();
  const Values& values_;
  double sample_rate_;
  Hand hand_;
  std::unique_ptr<Stylus> stylus_ = std::make_unique<Stylus>();
  std::unique_ptr<Stylus> leaving_ = std::make_unique<Stylus>();
  double fade_ = 1;  ///< from `leaving_` to `stylus_`
  double phase_ = 0;
  std::array<double, 4> drift_turns_{};
  Placement placement_;
  Metronome trail_clock_;
  std::array<std::array<float, 2>, kStreamedPlaces> trail_{};
  uint64_t steps_ = 0;
};

}  // namespace

InstrumentType type() {
  return {"scratcher", "A pen, or an orbit round it, reads a terrain as a waveform.", table(),
          make_instrument<Scratcher>};
}

}  // namespace weft::scratcher
