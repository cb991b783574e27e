#include "instruments/reverb/network.h"

#include <algorithm>

#include "base/random.h"

namespace weft::reverb {
namespace {

// The delays at size 1.
constexpr double kSpreadSeconds = 0.017;
constexpr double kDiffusionSeconds = 0.043;
constexpr double kShortestLineSeconds = 0.072;
constexpr double kLongestLineSeconds = 0.216;
/// Diffusion shrinks less than the room. If it were much shorter than a bass period, it would colour the
/// bass.
constexpr double kDiffusionSizeRatio = 3;

constexpr double kRetuneSeconds = 0.02;
/// A line loses energy while it crossfades to a new length, so only a few do that at once.
constexpr size_t kLinesResizedAtOnce = 2;

/// At this frequency, full damping adds `kFullDamping` times the loss that `decay` sets.
constexpr double kDampingHz = 4000;
constexpr double kFullDamping = 9;

constexpr double kSlowestRotationHz = 0.15;
constexpr double kFastestRotationHz = 0.6;
/// Each pass shifts a partial by a rotation's frequency, so n passes blur it by sqrt(n) times that. Beyond
/// this decay the rotations slow down, to keep the blur the same.
constexpr double kFullModulationDecaySeconds = 3;

/// Outweighs the rounding errors of a pass, so that a frozen sound can never grow.
constexpr double kHighestFeedback = 1 - 2e-7;

float random_sign(Random& random) { return random.below(2) == 0 ? 1 : -1; }

}  // namespace

Network::Network(double sample_rate, size_t output_count)
    : sample_rate_(sample_rate),
      crossfade_(kRetuneSeconds * sample_rate),
      tail_reset_(sample_rate),
      predelay_line_(static_cast<int>(kLongestPredelayMs * sample_rate / 1000) + 1),
      spread_line_(static_cast<int>(kSpreadSeconds * sample_rate) + 1),
      output_banks_((output_count + kOutputsPerBank - 1) / kOutputsPerBank),
      outputs_(output_count) {
  spread_.size_ratio = diffusion_.size_ratio = kDiffusionSizeRatio;
  // The room is the same for every seed. Each delay lies at random within its own step of an even series.
  Random random(1);
  const auto share = [&](size_t step) { return (static_cast<double>(step) + random.uniform()) / kLines; };
  const auto place = [&](TapBank& bank, size_t line, double frames) {
    bank.largest_frames[line] = frames;
    bank.signs[line] = random_sign(random);
  };
  for (size_t line = 0; line < kLines; ++line) {
    place(spread_, line, share(line) * kSpreadSeconds * sample_rate);
    place(diffusion_, line, share(line) * kDiffusionSeconds * sample_rate);
    place(feedback_, line,
          kShortestLineSeconds * std::pow(kLongestLineSeconds / kShortestLineSeconds, share(line)) *
              sample_rate);
    diffusion_lines_.emplace_back(static_cast<int>(diffusion_.largest_frames[line]) + 1);
    lines_.emplace_back(static_cast<int>(feedback_.largest_frames[line]) + 1);
  }
  // Taps all along the lines let the reverberation start at once, and leave no gap before the second pass.
  for (TapBank& bank : output_banks_) {
    for (size_t line = 0; line < kLines; ++line)
      place(bank, line, share(line) * feedback_.largest_frames[line]);
  }
}

void Network::reset(uint64_t seed) {
  seed_ = seed;
  if (settings_) {
    tail_reset_.request(settings_->latency_frames);
  } else {
    restart_modulation();
  }
}

void Network::restart_modulation() {
  Random random(seed_);
  for (Rotation& rotation : rotations_) {
    const double hz = mix<double>(kSlowestRotationHz, kFastestRotationHz, random.uniform());
    rotation = {random.uniform(), random_sign(random) * hz / sample_rate_};
  }
}

void Network::clear_tail() {
  spread_line_.clear();
  for (DelayLine& line : diffusion_lines_) line.clear();
  for (DelayLine& line : lines_) line.clear();
  damping_.clear();
  restart_modulation();
}

int Network::delay_frames(const TapBank& bank, size_t line) const {
  return static_cast<int>(bank.largest_frames[line] * std::pow(bank.size_ratio, sizes_[line] - 1));
}

// Every delay loses in proportion to its length, so that all paths decay alike from the first echo on. The
// bank as a whole keeps the power.
void Network::retune_feedforward(TapBank& bank, double loss_per_frame) {
  std::array<int, kLines> delays{};
  std::array<double, kLines> gains{};
  double power = 0;
  for (size_t line = 0; line < kLines; ++line) {
    delays[line] = delay_frames(bank, line);
    gains[line] = std::exp(-loss_per_frame * delays[line]);
    power += gains[line] * gains[line] / kLines;
  }
  for (size_t line = 0; line < kLines; ++line)
    bank.taps[line].move_to(delays[line],
                            bank.signs[line] * static_cast<float>(gains[line] / std::sqrt(power)));
}

/// Returns the share of the power that one pass keeps.
double Network::retune_feedback(double loss_per_frame, double damping) {
  double power = 0;
  for (size_t line = 0; line < kLines; ++line) {
    const int delay = delay_frames(feedback_, line);
    const double loss = loss_per_frame * delay;
    const double gain = std::min(std::exp(-loss), kHighestFeedback);
    feedback_.taps[line].move_to(delay, feedback_.signs[line] * static_cast<float>(gain));
    power += gain * gain / kLines;
    // Well below its cutoff, a filter with the time constant t loses (w t)^2 / 2 nepers.
    damping_.move_to(line,
                     damping * std::sqrt(2 * kFullDamping * loss) * sample_rate_ / (2 * kPi * kDampingHz));
  }
  return power;
}

void Network::retune(const Settings& settings) {
  if (!settings_) {
    sizes_.fill(settings.size);
  } else {
    crossfade_.start();
    for (size_t i = 0; i < kLinesResizedAtOnce && !settings.frozen; ++i)
      sizes_[next_resized_++ % kLines] = settings.size;
  }
  settings_ = settings;

  // In nepers: 60 dB is ln(1000).
  const double loss_per_frame =
      settings.frozen ? 0 : std::log(1000) / (settings.decay_seconds * sample_rate_);
  retune_feedforward(spread_, loss_per_frame);
  retune_feedforward(diffusion_, loss_per_frame);
  for (TapBank& bank : output_banks_) retune_feedforward(bank, loss_per_frame);
  const double kept_power = retune_feedback(loss_per_frame, settings.damping);

  // The input makes up what a pass loses, so the level does not depend on the decay or the size.
  const auto predelay = static_cast<int>(std::lround(settings.predelay_ms * sample_rate_ / 1000));
  predelay_tap_.move_to(std::max(predelay - settings.latency_frames, 0),
                        settings.frozen ? 0 : static_cast<float>(std::sqrt(1 - kept_power)));
  // Modulation would blur a frozen chord into noise.
  modulation_speed_ =
      settings.frozen ? 0 : std::sqrt(std::min(kFullModulationDecaySeconds / settings.decay_seconds, 1.0));
}

void Network::process(const Settings& settings, const Channel& source, int frames) {
  const bool resizing =
      !settings.frozen && std::ranges::any_of(sizes_, [&](float size) { return size != settings.size; });
  if (!crossfade_.running() && (settings != settings_ || resizing)) retune(settings);
  shares_ = crossfade_.advance(frames);
  if (tail_reset_.advance(frames, predelay_line_)) clear_tail();

  Channel in = source;
  low_cut_.high_pass(in.data(), frames, settings.low_cut_hz / sample_rate_);
  predelay_line_.write(in, frames);
  predelay_tap_.read_after_write(predelay_line_, in, frames, shares_);
  tail_reset_.fade({&in, 1}, frames);
  diffuse(in, frames);
  recirculate(frames);
}

void Network::diffuse(const Channel& in, int frames) {
  spread_line_.write(in, frames);
  for (size_t line = 0; line < kLines; ++line)
    spread_.taps[line].read_after_write(spread_line_, lanes_[line], frames, shares_);
  hadamard_transform(lanes_, frames);
  for (size_t line = 0; line < kLines; ++line) diffusion_lines_[line].write(lanes_[line], frames);
}

void Network::recirculate(int frames) {
  for (size_t line = 0; line < kLines; ++line)
    feedback_.taps[line].read_before_write(lines_[line], lanes_[line], frames, shares_);
  damping_.process(lanes_, frames, shares_);
  Channel diffused;
  for (size_t line = 0; line < kLines; ++line) {
    diffusion_.taps[line].read_after_write(diffusion_lines_[line], diffused, frames, shares_);
    for (int i = 0; i < kQuantumFrames; ++i) lanes_[line][i] += diffused[i];
  }
  hadamard_transform(lanes_, frames);
  for (size_t pair = 0; pair < rotations_.size(); ++pair) {
    Rotation& rotation = rotations_[pair];
    const double step = rotation.turns_per_frame * modulation_speed_;
    rotate_pair(lanes_[pair], lanes_[kLines - 1 - pair], frames, rotation.turns, step);
    rotation.turns += step * frames;
    rotation.turns -= std::floor(rotation.turns);
  }
  for (size_t line = 0; line < kLines; ++line) lines_[line].write(lanes_[line], frames);
}

std::span<const Channel> Network::outputs(size_t count, int frames) {
  const std::span<Channel> outputs = std::span(outputs_).first(count);
  for (size_t first = 0; first < count; first += kOutputsPerBank) {
    const TapBank& bank = output_banks_[first / kOutputsPerBank];
    for (size_t line = 0; line < kLines; ++line)
      bank.taps[line].read_after_write(lines_[line], lanes_[line], frames, shares_);
    hadamard_transform(lanes_, frames);
    for (size_t k = 0; k < kOutputsPerBank && first + k < count; ++k) {
      // In a short decay the early taps are the loudest, and that slope correlates rows whose numbers differ
      // in just one bit. So only rows with an even number of set bits are used.
      const Channel& row = lanes_[k ^ (k << 1)];
      // With equal signs, the rows would add up to just a few lines in a mono mix.
      const float sign = bank.signs[k];
      for (int i = 0; i < kQuantumFrames; ++i) outputs[first + k][i] = sign * row[i];
    }
  }
  tail_reset_.fade(outputs, frames);
  return outputs;
}

}  // namespace weft::reverb
