#pragma once

#include <span>
#include <vector>

#include "media/live_buffer.h"

namespace weft {

/// The recent sound of all the live inputs. Their heads move together.
class LiveInputs {
 public:
  LiveInputs(double sample_rate, int count) {
    for (int i = 0; i <= count; ++i) inputs_.emplace_back(sample_rate, i < count);
  }

  [[nodiscard]] int count() const { return static_cast<int>(inputs_.size()) - 1; }
  /// Counted from 0. One that is not open is silent.
  [[nodiscard]] const LiveBuffer& operator[](int index) const { return inputs_[std::min(index, count())]; }
  /// Appends a quantum to each. NaN and infinite samples become 0.
  void write(std::span<const Channel> quanta);

 private:
  std::vector<LiveBuffer> inputs_;  ///< the last stands in for all that are not open
};

}  // namespace weft
