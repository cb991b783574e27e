#include "space/binaural.h"

#include <fmt/format.h>

#include <numeric>

#include "dsp/convolver.h"
#include "space/hrtf_fit.h"
#include "space/vbap.h"

namespace weft {
namespace {

/// The virtual speakers on the left and in the median plane. Those on the right mirror them.
///
/// They are densest at the sides, where the far ear's response changes fastest. They were placed by search,
/// for the least worst error against the KEMAR set, under three rules: no triangle crosses the median
/// plane or the horizon; neighbours on the horizon are at most 20 degrees apart; and no neighbours differ by
/// more than 0.19 ms in a spherical head's interaural delay.
// clang-format off
constexpr auto kLeftSpeakers = std::to_array<Direction>({
    {0, 0}, {20, 0}, {40, 0}, {57, 0}, {71, 0}, {82, 0}, {90, 0}, {106, 0}, {115, 0},
    {124, 0}, {141, 0}, {160, 0}, {180, 0}, {0, -90}, {134, -64}, {41, -58}, {180, -57}, {0, -53},
    {102, -50}, {59, -41}, {78, -37}, {86, -33}, {23, -29}, {107, -29}, {44, -23}, {158, -22}, {180, -22},
    {102, -20}, {138, -20}, {0, -17}, {71, -17}, {77, -16}, {55, -11}, {97, -7}, {80, 10}, {90, 10},
    {98, 10}, {112, 10}, {68, 12}, {105, 13}, {134, 19}, {21, 22}, {39, 22}, {93, 22}, {85, 24},
    {139, 24}, {68, 27}, {159, 27}, {180, 29}, {0, 31}, {96, 31}, {180, 41}, {152, 44}, {58, 45},
    {0, 47}, {31, 48}, {100, 49}, {71, 69}, {0, 90},
});
// clang-format on

std::vector<Vector> virtual_speakers() {
  std::vector<Vector> positions;
  for (const auto& [azimuth, elevation] : kLeftSpeakers) {
    positions.push_back(Vector::toward({azimuth, elevation}));
    if (azimuth != 0 && azimuth != 180) positions.push_back(Vector::toward({-azimuth, elevation}));
  }
  return positions;
}

std::vector<Vbap::Point> one_bus_each(const std::vector<Vector>& positions) {
  std::vector<Vbap::Point> points(positions.size());
  for (size_t i = 0; i < positions.size(); ++i) points[i] = {positions[i], static_cast<int>(i)};
  return points;
}

class BinauralDecoder : public Decoder {
 public:
  explicit BinauralDecoder(const std::vector<EarResponses>& responses) : convolver_(responses) {}
  void decode(const Bus& buses, Bus& out) override { convolver_.process(buses, out); }

 private:
  StereoConvolver convolver_;
};

class BinauralLayout : public Layout {
 public:
  BinauralLayout(const Hrtf& measured, std::string source)
      : source_(std::move(source)),
        vbap_(one_bus_each(positions_)),
        hrtf_(fit_virtual_speakers(measured, positions_,
                                   [this](const Vector& direction) { return pan_toward(direction); })) {}

  [[nodiscard]] int channels() const override { return 2; }
  [[nodiscard]] int buses() const override { return static_cast<int>(positions_.size()); }
  [[nodiscard]] std::vector<std::string> speaker_positions() const override { return {"FL", "FR"}; }
  [[nodiscard]] Taps pan(Direction direction) const override { return pan_toward(Vector::toward(direction)); }
  [[nodiscard]] std::unique_ptr<Decoder> make_decoder(double sample_rate) const override {
    return std::make_unique<BinauralDecoder>(responses_at_rate(hrtf_, sample_rate));
  }
  [[nodiscard]] std::string describe() const override {
    return fmt::format("  left and right ear, through {} virtual speakers from {}\n", buses(), source_);
  }

 private:
  /// The speakers add up in phase, so it is their gains that must sum to 1, and not the gains' squares.
  [[nodiscard]] Taps pan_toward(const Vector& direction) const {
    Taps taps = vbap_.pan(direction);
    const float scale = 1 / std::reduce(taps.gain.begin(), taps.gain.begin() + taps.count);
    for (float& gain : taps.gain) gain *= scale;
    return taps;
  }

  std::string source_;
  std::vector<Vector> positions_ = virtual_speakers();
  Vbap vbap_;
  Hrtf hrtf_;
};

}  // namespace

std::unique_ptr<Layout> make_binaural_layout(const Hrtf& hrtf, const std::string& source) {
  return std::make_unique<BinauralLayout>(hrtf, source);
}

std::filesystem::path default_sofa_file() { return WEFT_DEFAULT_SOFA; }

}  // namespace weft
