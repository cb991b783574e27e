#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/audio.h"
#include "base/limits.h"
#include "base/units.h"
#include "instruments/audio_tap.h"
#include "media/live_input.h"
#include "media/picture.h"
#include "params/values.h"
#include "space/layout.h"

namespace weft {

/// The entries that every instrument has. The engine looks after `play`, `gain`, `send/N`, `reset` and
/// `level`.
struct InstrumentTable : Table {
  static constexpr float kFadeMs = 30;
  static constexpr float kHighestSeed = (1 << 24) - 1;

  InstrumentTable(float default_gain_db, float default_width_deg, float default_height_deg = 0)
      : gain(param("gain", reals(kSilentDb, 24, "dB"), {default_gain_db},
                   "Level; the lowest value is silence.", kFadeMs)),
        width(param("width", reals(0, 360, "deg"), {default_width_deg},
                    "The arc that the voices spread over.")),
        height(param("height", reals(0, 180, "deg"), {default_height_deg}, "The same from below to above.")) {
    entry(seed.index).can_glide = false;
  }

  // clang-format off
  Param play = toggle("play", true, "Fades the sound in or out. The model runs either way.", kFadeMs);
  Param gain;
  Param seed = param("seed", counts(0, kHighestSeed), {0}, "Setting it restarts the model. It starts as a mix of `--seed` and the instrument's name.");
  Param azimuth = param("azimuth", angles(360), {0}, "Direction: 0 is in front, positive to the left.");
  Param elevation = param("elevation", reals(-90, 90, "deg"), {0}, "Direction: positive is upward.");
  Param width;
  Param height;
  std::array<Param, limits::kSendBuses> sends = add_sends();
  Action reset = action("reset", {}, "Restarts the model from its seed. Parameters keep their values.");
  Stream level = stream("level rms peak", 1, "The instrument's output over all channels, as linear amplitude.");
  // clang-format on

  /// For an instrument that is silent until it is played. The action is fired once at its start, so that a
  /// new one can be heard, unless one of its type's own parameters was set or an action fired before that.
  struct OpeningAction {
    Action action;
    std::vector<float> arguments;
  };
  std::optional<OpeningAction> opening_action;

  /// A message with a striking effect, less the instrument's name, for the server to suggest when it starts.
  std::string example_message;

  /// What HTTP serves as `/NAME/name.png`. `draw` runs on a worker, with a frame of `stream` if there is one.
  struct View {
    std::string name;
    std::function<Picture(const Values&, std::span<const float>)> draw;
    std::optional<Stream> stream;
  };
  std::vector<View> pictures;

 protected:
  /// For an instrument that plays `FILE:stereo`.
  Param stereo_width_param() {
    return param("stereo_width", reals(0, 180, "deg"), {60},
                 "With `FILE:stereo`, the angle between the two channels.");
  }

 private:
  std::array<Param, limits::kSendBuses> add_sends() {
    std::array<Param, limits::kSendBuses> added;
    for (size_t bus = 0; bus < added.size(); ++bus) {
      added[bus] =
          param("send/" + std::to_string(bus + 1), reals(kSilentDb, 24, "dB"), {kSilentDb},
                "Level on the bus `send:N`, from 1 to 4, after `gain`; the lowest value is none.", kFadeMs);
      entry(added[bus].index).family = "send/N";
      added_in_release(2, {added[bus]});
    }
    return added;
  }
};

/// What the engine gives an instrument. All of it outlives the instrument.
struct InstrumentContext {
  double sample_rate;
  const Layout& layout;
  const LiveInputs& inputs;
  const TapRegistry& taps;
  const int& overload_limit;  ///< the most grains that it may have while the processor cannot keep up
  const Values& values;
  const int64_t& frame;  ///< the first of the span that is being rendered, or that comes next
};

struct GrainCount {
  int sounding = 0;
  uint64_t stolen = 0;
};

/// A model joined to the kernels. The constructor runs on the control thread and takes all the memory
/// that the largest settings need. Everything else runs on the audio thread, and so must not allocate,
/// free, lock, log, throw or do I/O.
class Instrument {
 public:
  virtual ~Instrument() = default;

  /// The one exception. The control thread calls it before it sends a live source, perhaps while the
  /// instrument renders. It may take memory that nothing touches until such a source has arrived.
  virtual void prepare_for_live_source() {}

  /// Some values have `changed`. With `restart`, as on the first call, start the model from its seed.
  virtual void update(bool restart) = 0;

  /// Why `action` cannot be done now, as a literal for the user, or null.
  [[nodiscard]] virtual const char* refusal_reason(Action /*action*/,
                                                   std::span<const float> /*arguments*/) const {
    return nullptr;
  }

  /// `arguments` have been checked against the table.
  virtual void act(Action action, std::span<const float> arguments) = 0;

  /// Moves `frames` on, at most a quantum, and adds the sound to the buses `out`. Values are those at the end
  /// of the span. If `out` is null the instrument is muted: run the model, and drop all voices.
  virtual void render(Channel* out, int frames) = 0;

  /// Appends a frame of `stream` to `values`, which has room for it.
  virtual void capture(Stream stream, std::vector<float>& values) const = 0;

  /// Steps that the model has made since it restarted. Clients get this as the number of a stream's frame.
  [[nodiscard]] virtual uint64_t steps() const = 0;

  [[nodiscard]] virtual GrainCount grains() const { return {}; }
};

struct InstrumentType {
  std::string name;
  std::string description;
  const InstrumentTable& table;
  std::unique_ptr<Instrument> (*make)(const InstrumentContext&);
};

/// For `InstrumentType::make`.
template <typename Kind>
std::unique_ptr<Instrument> make_instrument(const InstrumentContext& context) {
  return std::make_unique<Kind>(context);
}

}  // namespace weft
