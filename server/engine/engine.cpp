#include "engine/engine.h"

#include <algorithm>
#include <tuple>

#include "base/assert.h"
#include "dsp/denormals.h"
#include "dsp/mixing.h"
#include "media/sound.h"

namespace weft {
namespace {

/// A flood of immediate commands is spread over quanta at this rate, 768,000 a second at 48 kHz.
constexpr size_t kCommandsPerQuantum = 1024;

bool is_later(const Batch* a, const Batch* b) {
  return std::tie(a->frame, a->arrival) > std::tie(b->frame, b->arrival);
}

template <typename Item>
bool try_post(SpscQueue<Item*>& queue, Item* item, size_t& in_flight, size_t max_count) {
  if (in_flight == max_count || !queue.push(item)) return false;
  ++in_flight;
  return true;
}

template <typename Item>
Item* take_returned(SpscQueue<Item*>& queue, size_t& in_flight) {
  Item* item = nullptr;
  if (queue.pop(item)) --in_flight;
  return item;
}

}  // namespace

Engine::Engine(double sample_rate, const Layout& layout, int inputs, int threads)
    : sample_rate_(sample_rate),
      layout_(layout),
      inputs_(sample_rate, inputs),
      input_quanta_(inputs),
      master_(std::make_shared<Master>(layout, sample_rate)),
      mix_(layout.buses()),
      thread_pool_(threads) {
  taps_.add(mix_tap_);
  taps_.add(limited_mix_tap_);
  for (int bus = 0; bus < limits::kSendBuses; ++bus) {
    send_buses_[bus].name = send_bus_name(bus);
    taps_.add(send_buses_[bus]);
  }
  strips_.reserve(kMaxStrips);
  timed_.reserve(kMaxBatches);
  capturing_.reserve(kMaxSnapshots);
  vector_instruction_set();
}

bool Engine::post(Batch* batch) { return try_post(posted_, batch, batches_in_flight_, kMaxBatches); }
bool Engine::post(Snapshot* snapshot) {
  return try_post(requested_, snapshot, snapshots_in_flight_, kMaxSnapshots);
}
Batch* Engine::take_batch() { return take_returned(applied_, batches_in_flight_); }
Snapshot* Engine::take_snapshot() { return take_returned(captured_, snapshots_in_flight_); }

void Engine::observe_mix(MixObserver& observer) {
  mix_observer_ = &observer;
  master_->keep_test_copy();
}

void Engine::render(float* out, int frames, InputBuffer in, EventSource* events) {
  const FlushDenormals flush;
  const RenderThreadPool::Scope lead(thread_pool_);
  // The limiter delays the end of the fade-out. Report it only now, when the caller has had the block with
  // it.
  if (silent_quanta_ >= 2) closed_ = true;
  // The limiter gives each quantum out one late. Running one ahead keeps frame n of the output at time n.
  if (frame_ == 0) render_quantum(events);
  const size_t channels = master_->output().size();
  for (int input_frame = 0; frames > 0;) {
    if (output_position_ == kQuantumFrames) {
      render_quantum(events);
      output_position_ = 0;
    }
    const int count = std::min(frames, kQuantumFrames - output_position_);
    for (size_t channel = 0; channel < channels; ++channel) {
      const float* from = master_->output()[channel].data() + output_position_;
      for (int i = 0; i < count; ++i) out[i * channels + channel] = from[i];
    }
    for (int input = 0; input < inputs_.count(); ++input) {
      for (int i = 0; i < count; ++i)
        input_quanta_[input][output_position_ + i] = in.at(input_frame + i, input);
    }
    input_frame += count;
    out += count * channels;
    frames -= count;
    output_position_ += count;
    if (output_position_ == kQuantumFrames) inputs_.write(input_quanta_);
  }
}

void Engine::render_quantum(EventSource* events) {
  const int64_t end = frame_ + kQuantumFrames;
  for (Channel& channel : mix_) channel.clear();
  // Take the requests for stream frames first, so that a frame shows every command that was posted before it
  // was asked for.
  for (Snapshot* snapshot = nullptr; requested_.pop(snapshot);) capturing_.push_back(snapshot);
  apply_posted();
  while (events != nullptr && events->next_frame() < end) {
    apply_timed_before(events->next_frame());
    move_to(events->next_frame());
    events->feed();
  }
  apply_timed_before(end);
  move_to(end);
  finish_quantum();
  if (events != nullptr) events->reached(end);
}

void Engine::move_to(int64_t frame) {
  WEFT_ASSERT(frame >= frame_);
  frame_ = frame;
  published_frame_.store(frame, std::memory_order_relaxed);
}

void Engine::apply_posted() {
  apply_timed_before(frame_ + 1);
  Batch* batch = nullptr;
  for (size_t applied = 0; applied < kCommandsPerQuantum && posted_.pop(batch);) {
    batch->arrival = arrivals_++;
    if (batch->frame <= frame_) {
      applied += batch->commands.size();
      apply(*batch);
    } else {
      timed_.push_back(batch);
      std::push_heap(timed_.begin(), timed_.end(), is_later);
    }
  }
  std::erase_if(strips_, [&](const auto& strip) {
    if (strip->finished()) taps_.remove(strip->tap());
    return strip->finished();
  });
}

void Engine::apply_timed_before(int64_t frame) {
  while (!timed_.empty() && timed_.front()->frame < frame) {
    std::pop_heap(timed_.begin(), timed_.end(), is_later);
    Batch& batch = *timed_.back();
    timed_.pop_back();
    move_to(batch.frame);
    apply(batch);
  }
}

void Engine::apply(Batch& batch) {
  for (Command& command : batch.commands) apply(command);
  return_batch(batch);
}

void Engine::return_batch(Batch& batch) {
  batch.applied_frame = frame_;
  [[maybe_unused]] const bool pushed = applied_.push(&batch);
  WEFT_ASSERT(pushed);  // `post` allows no more in flight than this queue holds
}

void Engine::apply(Command& command) {
  Unit* unit = command.unit;
  if (unit != nullptr) unit->render_until(frame_, mix_);
  switch (command.kind) {
    case Command::Kind::kWrite:
      return unit->write(*command.entry, command.values, command.glide_frames, command.glide_path);
    case Command::Kind::kAsset:
      return unit->write_asset(*command.entry, *command.asset);
    case Command::Kind::kAct:
      command.refusal_reason = unit->act({command.entry->index}, command.values);
      return;
    case Command::Kind::kCapture:
      command.captured->clear();
      unit->capture({command.entry->frame_export->stream}, *command.captured);
      return;
    case Command::Kind::kStart:
      WEFT_ASSERT(strips_.size() < kMaxStrips);  // or `push_back` would allocate
      unit->start(frame_);
      taps_.add(static_cast<Strip*>(unit)->tap());
      return strips_.push_back(std::static_pointer_cast<Strip>(unit->shared_from_this()));
    case Command::Kind::kStop:
      return static_cast<Strip*>(unit)->stop();
    case Command::Kind::kCancelTimed:
      std::sort(timed_.begin(), timed_.end(), is_later);
      for (Batch* batch : timed_) {
        batch->cancelled = true;
        return_batch(*batch);
      }
      return timed_.clear();
  }
}

void Engine::feed_tap(const Bus& output, AudioTap& tap) const {
  const int count = layout_.has_virtual_speakers() ? layout_.channels() : layout_.mono_bus_count();
  for (int channel = 0; channel < count; ++channel)
    add_ramped(output[channel].data(), tap.current.data(), kQuantumFrames, 1, 1);
}

void Engine::finish_quantum() {
  int grains = 0;
  uint64_t stolen = 0;
  busiest_grains_ = 0;
  RenderThreadPool::parallel_for(RenderThreadPool::Level::kInstruments, static_cast<int>(strips_.size()),
                                 [&](int i) { strips_[i]->render_until(frame_, mix_); });
  for (const auto& strip : strips_) {
    if (mix_observer_ != nullptr) mix_observer_->add_source(strip->tap().name, strip->rendered_quantum());
    strip->add_to_mix(mix_, send_buses_);
    grains += strip->grains();
    busiest_grains_ = std::max(busiest_grains_, strip->grains());
    stolen += strip->take_stolen();
  }
  if (master_->closed()) ++silent_quanta_;
  if (closing_.load(std::memory_order_relaxed) && !closing_frame()) {
    closing_frame_ = frame_ - kQuantumFrames;
    master_->close();
  }
  master_->render_until(frame_, mix_);
  master_->decode(mix_);
  feed_tap(master_->output(), mix_tap_);
  master_->limit();
  feed_tap(master_->output(), limited_mix_tap_);
  if (mix_observer_ != nullptr) {
    if (const std::optional<Bus> burst = master_->take_test_copy())
      mix_observer_->add_source(mix_tap_.name, *burst);
    mix_observer_->end_quantum(master_->controls());
  }
  monitor_.push(master_->output());
  taps_.end_quantum();
  overload_limit_ = next_overload_limit_;

  grains_.store(grains, std::memory_order_relaxed);
  if (stolen > 0) stolen_.fetch_add(stolen, std::memory_order_relaxed);
  if (master_->limiting()) limited_frames_.fetch_add(kQuantumFrames, std::memory_order_relaxed);
  for (Snapshot* snapshot : capturing_) {
    snapshot->values.clear();
    snapshot->step = snapshot->unit->capture(snapshot->stream, snapshot->values);
    [[maybe_unused]] const bool pushed = captured_.push(snapshot);
    WEFT_ASSERT(pushed);
  }
  capturing_.clear();
}

}  // namespace weft
