#pragma once

#include <memory>
#include <string>

#include "base/audio.h"

namespace weft {

/// As heard from the centre: azimuth 0 is in front and positive to the left, elevation positive upward.
struct Direction {
  float azimuth_deg = 0;
  float elevation_deg = 0;
};

/// The output channels, and how a direction feeds them. It never changes, so any thread may use it.
class Layout {
 public:
  virtual ~Layout() = default;

  [[nodiscard]] virtual int channels() const = 0;
  /// Gains whose squares sum to 1. Does not allocate.
  [[nodiscard]] virtual Taps pan(Direction direction) const = 0;
  /// The widest spread that the speakers can tell apart. Wider instruments are narrowed to it.
  [[nodiscard]] virtual float widest_deg() const { return 360; }
};

/// `mono`, `stereo`, `quad` or `ringN`. Throws Refusal.
std::unique_ptr<Layout> make_layout(const std::string& name);

}  // namespace weft
