#include "instruments/effect.h"
#include "instruments/reverb/diffuse_panner.h"
#include "instruments/reverb/table.h"

namespace weft::reverb {
namespace {

class Reverb : public Effect {
 public:
  explicit Reverb(const InstrumentContext& context)
      : Effect(context, table().source),
        values_(context.values),
        panner_(context, table_),
        network_(context.sample_rate, panner_.max_signal_count()) {}

 private:
  void update_effect(bool restart) override {
    panner_.update();
    if (restart) network_.reset(values_.count(table_.seed));
  }

  void process(const Channel& in, int latency_frames, Channel* out, int frames) override {
    network_.process({.decay_seconds = values_(table_.decay),
                      .size = values_(table_.size),
                      .damping = values_(table_.damping),
                      .predelay_ms = values_(table_.predelay),
                      .low_cut_hz = values_(table_.low_cut),
                      .frozen = values_.on(table_.freeze),
                      .latency_frames = latency_frames},
                     in, frames);
    if (out == nullptr) return;
    const size_t signal_count = panner_.begin_span();
    panner_.add(network_.outputs(signal_count, frames), out, frames);
  }

  const ReverbTable& table_ = table();
  const Values& values_;
  DiffusePanner panner_;
  Network network_;
};

}  // namespace

const ReverbTable& table() {
  static const ReverbTable instance;
  return instance;
}

InstrumentType type() {
  return {"reverb", "A room round the listener, for whatever is sent to it. All wet.", table(),
          make_instrument<Reverb>};
}

}  // namespace weft::reverb
