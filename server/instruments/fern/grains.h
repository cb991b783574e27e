#pragma once

#include "dsp/grain_pool.h"
#include "instruments/fern/recorder.h"
#include "instruments/fern/table.h"
#include "instruments/voice_panner.h"

namespace weft::fern {

/// `mode sample`: each point in turn starts a grain.
class Grains {
 public:
  explicit Grains(const InstrumentContext& context);

  void prepare_for_live_source() { recorder_.allocate(); }
  /// Call from Instrument::update.
  void update(bool restart);
  /// Starts one grain now, as if from a point at `position`, from 0 to 1.
  void play(Point position, float gain);
  void render(const Model& model, const Bounds& bounds, Channel* out, int frames);

  // Frames of the streams
  void capture_grains(std::vector<float>& values) const;
  void capture_waveform(std::vector<float>& values) const;

  [[nodiscard]] GrainCount count() const { return {pool_.sounding(), pool_.stolen()}; }

 private:
  /// What is known of a grain when it is due.
  struct Onset {
    Point position;  ///< within the bounds, from 0 to 1
    float pan;       ///< from -1 to 1 across `width`
    float gain;
    int32_t delay_frames;
    size_t point;
  };
  /// What a sounding grain was started with.
  struct Voice {
    double ratio;  ///< before `transpose`
    double transpose_ratio;
    Direction direction;
    float amplitude;
  };
  /// A point's last direction and its gains. The direction seldom changes, and panning is costly.
  struct CachedPan {
    Direction direction{NAN, NAN};
    Taps taps;
  };

  [[nodiscard]] const Sound& sample() const { return *context_.values.asset<Sound>(table_.sample); }
  [[nodiscard]] const Sound& sample_of(int slot) const {
    return static_cast<const Sound&>(*pool_.asset(slot));
  }
  /// Before `transpose` and `reverse`.
  [[nodiscard]] double ratio_at(float y) const;
  [[nodiscard]] double length_frames_at(float y) const;
  /// The frames from position 0 to position 1.
  [[nodiscard]] double sample_frames() const;
  [[nodiscard]] double position_at(float x, int32_t delay_frames) const;
  [[nodiscard]] float normalizing_gain() const;
  [[nodiscard]] const Taps& cached_pan(size_t key, Direction direction);

  void start(const Onset& onset);
  void advance_recorder();
  /// Moves the sounding grains toward `transpose`, for a span of `frames`.
  void follow_transpose(int frames);
  /// Gives the grain its voice's ratio, and keeps it inside its source.
  void bend(int slot);

  InstrumentContext context_;
  std::vector<CachedPan> pan_cache_{2048};
  const FernTable& table_ = table();
  GrainPool pool_;
  std::vector<Voice> voices_;  ///< by slot
  Recorder recorder_;
  Metronome clock_;
  Random jitter_random_;
  Random reverse_random_;
  size_t next_point_ = 0;
  float density_hz_ = 0;
  float normalize_gain_ = 1;
  double transpose_ratio_ = 1;
  bool bending_ = false;    ///< some grain may not have reached it yet
  double scan_offset_ = 0;  ///< how far `scan` has moved the region, from 0 to 1
};

}  // namespace weft::fern
