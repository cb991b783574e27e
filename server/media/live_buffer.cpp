#include "media/live_buffer.h"

#include <algorithm>
#include <cmath>

namespace weft {

LiveBuffer::LiveBuffer(double sample_rate, bool connected)
    : connected_(connected),
      frames_(connected ? (std::lround(kLongestSeconds * sample_rate) / kQuantumFrames + 8) * kQuantumFrames
                        : kMarginFrames),
      samples_(2 * (frames_ + kMarginFrames)),
      quantum_ranges_(frames_ / kQuantumFrames) {}

void LiveBuffer::write(const float* quantum) {
  if (connected_) {
    const int64_t start = head_ % frames_;
    std::copy_n(quantum, kQuantumFrames, &samples_[kMarginFrames + start]);
    std::copy_n(quantum, kQuantumFrames, &samples_[kMarginFrames + start + frames_]);
    quantum_ranges_[start / kQuantumFrames] = SampleRange::of({quantum, kQuantumFrames});
  }
  head_ += kQuantumFrames;
}

SampleRange LiveBuffer::range(int64_t first, int64_t end) const {
  const int64_t start = wrap(first);
  const int64_t last = (start + std::max<int64_t>(end - first - 1, 0)) / kQuantumFrames;
  const int64_t count = std::ssize(quantum_ranges_);
  SampleRange range;
  for (int64_t i = start / kQuantumFrames; i <= last; ++i)
    range.include(quantum_ranges_[i < count ? i : i % count]);
  return range;
}

}  // namespace weft
