#include "instruments/fern/recorder.h"

#include <utility>

#include "dsp/mixing.h"
#include "instruments/source_reader.h"

namespace weft::fern {
namespace {

/// At this pace a whole input is copied in 0.08 s.
constexpr int kQuantaCopiedAtOnce = 256;

/// Each stretch of a recording fades in and out, so that a grain can play across the joins.
void write_ramped(const float* quantum, float from, float to, LiveBuffer& recording) {
  if (from == 1 && to == 1) return recording.write(quantum);
  Channel ramped;
  add_ramped(quantum, ramped.data(), kQuantumFrames, from, to);
  recording.write(ramped.data());
}

}  // namespace

Recorder::Recorder(const InstrumentContext& context)
    : context_(context),
      copy_delay_frames_((std::lround(kFadeSeconds * context.sample_rate) / kQuantumFrames + 2) *
                         kQuantumFrames) {}

Recorder::Event Recorder::advance() {
  const int64_t quantum = context_.frame / kQuantumFrames;
  if (quantum < next_quantum_) return Event::kNone;
  next_quantum_ = quantum + 1;
  if (!source_ || !source().same_source(*context_.values.asset<Sound>(table_.sample))) {
    frozen_ = filling_ = false;
    recorded_frames_ = 0;
  }
  source_ = context_.values.shared_asset(table_.sample);

  const bool begins_copy = follow_freeze() && source().kind == Sound::Kind::kInput;
  if (!frozen_ || begins_copy) abandon_copy();
  if (begins_copy) {
    copied_input_ = &context_.inputs[source().input_index];
    copy_end_ = copied_input_->head();
    copy_next_ = copy_end_ - recording_window().frames;
  }
  const bool was_recording = std::exchange(recording_tap_, source().kind == Sound::Kind::kTap && !frozen_);
  record_tap();
  copy_input();
  if (begins_copy) return Event::kWillOverwrite;
  return was_recording && !recording_tap_ ? Event::kStopped : Event::kNone;
}

bool Recorder::follow_freeze() {
  const bool wanted = context_.values.on(table_.freeze) && source().is_live();
  if (!wanted) frozen_ = filling_ = false;
  if (!wanted || frozen_) return false;
  const int64_t heard_frames =
      source().kind == Sound::Kind::kInput ? context_.inputs[source().input_index].head() : recorded_frames_;
  // However short `input_length` is, a grain needs sound for its whole length.
  const double wanted_frames = std::max(history_frames(), context_.sample_rate);
  filling_ = heard_frames == 0 || (filling_ && static_cast<double>(heard_frames) < wanted_frames);
  frozen_ = !filling_;
  return frozen_;
}

void Recorder::record_tap() {
  if (gain_ == 0) recorded_tap_ = recording_tap_ ? source_ : nullptr;
  if (!recorded_tap_) return;
  const auto& tap = static_cast<const Sound&>(*recorded_tap_);
  const bool wanted = recording_tap_ && tap.same_source(source());
  const auto change = static_cast<float>(kQuantumFrames / (kFadeSeconds * context_.sample_rate));
  const float from = std::exchange(gain_, std::clamp(gain_ + (wanted ? change : -change), 0.0F, 1.0F));
  write_ramped(newest_quantum(context_, tap).data(), from, gain_, *recording_);
  if (wanted) recorded_frames_ += kQuantumFrames;
}

// The oldest sound goes first, because the input is about to overwrite it.
void Recorder::copy_input() {
  if (copy_next_ == copy_end_ || copied_input_->head() < copy_end_ + copy_delay_frames_) return;
  for (int i = 0; i < kQuantaCopiedAtOnce && copy_next_ < copy_end_; ++i)
    copy_quantum(copy_next_ + kQuantumFrames < copy_end_ ? 1 : 0);
}

void Recorder::abandon_copy() {
  if (copy_gain_ > 0) copy_quantum(0);
  copy_next_ = copy_end_;
}

void Recorder::copy_quantum(float gain) {
  write_ramped(copied_input_->from(copy_next_), std::exchange(copy_gain_, gain), gain, *recording_);
  copy_next_ += kQuantumFrames;
}

LiveWindow Recorder::recording_window() const {
  return {recording_.get(), recording_->head(), recording_->frames() - copy_delay_frames_, !recording_tap_};
}

LiveWindow Recorder::window() const {
  // `sample` may have changed since the last `advance`, if there has been one.
  const Sound& sample = *context_.values.asset<Sound>(table_.sample);
  const bool frozen = frozen_ && sample.same_source(source());
  if (sample.kind == Sound::Kind::kTap || (frozen && copy_next_ == copy_end_)) return recording_window();
  const LiveBuffer& input = context_.inputs[sample.input_index];
  if (!frozen) return LiveWindow::following(input);
  return {&input, copy_end_, input.frames() - (input.head() - copy_end_), true};
}

LiveWindow Recorder::window_of(const Grain& grain, const Sound& source) const {
  return is_read_by(grain) ? recording_window() : LiveWindow::following(context_.inputs[source.input_index]);
}

}  // namespace weft::fern
