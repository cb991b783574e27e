#include "dsp/limiter.h"

#include <functional>

#include "base/random.h"
#include "support/studio.h"
#include "support/targets.h"

namespace weft::test {
namespace {

/// The true peak in dB, by 16 times oversampling with a sinc of 128 taps under a Hann window.
double true_peak_db(Signal signal) {
  constexpr int kReach = 64;
  constexpr int kPhases = 16;
  signal.insert(signal.begin(), kReach, 0);
  signal.resize(signal.size() + kReach);
  double highest = peak(signal);
  for (int phase = 1; phase < kPhases; ++phase) {
    Signal between_samples(signal.size() + 1 - size_t{2} * kReach);
    for (int tap = 0; tap < 2 * kReach; ++tap) {
      const double angle = kPi * (tap + 1 - kReach - static_cast<double>(phase) / kPhases);
      const auto weight = static_cast<float>(std::sin(angle) / angle * (1 + std::cos(angle / kReach)) / 2);
      const float* from = &signal[tap];
      for (float& sum : between_samples) sum += weight * *from++;
    }
    highest = std::max(highest, peak(between_samples));
  }
  return decibels(highest);
}

/// `in` through the last of a limiter's channels, without the delay of one quantum.
Signal limited(Signal in, int rate = kRate, int channels = 1, bool enabled = true) {
  const size_t length = in.size();
  in.resize((length / kQuantumFrames + 2) * kQuantumFrames);
  Limiter limiter(channels, rate);
  Bus bus(channels);
  Signal out;
  for (size_t i = 0; i < in.size(); i += kQuantumFrames) {
    std::copy_n(&in[i], kQuantumFrames, bus.back().data());
    limiter.process(bus, enabled);
    if (i > 0) out.insert(out.end(), bus.back().data(), bus.back().data() + kQuantumFrames);
  }
  out.resize(length);
  return out;
}

/// `silence` frames of it, and then `length` frames of `sample_at`.
Signal burst_after(int silence, int length, const std::function<double(int)>& sample_at) {
  Signal signal(silence);
  for (int i = 0; i < length; ++i) signal.push_back(static_cast<float>(sample_at(i)));
  return signal;
}

}  // namespace

TEST_CASE("limiter: it holds its ceiling without distortion and lets go again") {
  Signal in = sine(100, 1.6);
  for (int i = 4800; i < 9600; ++i) in[i] *= 20;
  const Signal out = limited(in);
  CHECK(peak(out) == Near{Limiter::kCeiling, 1e-6});
  CHECK(std::equal(in.begin(), in.begin() + 4700, out.begin()));
  CHECK(std::equal(out.begin() + 60000, out.end(), in.begin() + 60000));
  CHECK(decibels(band_rms(between(out, 0.12, 0.19), 200, 24000)) < -60);
}

TEST_CASE("limiter: a loud snap stays below -0.5 dBTP") {
  const auto snap_db = [](bool limiter) {
    Studio studio(fmt::format("[out]\nlimiter = {}\n[spray]\nsample = 'builtin:snap'\ngain = 18", limiter));
    studio.send("/spray/fire");
    const Take take = studio.render(0.6);
    return std::max(true_peak_db(take[0]), true_peak_db(take[1]));
  };
  CHECK(snap_db(false) > 6);
  CHECK(snap_db(true) == Near{-1, 0.5});
}

TEST_CASE("limiter: loud noise stays below -0.5 dBTP at every rate, on the last of many channels") {
  for_each_instruction_set([] {
    Random random(1);
    for (const int rate : {44100, 48000, 96000, 192000}) {
      CAPTURE(rate);
      const Signal white = burst_after(0, 8000, [&](int) { return 4 * random.bipolar(); });
      const Signal clipped = burst_after(0, 8000, [&](int) { return random.bipolar() > 0 ? 0.8 : -0.8; });
      CHECK(true_peak_db(limited(white, rate, 64)) == Near{-1.5, 1});
      CHECK(true_peak_db(limited(clipped, rate, 64)) == Near{-1.5, 1});
    }
  });
}

TEST_CASE("limiter: high tones stay below -0.5 dBTP, wherever they start and stop") {
  // At a quarter of the rate every sample can miss the crest by 3 dB.
  const Signal missed = burst_after(0, 2000, [](int i) { return 1.2 * std::sin(kPi * (i + 0.5) / 2); });
  REQUIRE(peak(missed) < Limiter::kCeiling);
  CHECK(true_peak_db(limited(missed)) == Near{-0.9, 0.2});
  for (const double cycles : {0.25, 1 / 3.0, 0.4, 0.45, 0.47, 0.48, 0.49, 0.499, 0.5}) {
    for (int start = 0; start < kQuantumFrames; start += 5) {
      const double amplitude = start % 2 == 0 ? 0.88 : 8;
      const auto tone = [&](int i) { return amplitude * std::sin(2 * kPi * cycles * i + start + 1); };
      CHECK_MESSAGE(true_peak_db(limited(burst_after(64 + start, 600 + start, tone))) <= -0.5, cycles, " at ",
                    start);
    }
  }
}

TEST_CASE("limiter: clicks stay below -0.5 dBTP at every place in a quantum") {
  for (const Signal& click : {Signal{0.85, 0.85}, {100, 100}, {-1, 1, 1, -1}, {9, -9, 9, -9, -9, 9, -9, 9}}) {
    for (int start = 0; start <= 2 * kQuantumFrames; ++start) {
      const Signal in = burst_after(start, static_cast<int>(click.size()), [&](int i) { return click[i]; });
      INFO(click[0], " at ", start);
      CHECK(true_peak_db(limited(in)) == Near{-1.5, 1});
    }
  }
}

TEST_CASE("limiter: sound below the ceiling passes unchanged, and all sound does when it is off") {
  for_each_instruction_set([] {
    for (int step = 1; step < 200; ++step) {
      const Signal tone = burst_after(0, 3000, [&](int i) {
        return 0.89 * std::sin(2 * kPi * step / 400 * i) * std::pow(std::sin(kPi * i / 3000), 2);
      });
      CHECK_MESSAGE((limited(tone) == tone), step);
    }
  });
  Random random(2);
  Signal noise = burst_after(0, 20000, [&](int) { return 4 * random.bipolar(); });
  CHECK((limited(noise, kRate, 1, false) == noise));
  const float to_ceiling = amplitude_of_db(static_cast<float>(-1.5 - true_peak_db(noise)));
  for (float& sample : noise) sample *= to_ceiling;
  CHECK((limited(noise) == noise));
}

}  // namespace weft::test
