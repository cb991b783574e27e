#include "space/speakers.h"

#include <algorithm>
#include <set>
#include <utility>

#include "base/assert.h"
#include "base/limits.h"
#include "base/refusal.h"
#include "dsp/filter.h"

namespace weft {
namespace {

using Role = Speaker::Role;

void check_speaker(const Speaker& speaker) {
  const bool placed = speaker.role == Role::kMain || speaker.role == Role::kImaginary;
  if (placed && !std::isnormal(speaker.position.dot(speaker.position))) {
    throw Refusal(Fault::kValue, "speaker {} stands where the listener does, so it has no direction",
                  speaker.channel);
  }
  if (speaker.role == Role::kImaginary) return;
  if (speaker.channel < 1 || speaker.channel > limits::kMaxChannels) {
    throw Refusal(Fault::kLimit, "a speaker is on channel {}, and channels run from 1 to {}", speaker.channel,
                  limits::kMaxChannels);
  }
  const auto check = [&](const char* what, double value, double low, double high, const char* unit) {
    if (value >= low && value <= high) return;
    throw Refusal(Fault::kValue, "speaker {} has a {} of {:g} {}, outside {:g} to {:g}", speaker.channel,
                  what, value, unit, low, high);
  };
  check("gain", 20 * std::log10(std::abs(speaker.gain)), -HUGE_VAL, Speaker::kMaxGainDb + 1e-4, "dB");
  check("delay", speaker.delay_ms, 0, Speaker::kMaxDelayMs, "ms");
  check("low cut", speaker.low_cut_hz, 0, Speaker::kHighestLowCutHz, "Hz");
}

std::vector<Vbap::Point> checked_points(const std::vector<Speaker>& speakers) {
  std::vector<Vbap::Point> points;
  std::set<int> channels;
  int imaginary = 0;
  for (const Speaker& speaker : speakers) {
    check_speaker(speaker);
    if (speaker.role == Role::kImaginary) {
      if (++imaginary > limits::kMaxImaginarySpeakers)
        throw Refusal(Fault::kLimit, "it has more than {} imaginary speakers", limits::kMaxImaginarySpeakers);
      points.push_back({speaker.position});
    } else if (!channels.insert(speaker.channel).second) {
      throw Refusal(Fault::kValue, "two speakers are on channel {}", speaker.channel);
    }
    if (speaker.role == Role::kMain) points.push_back({speaker.position, speaker.channel - 1});
  }
  if (std::ssize(points) == imaginary) throw Refusal(Fault::kValue, "it has no speaker to pan to");
  return points;
}

/// The arc of azimuth that the speakers cover: 360 degrees, unless more than half of the circle is empty.
float covered_arc_deg(const std::vector<Speaker>& speakers) {
  std::set<float> azimuths;
  for (const Speaker& speaker : speakers) {
    const Direction direction = speaker.position.direction();
    if (speaker.role == Role::kMain && std::abs(direction.elevation_deg) < 85)
      azimuths.insert(direction.azimuth_deg);
  }
  if (azimuths.size() < 2) return 360;
  float gap = 0;
  float last = *azimuths.rbegin() - 360;
  for (const float azimuth : azimuths) gap = std::max(gap, azimuth - std::exchange(last, azimuth));
  return gap > 179 && (azimuths.size() > 2 || gap > 181) ? 360 - gap : 360;
}

/// Applies each speaker's gain, delay and low cut.
class TrimDecoder : public Decoder {
 public:
  TrimDecoder(const std::vector<Speaker>& speakers, double sample_rate) {
    for (const Speaker& speaker : speakers) {
      trims_.push_back({speaker.channel - 1, static_cast<float>(speaker.gain),
                        speaker.low_cut_hz / sample_rate,
                        std::vector<float>(std::lround(speaker.delay_ms * sample_rate / 1000))});
    }
  }

  void decode(const Bus& buses, Bus& out) override {
    for (Channel& channel : out) channel.clear();
    for (Trim& trim : trims_) {
      WEFT_ASSERT(trim.channel < std::ssize(out) && trim.channel < std::ssize(buses));
      Channel& channel = out[trim.channel];
      for (int i = 0; i < kQuantumFrames; ++i) channel[i] = buses[trim.channel][i] * trim.gain;
      for (Butterworth& filter : trim.filters) filter.high_pass(channel.data(), kQuantumFrames, trim.cutoff);
      for (int i = 0; i < kQuantumFrames && !trim.delay_line.empty(); ++i) {
        std::swap(channel[i], trim.delay_line[trim.oldest]);
        if (++trim.oldest == trim.delay_line.size()) trim.oldest = 0;
      }
    }
  }

 private:
  struct Trim {
    int channel;
    float gain;
    double cutoff;
    std::vector<float> delay_line;
    size_t oldest = 0;
    std::array<Butterworth, 2> filters{};
  };
  std::vector<Trim> trims_;
};

}  // namespace

SpeakerLayout::SpeakerLayout(std::vector<Speaker> speakers)
    : speakers_(std::move(speakers)),
      vbap_(checked_points(speakers_)),
      widest_deg_(covered_arc_deg(speakers_)) {
  std::erase_if(speakers_, [](const Speaker& speaker) { return speaker.role == Role::kImaginary; });
  std::sort(speakers_.begin(), speakers_.end(),
            [](const Speaker& a, const Speaker& b) { return a.channel < b.channel; });
  channels_ = speakers_.back().channel;
}

std::unique_ptr<Decoder> SpeakerLayout::make_decoder(double sample_rate) const {
  const auto is_trimmed = [](const Speaker& speaker) {
    return speaker.gain != 1 || speaker.delay_ms > 0 || speaker.low_cut_hz > 0;
  };
  if (std::none_of(speakers_.begin(), speakers_.end(), is_trimmed)) return nullptr;
  return std::make_unique<TrimDecoder>(speakers_, sample_rate);
}

std::vector<int> SpeakerLayout::subwoofers() const {
  std::vector<int> buses;
  for (const Speaker& speaker : speakers_) {
    if (speaker.role == Role::kSubwoofer) buses.push_back(speaker.channel - 1);
  }
  return buses;
}

std::vector<Taps> SpeakerLayout::speaker_test_steps() const {
  std::vector<Taps> round(channels_);
  for (const Speaker& speaker : speakers_) {
    if (speaker.role != Role::kMuted) round[speaker.channel - 1].add(speaker.channel - 1, 1);
  }
  return round;
}

std::vector<std::array<float, 2>> SpeakerLayout::stereo_downmix() const {
  std::vector<std::array<float, 2>> gains(channels_);
  for (const Speaker& speaker : speakers_) {
    if (speaker.role != Role::kMain) continue;
    // Hard left or right from 30 degrees.
    const double left = std::clamp(2.0001 * speaker.position.unit().y, -1.0, 1.0);
    gains[speaker.channel - 1] = {static_cast<float>(std::sqrt((1 + left) / 2)),
                                  static_cast<float>(std::sqrt((1 - left) / 2))};
  }
  return gains;
}

std::string SpeakerLayout::describe() const {
  std::string lines;
  const auto round_to_tenth = [](double value) { return std::round(value * 10) / 10 + 0.0; };
  for (const Speaker& speaker : speakers_) {
    lines += fmt::format("  channel {:>3}: ", speaker.channel);
    if (speaker.role == Role::kMain) {
      const Direction direction = speaker.position.direction();
      lines += fmt::format("azimuth {:6.1f}, elevation {:5.1f}", round_to_tenth(direction.azimuth_deg),
                           round_to_tenth(direction.elevation_deg));
      const Taps taps = pan(speaker.position.unit());
      for (int i = 0; i < taps.count; ++i) {
        if (taps.channel[i] + 1 != speaker.channel)
          lines += fmt::format(", shares its direction with {}", taps.channel[i] + 1);
      }
    } else {
      lines += speaker.role == Role::kMuted ? "muted" : "subwoofer, fed by /out/sub_gain";
    }
    if (speaker.gain != 1)
      lines += fmt::format(", gain {:g} dB",
                           round_to_tenth(db_of_amplitude(static_cast<float>(std::abs(speaker.gain)))));
    if (speaker.delay_ms > 0) lines += fmt::format(", delay {:g} ms", speaker.delay_ms);
    if (speaker.low_cut_hz > 0) lines += fmt::format(", low cut {:g} Hz", speaker.low_cut_hz);
    lines += '\n';
  }
  return lines;
}

}  // namespace weft
