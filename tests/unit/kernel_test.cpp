#include <complex>

#include "base/random.h"
#include "base/units.h"
#include "dsp/band_bank.h"
#include "dsp/grain_pool.h"
#include "dsp/partial_bank.h"
#include "support/checks.h"
#include "support/measure.h"
#include "support/targets.h"

namespace weft::test {
namespace {

/// Spans of every awkward length.
constexpr std::array kSpans = {64, 64, 1, 17, 46, 64, 33, 31, 64, 64};

double error_db(const Signal& measured, const std::vector<double>& reference) {
  double error = 0;
  double power = 0;
  for (size_t i = 0; i < reference.size(); ++i) {
    error += std::pow(measured.at(i) - reference[i], 2);
    power += reference[i] * reference[i];
  }
  return 10 * std::log10(error / power);
}

double catmull_rom(const float* y, double t) {
  return y[0] +
         0.5 * t *
             (y[1] - y[-1] +
              t * (2.0 * y[-1] - 5.0 * y[0] + 4.0 * y[1] - y[2] + t * (3.0 * (y[0] - y[1]) + y[2] - y[-1])));
}

double interpolated(Interpolation kind, const float* y, double t, double ratio) {
  if (kind != Interpolation::kSinc)
    return kind == Interpolation::kCubic ? catmull_rom(y, t) : y[0] + t * (y[1] - y[0]);
  const double stretch = std::exp2(std::max(std::ceil(4 * std::log2(std::abs(ratio))), 0.0) / 4);
  double sum = 0;
  for (auto i = static_cast<int>(std::ceil(t - 16 * stretch)); i < t + 16 * stretch; ++i) {
    const double x = kPi * (i - t) / stretch;
    const double nuttall =
        0.355768 + 0.487396 * std::cos(x / 16) + 0.144232 * std::cos(x / 8) + 0.012604 * std::cos(3 * x / 16);
    sum += y[i] * nuttall * (x == 0 ? 0.84 : std::sin(0.84 * x) / x) / stretch;
  }
  return sum;
}

/// A biquad by the bilinear transform, in another form than the product's.
class DirectFormFilter {
 public:
  DirectFormFilter(FilterKind kind, double cutoff, double q) : cosine_(std::cos(2 * kPi * cutoff)) {
    alpha_ = kind == FilterKind::kBand ? std::tan(kPi * cutoff / q) : std::sin(2 * kPi * cutoff) / (2 * q);
    const double sign = kind == FilterKind::kLow ? 1 : -1;
    const double end = (1 - sign * cosine_) / 2;
    zeros_ =
        kind == FilterKind::kBand ? std::array{alpha_, 0.0, -alpha_} : std::array{end, 2 * sign * end, end};
  }

  double operator()(double in) {
    state_ = {(in + 2 * cosine_ * state_[0] - (1 - alpha_) * state_[1]) / (1 + alpha_), state_[0], state_[1]};
    return std::inner_product(zeros_.begin(), zeros_.end(), state_.begin(), 0.0);
  }

 private:
  double cosine_;
  double alpha_;
  std::array<double, 3> zeros_{};
  std::array<double, 3> state_{};
};

/// Plays `render(groups, frames)` over kSpans, and sums the groups.
template <typename Render>
Signal play_bank(Render render, int repeats = 1) {
  Signal out;
  for (size_t span = 0; span < repeats * kSpans.size(); ++span) {
    const int frames = kSpans[span % kSpans.size()];
    GroupFrames groups;
    render(groups, frames);
    for (int i = 0; i < frames; ++i)
      out.push_back(std::accumulate(groups.frames[i].begin(), groups.frames[i].end(), 0.0F));
  }
  return out;
}

Grain steady_grain(const Signal& source, int frames) {
  Grain grain;
  grain.source = &source[source.size() / 4];
  grain.set_motion(0, 1);
  grain.set_window(frames, 64, 64);
  grain.taps.add(0, 1);
  return grain;
}

}  // namespace

TEST_CASE("kernels: a grain is within -90 dB of its double-precision reference") {
  constexpr int kDelay = 37;
  constexpr int kLength = 390;
  Random random(1);
  Signal source(60000);
  for (float& sample : source) sample = random.bipolar();
  for_each_instruction_set([&] {
    for (const double ratio :
         {0.013, 0.5, 1.0, 1.37, 2.0, 2.01, 7.3, 128.0, -0.013, -1.0, -2.0, -2.01, -128.0}) {
      for (const Interpolation kind : {Interpolation::kCubic, Interpolation::kLinear, Interpolation::kSinc}) {
        Grain grain;
        grain.source = &source[4096];
        const double start = ratio > 0 ? 10.25 : 50000.25;
        grain.set_motion(start, ratio);
        grain.set_window(kLength, kLength / 2.0F, kLength / 2.0F);
        grain.delay_frames = kDelay;
        grain.interpolation = kind;
        grain.taps = {2, {2, 0}, {0.5F, 1}};

        Signal out;
        for (const int frames : kSpans) {
          Bus bus(3);
          std::array<uint16_t, 1> order{};
          CHECK((render_grains(&grain, order, bus.data(), frames) == 0) ==
                (out.size() + frames >= kDelay + kLength));
          out.insert(out.end(), bus[0].data(), bus[0].data() + frames);
          CHECK(peak(bus[2].samples) == peak(bus[0].samples) / 2);
          CHECK(peak(bus[1].samples) == 0);
        }
        std::vector<double> reference(out.size());
        for (int i = 0; i < kLength; ++i) {
          double whole = 0;
          const double t = std::modf(start + i * ratio, &whole);
          const float* y = grain.source + static_cast<int>(whole);
          const double value = interpolated(kind, y, t, ratio);
          reference[kDelay + i] = value * std::pow(std::sin(kPi * i / kLength), 2);
        }
        CAPTURE(ratio);
        CHECK(error_db(out, reference) < -90);
        CHECK(grain.finished());
      }
    }
  });
}

TEST_CASE("kernels: a cloud of long Hann grains is within -90 dB of its double-precision reference") {
  constexpr int kGrains = 150;
  constexpr int kFrames = 80 * kQuantumFrames;
  Random random(1);
  Signal source(20000);
  for (float& sample : source) sample = random.bipolar();
  for_each_instruction_set([&] {
    for (const int length : {Grain::kLongHannFrames, 1001, 4800}) {
      std::vector<Grain> grains(kGrains);
      std::vector<double> reference(kFrames);
      for (int k = 0; k < kGrains; ++k) {
        const bool reversed = k % 3 == 0;
        const double ratio = (k % 10 == 0 ? 2 : 2.2 * random.uniform()) * (reversed ? -1 : 1);
        const double start = (k % 20 == 0 ? 1 - 1e-9 : 1000.0 * random.uniform()) + (reversed ? 11000 : 0);
        Grain& grain = grains[k];
        grain.source = &source[4096];
        grain.set_motion(start, ratio);
        grain.set_window(length, static_cast<float>(length) / 2, static_cast<float>(length) / 2);
        REQUIRE(grain.long_hann);
        grain.delay_frames = random.below(200);
        grain.interpolation = k % 7 == 0 ? Interpolation::kLinear : Interpolation::kCubic;
        grain.taps = {2, {static_cast<uint8_t>(k % 2), static_cast<uint8_t>(1 - k % 2)}, {0.5F, 1}};
        for (int i = 0; i < length; ++i) {
          double whole = 0;
          const double t = std::modf(start + i * ratio, &whole);
          reference[grain.delay_frames + i] +=
              grain.taps.gain[k % 2] * std::pow(std::sin(kPi * i / length), 2) *
              interpolated(grain.interpolation, grain.source + static_cast<int>(whole), t, ratio);
        }
      }
      std::vector<uint16_t> order(kGrains);
      std::iota(order.begin(), order.end(), 0);
      Signal out;
      while (out.size() < kFrames) {
        Bus bus(2);
        order.resize(render_grains(grains.data(), order, bus.data(), kQuantumFrames));
        out.insert(out.end(), bus[0].data(), bus[0].data() + kQuantumFrames);
      }
      CAPTURE(length);
      CHECK(error_db(out, reference) < -90);
      CHECK(order.empty());
    }
  });
}

TEST_CASE("kernels: filtered grains are within -90 dB of their double-precision reference") {
  constexpr int kGrains = 37;  // no multiple of any vector's lanes
  constexpr int kLength = 1100;
  Random random(1);
  Signal source(20000);
  for (float& sample : source) sample = random.bipolar();
  for_each_instruction_set([&] {
    std::vector<Grain> grains(kGrains);
    std::vector<std::vector<double>> references(kGrains, std::vector<double>(kLength + 200));
    for (int k = 0; k < kGrains; ++k) {
      const auto kind = static_cast<FilterKind>(1 + k % 3);
      const double cutoff = mix_ratio(0.0005F, 0.4F, random.uniform());
      const double q = mix_ratio(1, 30, random.uniform());
      const double ratio = mix_ratio(0.8F, 3, random.uniform()) * (k % 2 == 0 ? 1 : -1);
      Grain& grain = grains[k];
      grain.source = &source[10000];
      grain.set_motion(0.25, ratio);
      grain.set_window(kLength, kLength / 2.0F, kLength / 2.0F);
      grain.delay_frames = random.below(200);
      grain.interpolation = static_cast<Interpolation>(k / 3 % 3);
      grain.taps.add(k, 1);
      grain.filtered = true;
      grain.filter = GrainFilter::design(kind, cutoff, q);
      DirectFormFilter filter(kind, cutoff, q);
      for (int i = 0; i < kLength; ++i) {
        const double position = 0.25 + i * ratio;
        const double whole = std::floor(position);
        references[k][grain.delay_frames + i] =
            std::pow(std::sin(kPi * i / kLength), 2) *
            filter(interpolated(grain.interpolation, grain.source + static_cast<int>(whole), position - whole,
                                ratio));
      }
    }
    std::vector<uint16_t> order(kGrains);
    std::iota(order.begin(), order.end(), 0);
    std::vector<Signal> outs(kGrains);
    for (size_t span = 0; span < 3 * kSpans.size(); ++span) {
      const int frames = kSpans[span % kSpans.size()];
      Bus bus(kGrains);
      order.resize(render_grains(grains.data(), order, bus.data(), frames));
      for (int k = 0; k < kGrains; ++k) outs[k].insert(outs[k].end(), bus[k].data(), bus[k].data() + frames);
    }
    CHECK(order.empty());
    for (int k = 0; k < kGrains; ++k) CHECK_MESSAGE(error_db(outs[k], references[k]) < -90, k);
  });
}

TEST_CASE("kernels: partials are within -90 dB of their double-precision reference") {
  constexpr int kCount = 150;
  for_each_instruction_set([] {
    PartialBank bank(kCount);
    Random random(2);
    for (int k = 0; k < kCount; ++k) {
      bank.frequency[k] = mix_ratio(0.0004F, 0.41F, random.uniform());
      bank.amplitude[k] = random.uniform();
    }
    const Signal out =
        play_bank([&](GroupFrames& groups, int frames) { bank.render(kCount, groups, frames); }, 4);
    std::vector<double> reference(out.size());
    for (int k = 0; k < kCount; ++k) {
      for (int i = 0; i < std::ssize(out); ++i) {
        reference[i] += std::min((i + 1.0) / kSpans[0], 1.0) * bank.amplitude[k] *
                        std::sin(2 * kPi * bank.frequency[k] * i);
      }
    }
    CHECK(error_db(out, reference) < -90);
  });
}

TEST_CASE("kernels: partials hold their pitch within 0.01 cent for an hour") {
  constexpr int kHourQuanta = 3600 * kRate / kQuantumFrames;
  const std::array hz = {20.0, 55.3, 440.0, 19001.7};
  const auto check = [&] {
    PartialBank bank(1);
    for (size_t k = 0; k < hz.size(); ++k) {
      bank.frequency[k] = static_cast<float>(hz[k] / kRate);
      bank.amplitude[k] = 1;
    }
    // The phase of each against a perfect sine, over the first second of every minute.
    std::array<std::complex<double>, hz.size()> sums{};
    std::array<double, hz.size()> last{};
    std::array<double, hz.size()> slipped{};
    GroupFrames groups;
    for (int quantum = 0; quantum <= kHourQuanta + 750; ++quantum) {
      const int place = quantum % (kHourQuanta / 60);
      if (place < 750) groups.clear();
      bank.render(1, groups, kQuantumFrames);
      for (size_t k = 0; k < hz.size() && place <= 750; ++k) {
        for (int i = 0; i < kQuantumFrames && place < 750; ++i)
          sums[k] += std::polar<double>(1, -2 * kPi * hz[k] * (64.0 * quantum + i) / kRate) *
                     double{groups.frames[i][k]};
        if (place < 750) continue;
        const double phase = std::arg(std::exchange(sums[k], 0));
        if (quantum > 750) slipped[k] += std::remainder(phase - last[k], 2 * kPi);
        last[k] = phase;
      }
    }
    for (size_t k = 0; k < hz.size(); ++k)
      CHECK(1200 * std::log2(1 + slipped[k] / (2 * kPi * 3600 * hz[k])) == Near{0, 0.01});
  };
  for_each_instruction_set(check);
}

TEST_CASE("kernels: a partial fades out toward Nyquist and does not alias") {
  const auto level_at = [](float frequency) {
    PartialBank bank(1);
    bank.frequency[0] = frequency;
    bank.amplitude[0] = 1;
    const Signal out =
        play_bank([&](GroupFrames& groups, int frames) { bank.render(1, groups, frames); }, 20);
    return rms(out) * std::sqrt(2);
  };
  CHECK(level_at(0.41F) == Near{1, 0.01});
  CHECK(level_at(0.45F) == Near{0.5, 0.01});
  CHECK(level_at(0.6F) == 0);
}

TEST_CASE("kernels: noise bands are within -90 dB of double-precision biquads") {
  constexpr int kCount = 70;
  for_each_instruction_set([] {
    BandBank bank(kCount);
    Random random(3);
    for (int k = 0; k < kCount; ++k) {
      bank.centre[k] = mix_ratio(0.002F, 0.4F, random.uniform());
      bank.width[k] = mix_ratio(0.002F, 0.05F, random.uniform());
      bank.amplitude[k] = random.uniform();
    }
    std::vector<uint32_t> noise = bank.state().noise;
    const Signal out =
        play_bank([&](GroupFrames& groups, int frames) { bank.render(kCount, 1, groups, frames); }, 8);
    std::vector<double> reference(out.size());
    for (int k = 0; k < kCount; ++k) {
      // The constant-peak band-pass, which passes alpha / (1 + alpha) of white noise's power.
      const double alpha = std::tan(kPi * bank.width[k]);
      const double scale = bank.amplitude[k] * std::sqrt(3 * (1 + alpha) / alpha);
      std::array<double, 3> x{};
      std::array<double, 3> y{};
      for (int i = 0; i < std::ssize(out); ++i) {
        noise[k] = noise[k] * BandBank::kMultiplier + BandBank::kIncrement;
        x = {static_cast<int32_t>(noise[k]) * 0x1p-31, x[0], x[1]};
        y = {(alpha * (x[0] - x[2]) + 2 * std::cos(2 * kPi * bank.centre[k]) * y[0] - (1 - alpha) * y[1]) /
                 (1 + alpha),
             y[0], y[1]};
        reference[i] += std::min((i + 1.0) / kSpans[0], 1.0) * scale * y[0];
      }
    }
    CHECK(error_db(out, reference) < -90);
  });
}

TEST_CASE("kernels: a band's level is its amplitude whatever its width") {
  for (const float width : {0.003F, 0.2F}) {
    BandBank bank(1);
    bank.centre[0] = 0.1F;
    bank.width[0] = width;
    bank.amplitude[0] = 0.3F;
    const Signal out =
        play_bank([&](GroupFrames& groups, int frames) { bank.render(1, 1, groups, frames); }, 400);
    CHECK(rms(out) == Near{0.3, 0.02});
  }
}

TEST_CASE("kernels: a full pool fades out its oldest grain and counts it") {
  const Signal ones(40000, 1);
  const Signal zeros(40000, 0);
  GrainPool pool(2, 1, kRate, GrainPool::kNoOverloadLimit);
  Signal out;
  const auto play = [&](int quanta) {
    for (; quanta > 0; --quanta) {
      Channel channel;
      pool.render(&channel, kQuantumFrames);
      out.insert(out.end(), channel.data(), channel.data() + kQuantumFrames);
    }
  };
  pool.start(steady_grain(ones, 9000), nullptr, 2);
  pool.start(steady_grain(zeros, 9000), nullptr, 2);
  play(4);
  CHECK(pool.stolen() == 0);
  pool.start(steady_grain(zeros, 9000), nullptr, 2);
  play(10);
  CHECK(pool.stolen() == 1);
  CHECK(pool.sounding() == 2);
  CHECK(ending(out, 1e-6) == Near{256 + 240, 2});
  CHECK(roughness(out) < 0.005);
}

}  // namespace weft::test
