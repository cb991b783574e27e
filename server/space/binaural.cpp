#include "space/binaural.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "dsp/fft.h"
#include "dsp/mixing.h"
#include "space/hrtf.h"
#include "space/vbap.h"

namespace weft {
namespace {

/// Densest at ear height, where most sources are and hearing is keenest.
std::vector<Vector> virtual_speakers() {
  std::vector<Vector> places;
  for (const auto& [elevation, count] : {std::pair{0.0F, 24}, {30, 12}, {60, 4}, {90, 1}, {-40, 8}}) {
    for (int i = 0; i < count; ++i)
      places.push_back(Vector::toward({static_cast<float>(360 * i) / count, elevation}));
  }
  return places;
}

std::vector<Vbap::Point> on_own_buses(const std::vector<Vector>& places) {
  std::vector<Vbap::Point> points(places.size());
  for (size_t i = 0; i < places.size(); ++i) points[i] = {places[i], static_cast<int>(i)};
  return points;
}

/// Partitioned overlap-add convolution, a quantum at a time, and so with no delay of its own.
class EarConvolver : public Decoder {
 public:
  explicit EarConvolver(const std::vector<EarResponses>& responses)
      : parts_((responses[0][0].size() + kQuantumFrames - 1) / kQuantumFrames), sums_(2 * parts_) {
    for (const EarResponses& ears : responses) {
      for (size_t start = 0; start < parts_ * kQuantumFrames; start += kQuantumFrames) {
        for (const std::vector<float>& ear : ears) {
          filters_.push_back(transform(&ear[start], std::min<size_t>(kQuantumFrames, ear.size() - start)));
        }
      }
    }
  }

  void decode(const Bus& buses, Bus& out) override {
    for (size_t bus = 0; bus < buses.size(); ++bus) {
      if (measure_energy(buses[bus], kQuantumFrames).peak == 0) continue;
      const Spectrum in = transform(buses[bus].data(), kQuantumFrames);
      for (size_t i = 0; i < sums_.size(); ++i)
        add_product(in, filters_[bus * sums_.size() + i], sums_[(now_ + i) % sums_.size()]);
    }
    for (size_t ear = 0; ear < 2; ++ear) {
      const Spectrum sum = std::exchange(sums_[now_ + ear], {});
      for (size_t k = 0; k < bins_.size(); ++k) bins_[k] = {sum.real[k] / kSize, sum.imaginary[k] / kSize};
      fft_.inverse(bins_, frame_);
      for (int i = 0; i < kQuantumFrames; ++i)
        out[ear][i] = frame_[i] + std::exchange(tails_[ear][i], frame_[kQuantumFrames + i]);
    }
    now_ = (now_ + 2) % sums_.size();
  }

 private:
  static constexpr int kSize = 2 * kQuantumFrames;
  /// Apart and padded, so that products vectorise.
  struct Spectrum {
    std::array<float, kSize / 2 + 4> real{}, imaginary{};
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

  size_t parts_;
  std::vector<Spectrum> filters_;  ///< by bus, then part, then ear
  std::vector<Spectrum> sums_;     ///< a ring of the coming quanta, left and right by turns
  size_t now_ = 0;
  std::array<Channel, 2> tails_;
  RealFft fft_{kSize};
  std::array<float, kSize> frame_{};
  std::array<Complex, kSize / 2 + 1> bins_;
};

class BinauralLayout : public Layout {
 public:
  explicit BinauralLayout(const std::filesystem::path& file)
      : file_(file), hrtf_(file, places_), vbap_(on_own_buses(places_)) {}

  [[nodiscard]] int channels() const override { return 2; }
  [[nodiscard]] int buses() const override { return static_cast<int>(places_.size()); }
  [[nodiscard]] Taps pan(Direction direction) const override { return vbap_.pan(Vector::toward(direction)); }
  [[nodiscard]] std::unique_ptr<Decoder> make_decoder(double sample_rate) const override {
    return std::make_unique<EarConvolver>(hrtf_.responses(sample_rate));
  }
  [[nodiscard]] std::string describe() const override {
    return fmt::format("  left and right ear, through {} virtual speakers from {}\n", buses(),
                       file_.string());
  }

 private:
  std::filesystem::path file_;
  std::vector<Vector> places_ = virtual_speakers();
  Hrtf hrtf_;
  Vbap vbap_;
};

}  // namespace

std::unique_ptr<Layout> make_binaural_layout(const std::filesystem::path& sofa_file) {
  return std::make_unique<BinauralLayout>(sofa_file);
}

}  // namespace weft
