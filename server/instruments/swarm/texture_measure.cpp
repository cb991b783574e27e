#include "instruments/swarm/texture_measure.h"

#include <bit>
#include <cmath>
#include <memory>
#include <optional>

#include "dsp/spectrum.h"
#include "instruments/swarm/tile.h"

namespace weft::swarm {
namespace {

/// At most this many pixels a side are sampled, so that a map's cost does not grow with the tile size.
constexpr int kMaxSampledSide = 64;
constexpr int kMaxSampled = kMaxSampledSide * kMaxSampledSide;

/// Calls `visit(pixel)` on an even lattice over `tile`, and returns the number of pixels visited.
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

class TextureMeasure {
 public:
  TextureMeasure(const Image& image, Measure measure) : image_(image), measure_(measure) {
    const auto n_log_n = [](double n) { return n > 0 ? n * std::log(n) : 0; };
    for (int n = 0; measure == Measure::kEntropy && n < kMaxSampled; ++n)
      n_log_n_steps_.push_back(n_log_n(n + 1) - n_log_n(n));
  }

  float operator()(const Region& tile) {
    if (measure_ == Measure::kHarmonicity || measure_ == Measure::kNoisiness) {
      return (spectral_measure(tile, Scan::kWarp) + spectral_measure(tile, Scan::kWeft)) / 2;
    }
    double highest = 0;
    for (int channel = 0; channel < (image_.grey() ? 1 : 3); ++channel) {
      highest =
          std::max(highest, measure_ == Measure::kEntropy ? entropy(tile, channel) : variance(tile, channel));
    }
    return static_cast<float>(highest);
  }

 private:
  /// With N pairs, of which n fall in each cell of the matrix, S = log N - sum(n log n) / N.
  double entropy(const Region& tile, int channel) {
    if (tile.width < 2 || tile.height < 2) return 0;
    const ptrdiff_t diagonal = image_.width() + 1;
    double sum = 0;
    size_t touched_count = 0;
    const int pairs =
        sample_tile(image_, {tile.left, tile.top, tile.width - 1, tile.height - 1}, [&](const Rgb* pixel) {
          const auto cell = static_cast<uint16_t>(pixel[0][channel] << 8 | pixel[diagonal][channel]);
          sum += n_log_n_steps_[cooccurrence_[cell]++];
          touched_[touched_count++] = cell;
        });
    const bool flat = cooccurrence_[touched_[0]] == pairs;
    for (size_t i = 0; i < touched_count; ++i) cooccurrence_[touched_[i]] = 0;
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
  float spectral_measure(const Region& tile, Scan scan) {
    constexpr int kMinPixels = 8;
    if (tile.area() < kMinPixels) return 0;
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
  std::vector<uint16_t> cooccurrence_ = std::vector<uint16_t>(1 << 16);
  std::vector<uint16_t> touched_ = std::vector<uint16_t>(kMaxSampled);
  std::vector<double> n_log_n_steps_;  ///< element n is (n + 1) log(n + 1) - n log n
  std::vector<float> signal_;
  std::optional<SpectrumAnalyser> analyser_;
};

}  // namespace

std::function<float(const Region&)> make_texture_measure(const Image& image, Measure measure) {
  return [measure_tile = std::make_shared<TextureMeasure>(image, measure)](const Region& tile) {
    return (*measure_tile)(tile);
  };
}

}  // namespace weft::swarm
