#pragma once

#include <vector>

#include "dsp/grain_pool.h"
#include "instruments/spray/table.h"

namespace weft::spray {

/// The spray's sound. Events wait in a queue until their onsets. New and replayed events start in the same
/// order, so a replay sums to exactly the same samples.
class Voices {
 public:
  explicit Voices(const InstrumentContext& context);

  /// `event` belongs to a group that started at `group_frame`.
  void schedule(const Event& event, int64_t group_frame);
  void stop();
  /// Starts the events of the `frames` from `frame`, which is the present, or drops them if `muted`.
  void start_due(int64_t frame, int frames, bool muted = false);
  /// `frame` is the time of the span's first frame.
  void render(int64_t frame, Channel* out, int frames);

  [[nodiscard]] int64_t frames_of(float seconds) const {
    return std::llround(seconds * context_.sample_rate);
  }
  [[nodiscard]] GrainCount count() const { return {pool_.sounding(), pool_.stolen() + dropped_count_}; }

 private:
  struct PendingEvent {
    int64_t frame;
    uint64_t order;
    Event event;
    /// Reversed, so that the heap's top is the soonest.
    bool operator<(const PendingEvent& other) const {
      return std::tie(frame, order) > std::tie(other.frame, other.order);
    }
  };

  void start(const Event& event, int delay_frames);

  InstrumentContext context_;
  const SprayTable& table_ = table();
  GrainPool pool_;
  std::vector<PendingEvent> pending_;
  uint64_t scheduled_count_ = 0;
  uint64_t dropped_count_ = 0;
};

}  // namespace weft::spray
