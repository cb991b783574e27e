#include <cmath>

#include "base/random.h"
#include "instruments/timing.h"
#include "instruments/washi/source_analyser.h"

namespace weft::washi {
namespace {

/// A rise of this much in one frame is a new strike.
constexpr float kStrikeDb = 4;

class Washi : public Instrument {
 public:
  explicit Washi(const InstrumentContext& context)
      : values_(context.values), analyser_(context), clock_(context.sample_rate) {}

  void update(bool restart) override {
    analyser_.update(restart);
    clock_.set_rate(values_(table_.rate));
    const int width = values_.count(table_.cells, 0);
    const int height = values_.count(table_.cells, 1);
    if (restart || width != fluid_.density().width || height != fluid_.density().height) {
      fluid_.reset(width, height);
      mosaic_.reset(fluid_.density().all().size());
    }
    if (!restart) return;
    random_ = Random(values_.count(table_.seed));
    intensity_db_ = kSilentDb;
    heading_rad_ = 0;
    steps_ = 0;
    clock_.set_phase(0);
  }

  void act(Action /*action*/, std::span<const float> /*arguments*/) override {}

  void render(Channel* out, int frames) override {
    analyser_.play(out, frames);
    clock_.advance(frames);
    for (; clock_.tick(); ++steps_) step();
  }

  void capture(Stream stream, std::vector<float>& values) const override {
    const auto add = [&](std::span<const Mosaic::Layer> layers) {
      for (const Mosaic::Layer& layer : layers)
        values.insert(values.end(), {std::rint(layer.texture), layer.share});
    };
    if (stream == table_.cells_stream) {
      add(mosaic_.strokes());
    } else if (stream == table_.canvas) {
      for (const auto& cell : mosaic_.cells()) add(cell);
    } else if (stream == table_.intensity_stream) {
      values.push_back(intensity_db_);
    } else if (stream == table_.atlas_size) {
      values.insert(values.end(),
                    {static_cast<float>(atlas().length()), static_cast<float>(atlas().sequences())});
    } else {
      const std::span<const float> all =
          stream == table_.density ? fluid_.density().all() : analyser_.spectrum();
      values.insert(values.end(), all.begin(), all.end());
    }
  }

  [[nodiscard]] uint64_t steps() const override { return steps_; }

 private:
  [[nodiscard]] const Atlas& atlas() const { return *values_.asset<Atlas>(table_.atlas); }

  void step() {
    const float before_db = std::exchange(intensity_db_, db_of_amplitude(analyser_.analyse()));
    const bool above = intensity_db_ > values_(table_.threshold);
    if (above) {
      heading_rad_ += intensity_db_ > before_db + kStrikeDb ? kPi * (1 + 0.7 * random_.bipolar())
                                                            : 0.15 * random_.bipolar();
      const float force = values_(table_.force);
      fluid_.inject(values_(table_.inlet, 0), values_(table_.inlet, 1), values_(table_.amount),
                    force * static_cast<float>(std::cos(heading_rad_)),
                    force * static_cast<float>(std::sin(heading_rad_)));
    }
    fluid_.step({values_(table_.diffusion), values_(table_.viscosity), values_(table_.fade)});

    const float low_db = values_(table_.intensity, 0);
    const float span_db = values_(table_.intensity, 1) - low_db;
    const float loudness = span_db != 0 ? std::clamp((intensity_db_ - low_db) / span_db, 0.0F, 1.0F)
                                        : static_cast<float>(intensity_db_ > low_db);
    const int last = atlas().textures() - 1;
    const float atlas_position = mix(values_(table_.textures, 0), values_(table_.textures, 1), loudness);
    mosaic_.paint(
        fluid_.density().all(),
        {values_.choice<Mapping>(table_.mapping), above, std::min(values_.count(table_.texture), last),
         static_cast<int>(std::lrint(atlas_position * static_cast<float>(last))),
         values_(table_.texture_alpha), values_(table_.background_alpha), atlas().length()});
  }

  const WashiTable& table_ = table();
  const Values& values_;
  SourceAnalyser analyser_;
  Fluid fluid_;
  Mosaic mosaic_;
  Metronome clock_;
  Random random_;
  float intensity_db_ = kSilentDb;
  double heading_rad_ = 0;
  uint64_t steps_ = 0;
};

}  // namespace

InstrumentType type() {
  return {"washi", "Sound stirs a fluid, which shows as a mosaic of learnt paper textures.", table(),
          make_instrument<Washi>};
}

}  // namespace weft::washi
