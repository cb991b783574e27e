#pragma once

#include "instruments/instrument.h"
#include "media/sound.h"

// How an instrument hears a source: a sound, a live input, another instrument, the mix or a send bus.
namespace weft {

/// The last whole quantum of a live source. Above +6 dBFS a tap saturates, and never passes +12 dBFS, so that
/// no loop can grow without bound.
Channel newest_quantum(const InstrumentContext& context, const Sound& live_source);

/// One source, played span by span. A recorded sound loops.
struct SourcePlayback {
  /// Overwrites the first `frames` of `out` with the span that is being rendered.
  void read(const InstrumentContext& context, Channel& out, int frames);
  [[nodiscard]] const Sound& sound() const { return static_cast<const Sound&>(*source); }

  AssetPtr source;
  size_t loop_frame = 0;
};

/// Plays whatever a parameter names. When that changes, the old source fades out and the new one in.
class SourceReader {
 public:
  SourceReader(const InstrumentContext& context, Param source) : context_(context), param_(source) {}

  /// Call from Instrument::update. A restart takes a recorded sound back to its beginning.
  void update(bool restart);
  /// Call once from every Instrument::render, also when muted. Overwrites the first `frames` of `out`.
  void read(Channel& out, int frames);
  /// How long after the dry sound `read` gives it: a quantum for a tap. Otherwise Weft plays no dry sound, so
  /// it is 0.
  [[nodiscard]] int latency_frames() const {
    return context_.values.asset<Sound>(param_)->kind == Sound::Kind::kTap ? kQuantumFrames : 0;
  }

 private:
  InstrumentContext context_;
  Param param_;
  SourcePlayback playback_;
  float gain_ = 0;
  bool replacing_ = false;
};

}  // namespace weft
