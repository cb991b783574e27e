#pragma once

#include <vector>

#include "dsp/grain_pool.h"
#include "instruments/spray/table.h"

namespace weft::spray {

/// The spray's sound. Events wait here for their onsets, and start in that order whether they are new or
/// replayed, so that a replay adds up to the very same samples.
class Voices {
 public:
  explicit Voices(const InstrumentContext& context);

  /// `event` belongs to a group that started at `group_frame`.
  void schedule(const Event& event, int64_t group_frame);
  void stop();
  /// The span starts at `frame`.
  void render(int64_t frame, Channel* out, int frames);

  [[nodiscard]] int64_t frames_of(float seconds) const {
    return std::llround(seconds * context_.sample_rate);
  }
  [[nodiscard]] GrainCount count() const { return {pool_.sounding(), pool_.stolen() + lost_}; }

 private:
  struct Waiting {
    int64_t frame;
    uint64_t order;
    Event event;
    /// Reversed, so that the heap's top is the soonest.
    bool operator<(const Waiting& other) const {
      return std::tie(frame, order) > std::tie(other.frame, other.order);
    }
  };

  void start(const Event& event, int delay_frames);

  InstrumentContext context_;
  const SprayTable& table_ = table();
  GrainPool pool_;
  std::vector<Waiting> waiting_;
  uint64_t scheduled_ = 0;
  uint64_t lost_ = 0;
};

}  // namespace weft::spray
