#include "engine/strip.h"

#include <utility>

namespace weft {

Strip::Strip(const InstrumentType& type, const std::string& name, const InstrumentContext& context)
    : Unit(context.values, context.sample_rate),
      table_(type.table),
      instrument_(type.make({sample_rate_, context.layout, context.inputs, context.taps,
                             context.overload_limit, values_, span_start()})),
      span_(context.layout.buses()),
      quantum_(span_),
      meter_(sample_rate_),
      tap_{name},
      mono_bus_count_(context.layout.mono_bus_count()),
      meters_mono_(context.layout.has_virtual_speakers()) {}

// The instrument is told of changes only just before it is needed, so that all the writes of one frame arrive
// together.
void Strip::update() {
  if (!restart_ && !values_.any_changed()) return;
  instrument_->update(restart_ || values_.changed(table_.seed));
  if (values_.changed(table_.gain, table_.play))
    fader_ = amplitude_of_db(values_(table_.gain)) * values_(table_.play);
  for (size_t bus = 0; bus < sends_.size(); ++bus) {
    if (values_.changed(table_.sends[bus])) sends_[bus].target = amplitude_of_db(values_(table_.sends[bus]));
  }
  values_.forget_changes();
  restart_ = false;
}

const char* Strip::act(Action action, std::span<const float> arguments) {
  if (action == table_.reset) {
    restart_ = true;
    return nullptr;
  }
  update();
  action_fired_ = true;
  const char* refusal_reason = instrument_->refusal_reason(action, arguments);
  if (refusal_reason == nullptr) instrument_->act(action, arguments);
  return refusal_reason;
}

void Strip::render(int offset, int frames, Bus& /*mix*/) {
  update();
  const bool left_at_defaults =
      !has_rendered() && !action_fired_ && highest_written_entry_ < table_.level.index;
  if (left_at_defaults && table_.opening_action)
    instrument_->act(table_.opening_action->action, table_.opening_action->arguments);
  if (stopping_) {
    const double fade_frames = InstrumentTable::kFadeMs * sample_rate_ / 1000;
    fade_out_gain_ = std::max(fade_out_gain_ - static_cast<float>(frames / fade_frames), 0.0F);
  }
  const float to = fader_ * fade_out_gain_;
  const float from = has_rendered() ? amplitude_ : to;
  amplitude_ = to;

  Energy total;
  if (failed() || (from == 0 && values_(table_.play) == 0)) {
    instrument_->render(nullptr, frames);
  } else {
    for (Channel& channel : span_) channel.clear();
    instrument_->render(span_.data(), frames);
    for (size_t channel = 0; channel < span_.size(); ++channel) {
      const Energy energy = measure_energy(span_[channel], frames);
      // One instrument's fault must not reach the limiter, which all of them share.
      if (!std::isfinite(energy.sum_of_squares)) failed_ = true;
      if (energy.peak == 0 || failed()) continue;
      total = {total.sum_of_squares + energy.sum_of_squares * to * to,
               std::max(total.peak, energy.peak * to)};
      if (!sounding_[channel]) quantum_[channel].clear();
      sounding_[channel] = true;
      add_ramped(span_[channel].data(), quantum_[channel].data() + offset, frames, from, to);
      if (channel < mono_bus_count_)
        add_ramped(span_[channel].data(), tap_.current.data() + offset, frames, from, to);
    }
  }
  if (meters_mono_) total = measure_energy(std::span(tap_.current.samples).subspan(offset, frames));
  meter_.add(total, frames);
  render_sends(offset, frames);
}

void Strip::render_sends(int offset, int frames) {
  for (Send& send : sends_) {
    const float from = has_rendered() ? send.amplitude : send.target;
    send.amplitude = send.target;
    if (from == 0 && send.target == 0) continue;
    add_ramped(tap_.current.data() + offset, send.quantum.data() + offset, frames, from, send.target);
    send.sounding = true;
  }
}

void Strip::add_to_mix(Bus& mix, std::span<AudioTap> send_buses) {
  for (size_t channel = 0; channel < mix.size(); ++channel) {
    if (sounding_[channel]) add_ramped(quantum_[channel].data(), mix[channel].data(), kQuantumFrames, 1, 1);
  }
  sounding_.reset();
  for (size_t bus = 0; bus < sends_.size(); ++bus) {
    if (!std::exchange(sends_[bus].sounding, false)) continue;
    add_ramped(sends_[bus].quantum.data(), send_buses[bus].current.data(), kQuantumFrames, 1, 1);
    sends_[bus].quantum.clear();
  }
  if (fade_out_gain_ == 0) ++faded_quanta_;
}

const Bus& Strip::rendered_quantum() {
  for (size_t channel = 0; channel < quantum_.size(); ++channel) {
    if (!sounding_[channel]) quantum_[channel].clear();
  }
  return quantum_;
}

uint64_t Strip::capture(Stream stream, std::vector<float>& values) {
  update();
  if (stream == table_.level) {
    values.insert(values.end(), {meter_.rms(), meter_.peak()});
  } else {
    instrument_->capture(stream, values);
    if (failed()) std::ranges::fill(values, 0);
  }
  return instrument_->steps();
}

uint64_t Strip::take_stolen() {
  const uint64_t before = std::exchange(stolen_, instrument_->grains().stolen);
  return stolen_ - before;
}

}  // namespace weft
