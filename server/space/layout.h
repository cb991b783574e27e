#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "base/audio.h"
#include "space/direction.h"

namespace weft {

/// Turns the buses that instruments feed into the output channels. `decode` is for the audio thread.
class Decoder {
 public:
  virtual ~Decoder() = default;
  /// Decodes one whole quantum of `buses`, overwriting `out`.
  virtual void decode(const Bus& buses, Bus& out) = 0;
};

/// The output channels, and how a direction feeds them. It never changes, so any thread may use it.
class Layout {
 public:
  virtual ~Layout() = default;

  [[nodiscard]] virtual int channels() const = 0;
  /// The number of buses that `pan` feeds. Without a decoder, the buses are the output channels.
  [[nodiscard]] virtual int buses() const { return channels(); }
  /// The mono mix is the sum of this many buses, counted from the first.
  [[nodiscard]] virtual int mono_bus_count() const { return buses(); }
  /// Whether the buses are virtual speakers, which add up in phase. Their gains then sum to 1.
  [[nodiscard]] bool has_virtual_speakers() const { return buses() != channels(); }
  /// For real speakers, gains whose squares sum to 1. Does not allocate.
  [[nodiscard]] virtual Taps pan(Direction direction) const = 0;
  /// The widest spread that the speakers can tell apart. Wider instruments are narrowed to it.
  [[nodiscard]] virtual float widest_deg() const { return 360; }
  /// Null if none is needed.
  [[nodiscard]] virtual std::unique_ptr<Decoder> make_decoder(double /*sample_rate*/) const {
    return nullptr;
  }
  /// For a standard layout, the speaker that each channel is for, as ALSA and PipeWire name them: "FL",
  /// "LFE". Empty if the channels are only numbered.
  [[nodiscard]] virtual std::vector<std::string> speaker_positions() const { return {}; }
  /// The subwoofers' buses, which `pan` never feeds.
  [[nodiscard]] virtual std::vector<int> subwoofers() const { return {}; }
  /// The taps for each step of the speaker test. Empty taps stand for a channel with no speaker.
  [[nodiscard]] virtual std::vector<Taps> speaker_test_steps() const;
  /// What each channel adds to the left and the right of a stereo mix.
  [[nodiscard]] virtual std::vector<std::array<float, 2>> stereo_downmix() const { return {{1, 0}, {0, 1}}; }
  /// A description for the user, in whole lines.
  [[nodiscard]] virtual std::string describe() const = 0;
};

/// Whether `name` is meant as a file rather than a built-in layout.
bool is_layout_file(const std::string& name);

/// A built-in layout, a speaker file, or binaural from a SOFA file. Throws Refusal.
std::unique_ptr<Layout> make_layout(const std::string& name);

}  // namespace weft
