#pragma once

#include "instruments/instrument.h"
#include "instruments/source_reader.h"

namespace weft {

/// An instrument that only processes its source: it has no actions, streams or steps of its own.
class Effect : public Instrument {
 public:
  Effect(const InstrumentContext& context, Param source) : source_(context, source) {}

  void update(bool restart) final {
    source_.update(restart);
    update_effect(restart);
  }

  void render(Channel* out, int frames) final {
    source_.read(in_, frames);
    process(in_, source_.latency_frames(), out, frames);
  }

  void act(Action /*action*/, std::span<const float> /*arguments*/) final {}
  void capture(Stream /*stream*/, std::vector<float>& /*values*/) const final {}
  [[nodiscard]] uint64_t steps() const final { return 0; }

 private:
  virtual void update_effect(bool restart) = 0;
  /// `in` is late by `latency_frames`. If `out` is null the effect is muted, but must still take `in`, so
  /// that it has no stale tail to play later.
  virtual void process(const Channel& in, int latency_frames, Channel* out, int frames) = 0;

  SourceReader source_;
  Channel in_;
};

}  // namespace weft
