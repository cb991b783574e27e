#include "instruments/swarm/gauge.h"

#include <bit>
#include <cmath>
#include <memory>
#include <optional>

#include "dsp/spectrum.h"
#include "instruments/swarm/tile.h"

namespace weft::swarm {
namespace {

/// At most this many pixels a side are looked at, so that a map's cost does not grow with its tiles.
constexpr int kMaxSampledSide = 64;
constexpr int kMaxSampled = kMaxSampledSide * kMaxSampledSide;

/// Calls `visit(pixel)` on an even lattice over `tile`, and returns how often.
template <typename Visitor>
int sample_tile(const Image& image, const Region& tile, Visitor visit) {
  const int columns = std::min(tile.width, kMaxSampledSide);
  const int rows = std::min(tile.height, kMaxSampledSide);
  std::array<int, kMaxSampledSide> offsets{};
  for (int i = 0; i < columns; ++i) offsets[i] = i * tile.width / columns;
  for (int j = 0; j < rows; ++j) {
    const Rgb* row = &image.at(tile.left, tile.top + j * tile.height / rows);
    for (int i = 0; i < columns; ++i) visit(row + offsets[i]);
  }
  return columns * rows;
}

class Gauge {
 public:
  Gauge(const Image& image, Measure measure) : image_(image), measure_(measure) {
    const auto n_log_n = [](double n) { return n > 0 ? n * std::log(n) : 0; };
    for (int n = 0; measure == Measure::kEntropy && n < kMaxSampled; ++n)
      growth_.push_back(n_log_n(n + 1) - n_log_n(n));
  }

  float operator()(const Region& tile) {
    if (measure_ == Measure::kHarmonicity || measure_ == Measure::kNoisiness) {
      return (spectral(tile, Scan::kWarp) + spectral(tile, Scan::kWeft)) / 2;
    }
    double most = 0;
    for (int channel = 0; channel < (image_.grey() ? 1 : 3); ++channel) {
      most = std::max(most, measure_ == Measure::kEntropy ? entropy(tile, channel) : variance(tile, channel));
    }
    return static_cast<float>(most);
  }

 private:
  /// With N pairs, of which n fall in each cell of the matrix, S = log N - sum(n log n) / N.
  double entropy(const Region& tile, int channel) {
    if (tile.width < 2 || tile.height < 2) return 0;
    const ptrdiff_t diagonal = image_.width() + 1;
    double sum = 0;
    size_t seen = 0;
    const int pairs =
        sample_tile(image_, {tile.left, tile.top, tile.width - 1, tile.height - 1}, [&](const Rgb* pixel) {
          const auto cell = static_cast<uint16_t>(pixel[0][channel] << 8 | pixel[diagonal][channel]);
          sum += growth_[matrix_[cell]++];
          touched_[seen++] = cell;
        });
    const bool flat = matrix_[touched_[0]] == pairs;
    for (size_t i = 0; i < seen; ++i) matrix_[touched_[i]] = 0;
    return flat ? 0 : std::log(pairs) - sum / pairs;
  }

  [[nodiscard]] double variance(const Region& tile, int channel) const {
    int64_t sum = 0;
    int64_t squares = 0;
    const double count = sample_tile(image_, tile, [&](const Rgb* pixel) {
      const int64_t level = (*pixel)[channel];
      sum += level;
      squares += level * level;
    });
    return (static_cast<double>(squares) * count - static_cast<double>(sum * sum)) / (count * count);
  }

  /// Spectral flatness, the geometric over the arithmetic mean of the power, of the middle of a scan.
  float spectral(const Region& tile, Scan scan) {
    constexpr int kShortest = 8;
    if (tile.area() < kShortest) return 0;
    const auto size =
        static_cast<int>(std::bit_floor(static_cast<uint64_t>(std::min<int64_t>(tile.area(), kMaxSampled))));
    if (!analyser_) analyser_.emplace(size);
    signal_.clear();
    int total = 0;
    scan_tile(image_, tile, scan, (tile.area() - size) / 2, size, [&](const Rgb& pixel) {
      total += pixel[0] + pixel[1] + pixel[2];
      signal_.push_back(static_cast<float>(pixel[0] + pixel[1] + pixel[2]));
    });
    for (float& sample : signal_) sample -= static_cast<float>(total) / static_cast<float>(size);

    double power = 0;
    double log_power = 0;
    const std::span<const float> bins = analyser_->analyse(signal_).subspan(1);
    for (const float magnitude : bins) {
      power += magnitude * magnitude;
      log_power += std::log(magnitude * magnitude + 1e-20F);
    }
    if (power < 1e-9) return 0;
    constexpr double kWhiteNoiseFlatness = 0.5615;  // exp(-Euler's constant)
    const auto count = static_cast<double>(bins.size());
    const double noisiness =
        std::min(std::exp(log_power / count) / (power / count) / kWhiteNoiseFlatness, 1.0);
    return static_cast<float>(measure_ == Measure::kNoisiness ? noisiness : 1 - noisiness);
  }

  const Image& image_;
  Measure measure_;
  std::vector<uint16_t> matrix_ = std::vector<uint16_t>(1 << 16);
  std::vector<uint16_t> touched_ = std::vector<uint16_t>(kMaxSampled);
  std::vector<double> growth_;  ///< of n log n, from n to n + 1
  std::vector<float> signal_;
  std::optional<SpectrumAnalyser> analyser_;
};

}  // namespace

std::function<float(const Region&)> make_gauge(const Image& image, Measure measure) {
  return [gauge = std::make_shared<Gauge>(image, measure)](const Region& tile) { return (*gauge)(tile); };
}

}  // namespace weft::swarm
