#pragma once

#include "base/random.h"
#include "support/studio.h"

namespace weft::test {

/// An effect called `it` that listens to the live input, with no limiter after it.
class EffectStudio : public Studio {
 public:
  EffectStudio(const std::string& type, const std::string& keys, const std::string& layout, int rate = kRate)
      : Studio(fmt::format("layout = '{}'\nrate = {}\ninput = 'test'\n[out]\nlimiter = false\n"
                           "[it]\ntype = '{}'\nsource = 'input'\n{}",
                           layout, rate, type, keys)) {}

  /// Makes `signal` the input from frame 0, with silence after it.
  void feed(Signal signal) {
    input = std::move(signal);
    input.resize(input.size() + 1024);  // Studio feeds only whole blocks
  }

  Take impulse_response(double seconds) {
    constexpr int kInputFadeFrames = 256;
    Signal impulse(kInputFadeFrames + 1);
    impulse.back() = 1;
    feed(impulse);
    render(kInputFadeFrames / offline.engine.sample_rate());
    return render(seconds);
  }
};

/// White, with an RMS of 0.1.
inline Signal quiet_noise(double seconds, int rate = kRate) {
  Signal noise(static_cast<size_t>(seconds * rate));
  std::ranges::generate(noise, [random = Random(7)]() mutable { return 0.1732F * random.bipolar(); });
  return noise;
}

/// A sine that swells and fades, and so has no click of its own.
inline Signal tone_burst(double hz, double seconds) {
  Signal tone = sine(hz, seconds);
  for (size_t i = 0; i < tone.size(); ++i)
    tone[i] *= static_cast<float>(
        std::pow(std::sin(kPi * static_cast<double>(i) / static_cast<double>(tone.size())), 2));
  return tone;
}

}  // namespace weft::test
