#include "dsp/delay_line.h"

#include "base/assert.h"
#include "base/units.h"
#include "dsp/mixing.h"

namespace weft {

DelayLine::DelayLine(int longest_delay_frames)
    : ring_frames_(longest_delay_frames + 2 * kSpanFloats),
      samples_(ring_frames_ + kSpanFloats),
      valid_frames_(ring_frames_) {}

void DelayLine::write(const Channel& in, int frames) {
  WEFT_ASSERT(frames <= kQuantumFrames);
  const int before_wrap = std::min(frames, ring_frames_ - head_);
  std::copy_n(in.data(), before_wrap, &samples_[head_]);
  std::copy_n(in.data() + before_wrap, frames - before_wrap, samples_.data());
  if (head_ < kSpanFloats || before_wrap < frames)
    std::copy_n(samples_.data(), kSpanFloats, &samples_[ring_frames_]);
  head_ = index_of(ring_frames_ - frames);
  valid_frames_ = std::min(valid_frames_ + frames, ring_frames_);
}

const float* DelayLine::read(int delay_frames) const {
  WEFT_ASSERT(delay_frames >= 0 && delay_frames <= ring_frames_ - kSpanFloats);
  static constexpr Channel kSilence;
  return delay_frames > valid_frames_ ? kSilence.data() : &samples_[index_of(delay_frames)];
}

void DelayLine::clear(int kept_frames, int fade_frames) {
  // A span that starts in the silence may end in what is kept, so a quantum of that silence must be real.
  const int valid_frames = kept_frames + kQuantumFrames;
  WEFT_ASSERT(fade_frames <= kept_frames && valid_frames <= ring_frames_);
  for (int delay = valid_frames; delay > kept_frames - fade_frames; --delay) {
    float& sample = samples_[index_of(delay)];
    const bool kept = delay <= std::min(kept_frames, valid_frames_);
    sample = kept ? sample * s_curve(kept_frames - delay, fade_frames) : 0;
  }
  std::copy_n(samples_.data(), kSpanFloats, &samples_[ring_frames_]);
  valid_frames_ = std::min(valid_frames_, valid_frames);
}

void DelayTap::read(const DelayLine& line, int written_frames, Channel& out, int frames,
                    Crossfade::Shares shares) const {
  WEFT_ASSERT(new_.delay_frames + written_frames >= frames);
  if (shares.before == 1) {
    const float gain = new_.gain;
    const float* in = line.read(new_.delay_frames + written_frames);
    std::transform(in, in + kQuantumFrames, out.data(), [gain](float sample) { return gain * sample; });
    return;
  }
  out.clear();
  const auto add_from = [&](const Setting& setting, float old_gain, float new_gain) {
    if (old_gain == 0 && new_gain == 0) return;
    add_ramped(line.read(setting.delay_frames + written_frames), out.data(), frames,
               mix(old_gain, new_gain, shares.before), mix(old_gain, new_gain, shares.after));
  };
  const bool moves = old_.delay_frames != new_.delay_frames;
  if (moves) add_from(old_, old_.gain, 0);
  add_from(new_, moves ? 0 : old_.gain, new_.gain);
}

}  // namespace weft
