#include "instruments/delay/table.h"
#include "instruments/effect.h"
#include "instruments/voice_panner.h"

namespace weft::delay {
namespace {

/// Where each repeat lies within `width`: the first in the centre, the others scattered evenly.
std::vector<float> repeat_positions() {
  std::vector<float> positions(RepeatChain::kStages);
  for (size_t k = 0; k < positions.size(); ++k)
    positions[k] = static_cast<float>(std::remainder(static_cast<double>(k) * 2 * std::numbers::sqrt2, 2));
  return positions;
}

class Delay : public Effect {
 public:
  explicit Delay(const InstrumentContext& context)
      : Effect(context, table().source),
        values_(context.values),
        panner_(context, table_, repeat_positions()),
        chain_(context.sample_rate) {}

 private:
  void update_effect(bool restart) override {
    panner_.update();
    panner_.set_turn(values_(table_.rotate));
    if (restart) chain_.reset();
  }

  void process(const Channel& in, int latency_frames, Channel* out, int frames) override {
    const std::span<const Channel> repeats = chain_.process({.time_ms = values_(table_.time),
                                                             .feedback = values_(table_.feedback),
                                                             .damping = values_(table_.damping),
                                                             .rotate_deg = values_(table_.rotate),
                                                             .latency_frames = latency_frames},
                                                            in, frames);
    if (out != nullptr) panner_.add(repeats, out, frames);
  }

  const DelayTable& table_ = table();
  const Values& values_;
  VoicePanner panner_;
  RepeatChain chain_;
};

}  // namespace

const DelayTable& table() {
  static const DelayTable instance;
  return instance;
}

InstrumentType type() {
  return {"delay", "Echoes of whatever is sent to it, which can circle the listener. All wet.", table(),
          make_instrument<Delay>};
}

}  // namespace weft::delay
