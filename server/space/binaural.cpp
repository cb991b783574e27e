#include "space/binaural.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/assert.h"
#include "dsp/fft.h"
#include "dsp/mixing.h"
#include "space/hrtf.h"
#include "space/vbap.h"

namespace weft {
namespace {

/// The virtual speakers are densest at ear height, where most sources are and localisation is sharpest.
std::vector<Vector> virtual_speakers() {
  std::vector<Vector> positions;
  for (const auto& [elevation, count] : {std::pair{0.0F, 24}, {30, 12}, {60, 4}, {90, 1}, {-40, 8}}) {
    for (int i = 0; i < count; ++i)
      positions.push_back(Vector::toward({static_cast<float>(360 * i) / count, elevation}));
  }
  return positions;
}

std::vector<Vbap::Point> one_bus_each(const std::vector<Vector>& positions) {
  std::vector<Vbap::Point> points(positions.size());
  for (size_t i = 0; i < positions.size(); ++i) points[i] = {positions[i], static_cast<int>(i)};
  return points;
}

/// Convolves each virtual speaker with its head-related impulse responses. It uses uniformly partitioned
/// overlap-add with partitions of one quantum, and so adds no latency.
class HrirConvolver : public Decoder {
 public:
  explicit HrirConvolver(const std::vector<EarResponses>& responses)
      : partitions_((responses[0][0].size() + kQuantumFrames - 1) / kQuantumFrames), sums_(2 * partitions_) {
    for (const EarResponses& ears : responses) {
      for (size_t start = 0; start < partitions_ * kQuantumFrames; start += kQuantumFrames) {
        for (const std::vector<float>& ear : ears) {
          filters_.push_back(transform(&ear[start], std::min<size_t>(kQuantumFrames, ear.size() - start)));
        }
      }
    }
  }

  void decode(const Bus& buses, Bus& out) override {
    WEFT_ASSERT(filters_.size() == buses.size() * sums_.size() && out.size() >= 2);
    for (size_t bus = 0; bus < buses.size(); ++bus) {
      if (measure_energy(buses[bus], kQuantumFrames).peak == 0) continue;
      const Spectrum in = transform(buses[bus].data(), kQuantumFrames);
      for (size_t i = 0; i < sums_.size(); ++i)
        add_product(in, filters_[bus * sums_.size() + i], sums_[(ring_index_ + i) % sums_.size()]);
    }
    for (size_t ear = 0; ear < 2; ++ear) {
      const Spectrum sum = std::exchange(sums_[ring_index_ + ear], {});
      for (size_t k = 0; k < bins_.size(); ++k)
        bins_[k] = {sum.real[k] / kFftSize, sum.imaginary[k] / kFftSize};
      fft_.inverse(bins_, frame_);
      for (int i = 0; i < kQuantumFrames; ++i)
        out[ear][i] = frame_[i] + std::exchange(tails_[ear][i], frame_[kQuantumFrames + i]);
    }
    ring_index_ = (ring_index_ + 2) % sums_.size();
  }

 private:
  static constexpr int kFftSize = 2 * kQuantumFrames;
  /// Real and imaginary parts are in separate, padded arrays, so that products vectorise.
  struct Spectrum {
    std::array<float, kFftSize / 2 + 4> real{}, imaginary{};
  };

  Spectrum transform(const float* samples, size_t count) {
    std::fill(std::copy_n(samples, count, frame_.begin()), frame_.end(), 0);
    fft_.forward(frame_, bins_);
    Spectrum spectrum;
    for (size_t k = 0; k < bins_.size(); ++k)
      std::tie(spectrum.real[k], spectrum.imaginary[k]) = std::pair(bins_[k].real(), bins_[k].imag());
    return spectrum;
  }

  static void add_product(const Spectrum& a, const Spectrum& b, Spectrum& __restrict sum) {
    for (size_t k = 0; k < a.real.size(); ++k) {
      sum.real[k] += a.real[k] * b.real[k] - a.imaginary[k] * b.imaginary[k];
      sum.imaginary[k] += a.real[k] * b.imaginary[k] + a.imaginary[k] * b.real[k];
    }
  }

  size_t partitions_;
  std::vector<Spectrum> filters_;  ///< indexed by bus, then partition, then ear
  std::vector<Spectrum> sums_;  ///< a ring of the coming quanta's output spectra, left and right interleaved
  size_t ring_index_ = 0;
  std::array<Channel, 2> tails_;
  RealFft fft_{kFftSize};
  std::array<float, kFftSize> frame_{};
  std::array<Complex, kFftSize / 2 + 1> bins_;
};

class BinauralLayout : public Layout {
 public:
  explicit BinauralLayout(const std::filesystem::path& file)
      : file_(file), hrtf_(file, positions_), vbap_(one_bus_each(positions_)) {}

  [[nodiscard]] int channels() const override { return 2; }
  [[nodiscard]] int buses() const override { return static_cast<int>(positions_.size()); }
  [[nodiscard]] std::vector<std::string> speaker_positions() const override { return {"FL", "FR"}; }
  [[nodiscard]] Taps pan(Direction direction) const override { return vbap_.pan(Vector::toward(direction)); }
  [[nodiscard]] std::unique_ptr<Decoder> make_decoder(double sample_rate) const override {
    return std::make_unique<HrirConvolver>(hrtf_.responses(sample_rate));
  }
  [[nodiscard]] std::string describe() const override {
    return fmt::format("  left and right ear, through {} virtual speakers from {}\n", buses(),
                       file_.string());
  }

 private:
  std::filesystem::path file_;
  std::vector<Vector> positions_ = virtual_speakers();
  Hrtf hrtf_;
  Vbap vbap_;
};

}  // namespace

std::unique_ptr<Layout> make_binaural_layout(const std::filesystem::path& sofa_file) {
  return std::make_unique<BinauralLayout>(sofa_file);
}

}  // namespace weft
