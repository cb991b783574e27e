#pragma once

#include <optional>
#include <span>
#include <vector>

#include "dsp/damping_filters.h"
#include "dsp/tail_reset.h"

namespace weft::delay {

/// Longer than a quantum at the lowest sample rate, as a feedback loop needs.
constexpr float kShortestTimeMs = 10;
constexpr float kLongestTimeMs = 4000;

/// A feedback delay that keeps its repeats apart, so that each can have its own direction. It is a chain of
/// stages, each a delay line that makes one repeat. The last feeds back into the stage whose direction is
/// nearest to the one that would come next.
class RepeatChain {
 public:
  static constexpr size_t kStages = 48;

  struct Settings {
    float time_ms;
    float feedback;  ///< 0 to 1
    float damping;   ///< 0 to 1
    float rotate_deg;
    int latency_frames;  ///< by which the input is late already

    bool operator==(const Settings&) const = default;
  };

  explicit RepeatChain(double sample_rate);

  /// Fades out the repeats.
  void reset();
  /// Returns a span of each stage's repeat, without the silent ones at the end. `settings` may jump: the
  /// chain follows them smoothly.
  std::span<const Channel> process(const Settings& settings, const Channel& in, int frames);

 private:
  struct Stage {
    DelayLine line;
    DelayTap tap;
    size_t old_next = 0;  ///< the stage that it feeds, before and after the crossfade
    size_t new_next = 0;
  };

  void retune(const Settings& settings);
  void feed_stages(Crossfade::Shares shares, int frames);

  double sample_rate_;
  std::optional<Settings> settings_;
  Crossfade crossfade_;
  TailReset tail_reset_;
  std::vector<Stage> stages_;
  DampingFilters<kStages> damping_;
  std::array<Channel, kStages> repeats_;
  std::array<Channel, kStages> feeds_;
};

}  // namespace weft::delay
