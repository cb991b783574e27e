#pragma once

#include <bitset>

#include "base/limits.h"
#include "dsp/meter.h"
#include "engine/unit.h"
#include "instruments/instrument.h"

namespace weft {

/// An instrument as the mixer holds it: with its values, fader, sends and meter.
class Strip : public Unit {
 public:
  /// The values of `context` are the initial ones.
  Strip(const InstrumentType& type, const std::string& name, const InstrumentContext& context);

  const char* act(Action action, std::span<const float> arguments) override;
  uint64_t capture(Stream stream, std::vector<float>& values) override;

  /// The control thread; see Instrument.
  void prepare_for_live_source() { instrument_->prepare_for_live_source(); }

  /// What `add_to_mix` is about to add.
  const Bus& rendered_quantum();
  /// Adds the quantum that it has rendered to `mix`, and to the send buses.
  void add_to_mix(Bus& mix, std::span<AudioTap> send_buses);

  /// Fades out, after which the engine drops it.
  void stop() {
    stopping_ = true;
    if (!has_rendered()) fade_out_gain_ = 0;
  }
  /// Those who listen to its tap get the end of the fade a quantum late, so it stays for that quantum.
  [[nodiscard]] bool finished() const {
    return fade_out_gain_ == 0 && (!has_rendered() || faded_quanta_ >= 2);
  }

  [[nodiscard]] int grains() const { return instrument_->grains().sounding; }
  /// Any thread. Its sound has stopped being finite, and it stays muted.
  [[nodiscard]] bool failed() const { return failed_.load(std::memory_order_relaxed); }
  AudioTap& tap() { return tap_; }
  /// The grains that were ended early to make room, since the last call.
  uint64_t take_stolen();

 private:
  struct Send {
    Channel quantum;
    float target = 0;     ///< `send/N`, as an amplitude
    float amplitude = 0;  ///< at the end of the last span
    bool sounding = false;
  };

  void render(int offset, int frames, Bus& mix) override;
  void update();
  void render_sends(int offset, int frames);

  const InstrumentTable& table_;
  std::unique_ptr<Instrument> instrument_;
  Bus span_, quantum_;
  std::bitset<limits::kMaxChannels> sounding_;  ///< buses of `quantum_`
  Meter meter_;
  AudioTap tap_;
  std::array<Send, limits::kSendBuses> sends_;
  size_t mono_bus_count_;
  bool meters_mono_;     ///< the buses add up in phase, so their powers do not
  float fader_ = 0;      ///< `gain` and `play`, as an amplitude
  float amplitude_ = 0;  ///< at the end of the last span
  float fade_out_gain_ = 1;
  int faded_quanta_ = 0;  ///< that have ended since the fade-out did
  uint64_t stolen_ = 0;
  std::atomic<bool> failed_ = false;
  bool restart_ = true;
  bool action_fired_ = false;
  bool stopping_ = false;
};

}  // namespace weft
