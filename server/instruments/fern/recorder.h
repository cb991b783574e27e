#pragma once

#include <memory>

#include "instruments/fern/table.h"
#include "instruments/grain_request.h"

namespace weft::fern {

/// Keeps the last seconds of a live source for grains to read, and holds them during `freeze`. An instrument,
/// the mix or a send bus is recorded from when it is chosen. A live input is recorded by the engine, so it is
/// only copied here when it is frozen.
class Recorder {
 public:
  /// What the grains that read the recording must be told.
  enum class Event {
    kNone,
    kStopped,       ///< its end no longer moves
    kWillOverwrite  ///< all of it is replaced, after kFadeSeconds
  };
  static constexpr double kFadeSeconds = 0.005;

  explicit Recorder(const InstrumentContext& context);

  /// Takes the recording's memory, which a fern that plays only files does without. Call it on the control
  /// thread, before `sample` is first live.
  void allocate() {
    if (!recording_) recording_ = std::make_unique<LiveBuffer>(context_.sample_rate, true);
  }

  /// Call before starting a grain, and in every span. It does its work once in each quantum.
  Event advance();

  /// What new grains read, if `sample` is live.
  [[nodiscard]] LiveWindow window() const;
  /// What a sounding grain of that live source reads.
  [[nodiscard]] LiveWindow window_of(const Grain& grain, const Sound& source) const;
  [[nodiscard]] bool is_read_by(const Grain& grain) const { return recording_->holds(grain.source); }
  /// `input_length`
  [[nodiscard]] double history_frames() const {
    return context_.values(table_.input_length) * context_.sample_rate;
  }

 private:
  [[nodiscard]] const Sound& source() const { return static_cast<const Sound&>(*source_); }
  [[nodiscard]] LiveWindow recording_window() const;
  /// Returns whether the freeze begins now.
  bool follow_freeze();
  void record_tap();
  void copy_input();
  void abandon_copy();
  /// The gain ramps to `gain`.
  void copy_quantum(float gain);

  InstrumentContext context_;
  const FernTable& table_ = table();
  std::unique_ptr<LiveBuffer> recording_;
  int64_t next_quantum_ = 0;
  AssetPtr source_;
  bool frozen_ = false;
  bool filling_ = false;  ///< `freeze` came before any sound had, so it waits for `input_length` of it

  // Recording a tap
  AssetPtr recorded_tap_;  ///< it fades out before another is recorded
  bool recording_tap_ = false;
  float gain_ = 0;
  int64_t recorded_frames_ = 0;  ///< of `source_`

  // Copying an input, over several quanta
  const LiveBuffer* copied_input_ = nullptr;
  float copy_gain_ = 0;
  int64_t copy_delay_frames_;
  int64_t copy_next_ = 0;  ///< a frame of the input
  int64_t copy_end_ = 0;
};

}  // namespace weft::fern
