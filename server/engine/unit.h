#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "base/audio.h"
#include "params/values.h"

namespace weft {

/// Something in the engine that has a table: an instrument's strip, or the master bus.
/// Built on the control thread; after that, only the audio thread calls it.
class Unit : public std::enable_shared_from_this<Unit> {
 public:
  /// `initial` holds the starting values, assets included.
  Unit(Values initial, double sample_rate) : values_(std::move(initial)), sample_rate_(sample_rate) {}
  virtual ~Unit() = default;

  /// From `frame` on, `render_until` renders.
  void start(int64_t frame);

  /// Renders up to `frame`, which lies in the present quantum or ends it. A unit's spans end only at
  /// the end of a quantum and at its own commands, so its sound depends on nothing else.
  void render_until(int64_t frame, Bus& mix);

  /// Takes `glide_frames`, but at least the entry's smoothing once the unit has rendered anything.
  void write(const Entry& entry, std::span<const float> values, int64_t glide_frames, Values::Path path);
  void write_asset(const Entry& entry, const AssetPtr& asset);
  /// Returns null, or why it did nothing, as a literal for the user.
  virtual const char* act(Action action, std::span<const float> arguments) = 0;

  /// Appends a frame of `stream` to `values`, which has room for it, and returns its step count.
  virtual uint64_t capture(Stream stream, std::vector<float>& values) = 0;

  /// Only while the engine is paused in an offline render.
  [[nodiscard]] const Values& values() const { return values_; }

 protected:
  /// Instruments render side by side, so only the master may add to `mix`. The span starts `offset` frames
  /// into the quantum. Values are those at its end.
  virtual void render(int offset, int frames, Bus& mix) = 0;
  /// False until the first span has been rendered.
  [[nodiscard]] bool has_rendered() const { return has_rendered_; }

  /// The first frame of the span that is being rendered, or that comes next.
  [[nodiscard]] const int64_t& span_start() const { return frame_; }

  Values values_;
  double sample_rate_;
  int highest_written_entry_ = -1;  ///< the highest index of any entry that has been written

 private:
  int64_t frame_ = 0;
  bool started_ = false;
  bool has_rendered_ = false;
};

}  // namespace weft
